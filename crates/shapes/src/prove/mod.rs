//! Decides entailments between formulas, under any inductive definitions.
//!
//! A proof unfolds the goal against the cells on the left (`matching`), and unfolds the left with
//! induction on the size of the heap (`search`). A refutation is a small heap (`refute`) that the
//! matcher confirms (`witness`). List segments have a complete procedure of their own.

mod encode;
mod invariants;
mod matching;
mod oracle;
mod refute;
mod search;
mod segments;
mod sequent;
mod shape;
mod simplify;
mod skeleton;
mod witness;

use std::cell::{Cell, OnceCell};

use crate::ir::{Atom, Clause, Fact, Heaplet, Program, Sort, Term, Terms, Var};
use oracle::Oracle;
pub use oracle::Settings;
pub use sequent::Sequent;
pub use witness::Witness;

/// How many terms the queries of one search may have in all.
const TERMS: usize = 150_000;

pub enum Decision {
    Proved,
    Refuted(Box<Witness>),
    /// With the reason.
    Undecided(String),
}

/// That wherever `premise` holds, one of `conclusions` does, for some values of its open names.
#[derive(Clone)]
struct Rule {
    premise: Heaplet,
    conclusions: Vec<Heaplet>,
    /// Whether it is known only for heaps that are smaller than the one in question.
    is_inductive: bool,
}

pub struct Prover<'p> {
    program: &'p Program,
    oracle: Oracle<'p>,
    /// What has been proved or is trusted.
    rules: Vec<Rule>,
    invariants: OnceCell<Vec<Vec<Fact>>>,
    last_id: Cell<usize>,
}

impl<'p> Prover<'p> {
    pub fn new(program: &'p Program, settings: &'p Settings) -> Self {
        let oracle = Oracle::new(settings);
        Self {
            program,
            oracle,
            rules: Vec::new(),
            invariants: OnceCell::new(),
            last_id: Cell::new(0),
        }
    }

    /// Every variable in a [`Sequent`] comes from here.
    pub fn fresh(&self, sort: Sort) -> Var {
        self.last_id.set(self.last_id.get() + 1);
        Var::new(self.last_id.get(), sort)
    }

    /// Lets later proofs use `sequent`, which has no frame and no past.
    pub fn learn(&mut self, sequent: Sequent) {
        let Sequent { left: premise, goals: conclusions, .. } = sequent;
        self.rules.push(Rule { premise, conclusions, is_inductive: false });
    }

    /// Why the queries could not be written out, if they could not.
    pub fn dump_error(&self) -> Option<String> {
        self.oracle.dump_error()
    }

    pub fn decide(&self, sequent: &Sequent) -> Decision {
        /// How many unfoldings of the left to try before and after the search for a proof.
        const HEAPS: [usize; 2] = [30, 400];
        let Some(tidy) = self.tidy(sequent.clone()) else { return Decision::Proved };
        if self.is_evident(&tidy) {
            return Decision::Proved;
        }
        self.oracle.start_question();
        if let Some(decision) = self.decide_segments(sequent) {
            return decision;
        }
        if self.attempt(&tidy, &self.rules).is_ok() {
            return Decision::Proved;
        }
        let refute = |heaps| self.oracle.within(TERMS / 2, || self.refute(sequent, heaps));
        let witness = refute(HEAPS[0]);
        if witness.is_none() && self.oracle.within(TERMS, || self.search(&tidy)) {
            return Decision::Proved;
        }
        self.unproved(witness.or_else(|| refute(HEAPS[1])))
    }

    /// The decision where no proof has been found.
    fn unproved(&self, witness: Option<Witness>) -> Decision {
        if let Some(witness) = witness {
            return Decision::Refuted(witness.into());
        }
        let exhausted = || "the search found neither a proof nor a small heap against it".into();
        Decision::Undecided(self.oracle.failure().map_or_else(exhausted, |why| why.to_string()))
    }

    /// The body of `clause` for the arguments of `call`, with new variables for its own names.
    fn instance(&self, clause: &Clause, call: &Atom, open: bool) -> Heaplet {
        let own = clause.locals.iter().skip(call.args.len());
        let own = own.map(|local| Term::Var(Var { open, ..self.fresh(local.ty.sort()) }));
        let values: Vec<_> = call.args.iter().cloned().chain(own).collect();
        Heaplet::of(&clause.body).substitute(&mut |var| values.get(var.id).cloned())
    }

    fn clauses(&self, call: &Atom) -> &'p [Clause] {
        &self.program.symbols[call.symbol].clauses
    }
}
