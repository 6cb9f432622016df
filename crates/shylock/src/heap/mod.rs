//! Heaps: their canonical form, what calls do to them, and the atoms that speak of them.

mod atom;
mod calls;
mod canonical;

use crate::program::{Action, Field, Operand, Program};
pub use atom::{Atom, Hop, Walker};
pub use canonical::{Packer, objects_in};

/// Objects are numbered from 1.
pub type Object = u32;
pub const NIL: Object = 0;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Heap {
    pub variables: Vec<Object>,
    /// The cut points of the current call, by which its callers find their way back in.
    pub cuts: Vec<Object>,
    /// The fields of nil, which stay nil, and then those of each object.
    links: Vec<Object>,
    fields: usize,
    objects: Object,
}

/// The fault of writing to a field of nil.
pub struct NilWrite;

impl Heap {
    /// The heap in which everything is nil.
    pub fn new(program: &Program) -> Self {
        let (variables, fields) = (vec![NIL; program.variables], program.fields.len());
        Self { variables, cuts: Vec::new(), links: vec![NIL; fields], fields, objects: 0 }
    }

    pub fn value(&self, operand: Operand) -> Object {
        operand.map_or(NIL, |variable| self.variables[variable])
    }

    pub fn fields_of(&self, object: Object) -> &[Object] {
        &self.links[object as usize * self.fields..][..self.fields]
    }

    fn follow(&self, object: Object, field: Field) -> Object {
        self.links[object as usize * self.fields + field]
    }

    /// Like `clone_from`, but sure to reuse the room that is there.
    pub fn copy_from(&mut self, other: &Self) {
        self.variables.clone_from(&other.variables);
        self.cuts.clone_from(&other.cuts);
        self.links.clone_from(&other.links);
        self.objects = other.objects;
    }

    /// Does what `action` does within one call. Calls and returns do nothing here.
    pub fn apply(&mut self, action: &Action) -> Result<(), NilWrite> {
        match *action {
            Action::New(target) => {
                self.objects += 1;
                self.links.resize(self.links.len() + self.fields, NIL);
                self.variables[target] = self.objects;
            }
            Action::Read { target, source, ref fields } => {
                let follow = |object, &field| self.follow(object, field);
                self.variables[target] = fields.iter().fold(self.value(source), follow);
            }
            Action::Write { object, field, value } => match self.variables[object] {
                NIL => return Err(NilWrite),
                object => self.links[object as usize * self.fields + field] = self.value(value),
            },
            Action::Skip | Action::Call(_) | Action::Return(_) | Action::Finish => {}
        }
        Ok(())
    }
}

/// The objects that some roots reach, numbered in the order of a breadth-first walk.
#[derive(Default)]
pub struct Reach {
    pub order: Vec<Object>,
    /// For each object its place in `order`, counted from 1; nil if it is not there.
    numbers: Vec<Object>,
}

impl Reach {
    /// Starts afresh, in time that does not depend on how much garbage `heap` has.
    pub fn of(&mut self, heap: &Heap, roots: &[Object]) {
        self.order.drain(..).for_each(|object| self.numbers[object as usize] = NIL);
        self.numbers.resize(self.numbers.len().max(heap.objects as usize + 1), NIL);
        self.extend(heap, roots);
    }

    fn extend(&mut self, heap: &Heap, roots: &[Object]) {
        let mut done = self.order.len();
        roots.iter().for_each(|&root| self.visit(root));
        while let Some(&object) = self.order.get(done) {
            heap.fields_of(object).iter().for_each(|&next| self.visit(next));
            done += 1;
        }
    }

    fn visit(&mut self, object: Object) {
        if object != NIL && self.number(object) == NIL {
            self.order.push(object);
            self.numbers[object as usize] = self.order.len() as Object;
        }
    }

    fn number(&self, object: Object) -> Object {
        self.numbers[object as usize]
    }
}
