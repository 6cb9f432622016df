//! Calls and returns on heaps that hold one call's part of the world, after Rot et al.
//!
//! A callee gets only what the globals and its arguments reach. The objects at which the rest
//! points into that part are its cut points: it keeps track of them even when it can no longer see
//! them, so that the two parts can be joined again when it returns.

use super::{Heap, NIL, Object, Reach};
use crate::program::{Call, Operand, Program};

impl Heap {
    /// The variables with which the callee of `call` starts.
    pub fn variables_for(&self, call: &Call, program: &Program) -> Vec<Object> {
        let mut variables = self.variables[..program.globals.len()].to_vec();
        variables.resize(program.first_param(), NIL);
        variables.extend(call.args.iter().map(|&arg| self.value(arg)));
        variables.resize(program.variables, NIL);
        variables
    }

    /// The cut points of a callee that starts with `variables`, in an order that depends only on
    /// what it can see. This heap has no garbage.
    fn cut_points(&self, variables: &[Object], program: &Program) -> Vec<Object> {
        let mut shared = Reach::default();
        shared.of(self, variables);
        let private = (1..=self.objects).filter(|&object| shared.number(object) == NIL);
        let roots = self.variables[program.globals.len()..].iter().chain(&self.cuts);
        let mut is_held = vec![false; self.objects as usize + 1];
        for &object in roots.chain(private.flat_map(|object| self.fields_of(object))) {
            is_held[object as usize] = true;
        }
        shared.order.retain(|&object| is_held[object as usize]);
        shared.order
    }

    /// Becomes the heap with which the callee of `call` starts.
    pub fn enter(&mut self, call: &Call, program: &Program) {
        let variables = self.variables_for(call, program);
        self.cuts = self.cut_points(&variables, program);
        self.variables = variables;
    }

    /// Becomes what a callee hands back: its locals are gone, and `result` follows its cut points.
    pub fn leave(&mut self, result: Operand, program: &Program) {
        self.cuts.push(self.value(result));
        self.variables[program.globals.len()..].fill(NIL);
    }

    /// Goes from the heap before `call` to the heap after it, given what the callee `left`.
    pub fn resume(&mut self, call: &Call, left: &Heap, program: &Program) {
        let cuts = self.cut_points(&self.variables_for(call, program), program);
        // The callee's objects are numbered after ours, and our copies of them become garbage.
        let offset = self.objects;
        let adopt = |&object: &Object| if object == NIL { NIL } else { object + offset };
        let mut renamed: Vec<_> = (0..=offset).collect();
        for (&ours, theirs) in cuts.iter().zip(&left.cuts) {
            renamed[ours as usize] = adopt(theirs);
        }
        for object in self.variables.iter_mut().chain(&mut self.cuts).chain(&mut self.links) {
            *object = renamed[*object as usize];
        }
        self.links.extend(left.links[left.fields..].iter().map(adopt));
        self.objects += left.objects;
        for global in 0..program.globals.len() {
            self.variables[global] = adopt(&left.variables[global]);
        }
        if let Some(target) = call.target {
            self.variables[target] = left.cuts.last().map_or(NIL, adopt);
        }
    }
}
