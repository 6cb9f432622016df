//! A program with what was inferred for it, held to the rules that make any such guess safe.

use std::collections::BTreeSet;

use anf::{Body, Builtin, CallGraph, Clause, FunctionId, Program};
use diagnostics::Code;
use logic::{BigInt, Term};

use crate::heap::{self, Writes};
use crate::walk::Duty;
use crate::{Conditions, Moment, Obligation, Step, modular};

#[derive(Clone, Debug)]
pub struct Annotated {
    program: Program,
    calls: CallGraph,
    transparent: BTreeSet<FunctionId>,
    writes: Writes,
    /// For each function, whether it may get to a `malloc`.
    allocates: Vec<bool>,
}

impl Annotated {
    /// `transparent` functions have their bodies for a summary: callers check those in place.
    ///
    /// Whatever would be unsound is left out: inferred clauses on hosts and lemmas, which nothing
    /// would prove or which would change the claim; inferred `requires` on a function that must
    /// be safe by its written one; and transparency for recursive or specified functions.
    /// A written contract keeps the inferred `ensures` that are about cells.
    ///
    /// A program with cells is [counted](heap::counted), if it has not been.
    pub fn new(mut program: Program, mut transparent: BTreeSet<FunctionId>) -> Self {
        if !heap::is_counted(&program) {
            program = heap::counted(&program).into_owned();
        }
        let calls = CallGraph::new(&program);
        for index in 0..program.functions.len() {
            let function = &program.functions[index];
            let is_about_cells = |clause: &Clause| {
                let reads = |term: &Term| heap::Contents::read_by(&program, *term).is_some();
                heap::speaks_of_live(function, clause.formula)
                    || Term::subterms([clause.formula]).iter().any(reads)
            };
            let stays =
                |it: &&Clause| it.is_written() || function.code().is_some() && is_about_cells(it);
            let ensures = function.ensures.iter().filter(stays).cloned().collect();
            let function = &mut program.functions[index];
            let specified = function.has_written_contract() || function.code().is_none();
            let id = FunctionId(index);
            if specified || calls.is_entry(id) || calls.is_uncalled(id) {
                function.requires.retain(Clause::is_written);
            }
            if specified {
                function.ensures = ensures;
            }
            if function.live.is_none() {
                function.heap.retain(Clause::is_written);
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
        let writes = Writes::new(&program, &calls);
        let allocates = heap::reaching(&program, &calls, |it| heap::uses(it, &[Builtin::Malloc]));
        Self { program, calls, transparent, writes, allocates }
    }

    pub(crate) fn writes(&self) -> &Writes {
        &self.writes
    }

    /// Whether `id` is an entry that allocates and has no written `heap` clause.
    pub fn needs_bound(&self, id: FunctionId) -> bool {
        self.allocates[id.0] && self.calls.is_entry(id) && !self.program[id].has_written_bound()
    }

    /// For such an entry, the least of its inferred constant bounds. Its conditions prove them.
    pub fn heap_bound(&self, id: FunctionId) -> Option<&BigInt> {
        let bounds = self.program[id].heap.iter().filter(|_| self.needs_bound(id));
        bounds.filter_map(|clause| clause.formula.as_finite()).min()
    }

    /// Adds an inferred `heap` clause to a function that has a `live`.
    pub fn infer_bound(&mut self, id: FunctionId, formula: Term) {
        let function = &mut self.program.functions[id.0];
        let clause = Clause { formula, span: function.span, origin: anf::Origin::Inferred };
        function.heap.extend(function.live.map(|_| clause));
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

    /// Whether `id` answers for itself: for all of its obligations, or at least its `heap` clause.
    pub fn is_root(&self, id: FunctionId) -> bool {
        self.answers_for_all(id) || self.program[id].has_written_bound()
    }

    /// Whether `id` answers for an obligation among its own conditions, or its callers do.
    pub fn answers_for(&self, id: FunctionId, obligation: &Obligation) -> bool {
        let is_for_bound = matches!(obligation.code, Code::HeapBound | Code::Invariant);
        self.answers_for_all(id) || is_for_bound && self.program[id].has_written_bound()
    }

    /// Whether `id` must be safe wherever its written `requires` holds. Other functions need be
    /// safe only as their callers use them. A method that nothing calls is no entry, but no caller
    /// would answer for it either.
    pub fn answers_for_all(&self, id: FunctionId) -> bool {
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
        // Callers may pass one object twice. So the parameters count as distinct only if no caller
        // relies on what is proved here: it goes through the body itself, and has no clause to trust.
        let is_rechecked = self.transparent.contains(&id) && !self.program[id].has_written_bound();
        let is_outermost = self.calls.is_entry(id) && (!self.calls.has_callers(id) || is_rechecked);
        let duty = match () {
            _ if is_outermost => Duty::Outermost,
            _ if self.is_root(id) && !self.answers_for_all(id) => {
                Duty::Bound { is_transparent: self.transparent.contains(&id) }
            }
            _ => Duty::Whole,
        };
        let mut conditions = modular::conditions(self, id, duty);
        if self.needs_bound(id) && self.heap_bound(id).is_none() {
            conditions.steps.push(Step::Obligation(Obligation {
                guard: Term::bool(true),
                claim: Term::bool(false),
                code: Code::HeapUnbounded,
                span: self.program[id].span,
                clause: None,
                moment: Moment::Here,
                function: id,
                assumed: false,
            }));
        }
        conditions
    }

    /// Gives `id` the clauses that it has in `other`, which annotates the same program.
    pub fn copy_clauses(&mut self, id: FunctionId, other: &Self) {
        self.program.functions[id.0] = other.program[id].clone();
    }

    /// Drops the inferred clauses that `keep` refuses, wherever they stand in function `id`.
    pub fn retain_inferred(&mut self, id: FunctionId, keep: impl Fn(&Clause) -> bool) {
        let keep = |clause: &Clause| clause.origin != anf::Origin::Inferred || keep(clause);
        self.program.functions[id.0].retain_clauses(&keep);
    }
}
