//! A program with what was inferred for it, held to the rules that make any such guess safe.

use std::collections::BTreeSet;

use anf::{Body, CallGraph, Clause, FunctionId, Program};

use crate::{Conditions, modular};

#[derive(Clone, Debug)]
pub struct Annotated {
    program: Program,
    calls: CallGraph,
    transparent: BTreeSet<FunctionId>,
}

impl Annotated {
    /// `transparent` functions have their bodies for a summary: callers check those in place.
    ///
    /// Whatever would be unsound is left out: inferred clauses on hosts and lemmas, which nothing
    /// would prove or which would change the claim; inferred `requires` on a function that must
    /// be safe by its written one; and transparency for recursive or specified functions.
    pub fn new(mut program: Program, mut transparent: BTreeSet<FunctionId>) -> Self {
        let calls = CallGraph::new(&program);
        for (index, function) in program.functions.iter_mut().enumerate() {
            let specified = function.has_written_contract() || function.code().is_none();
            let id = FunctionId(index);
            if specified || calls.is_entry(id) || calls.is_uncalled(id) {
                function.requires.retain(Clause::is_written);
            }
            if specified {
                function.ensures.retain(Clause::is_written);
            }
        }
        let may_be_transparent = |id: &FunctionId| {
            program.functions.get(id.0).is_some_and(|function| {
                function.code().is_some()
                    && !function.has_written_contract()
                    && !calls.is_recursive(*id)
            })
        };
        transparent.retain(may_be_transparent);
        Self { program, calls, transparent }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn calls(&self) -> &CallGraph {
        &self.calls
    }

    pub fn transparent(&self) -> &BTreeSet<FunctionId> {
        &self.transparent
    }

    /// Whether `id` answers for itself: it must be safe wherever its written `requires` holds.
    /// Other functions need be safe only as their callers use them. A method that nothing calls
    /// is no entry, but no caller would answer for it either.
    pub fn is_root(&self, id: FunctionId) -> bool {
        let function = &self.program[id];
        match function.body {
            Body::Code(_) => {
                function.has_written_contract()
                    || self.calls.is_entry(id)
                    || self.calls.is_uncalled(id)
            }
            Body::Lemma => true,
            Body::Host => false,
        }
    }

    /// The functions and lemmas that have obligations of their own. The program is safe if all
    /// of those hold.
    pub fn checked(&self) -> impl Iterator<Item = FunctionId> {
        let is_summarised =
            |id| self.program[id].code().is_some() && !self.transparent.contains(&id);
        self.program.function_ids().filter(move |&id| self.is_root(id) || is_summarised(id))
    }

    /// The facts and obligations of a function or lemma, by the contracts of what it calls.
    pub fn conditions(&self, id: FunctionId) -> Conditions {
        let has_no_callers = self.calls.is_uncalled(id) && !self.calls.is_recursive(id);
        let is_outermost =
            self.calls.is_entry(id) && (has_no_callers || self.transparent.contains(&id));
        modular::conditions(&self.program, &self.transparent, id, is_outermost)
    }

    /// Drops the inferred clauses that `keep` refuses, wherever they stand in function `id`.
    pub fn retain_inferred(&mut self, id: FunctionId, keep: impl Fn(&Clause) -> bool) {
        let keep = |clause: &Clause| clause.origin != anf::Origin::Inferred || keep(clause);
        self.program.functions[id.0].retain_clauses(&keep);
    }
}
