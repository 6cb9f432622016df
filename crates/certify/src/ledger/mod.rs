//! Proves what takes only bookkeeping, at about the same cost for each line of a long function.
//!
//! The solver would meet every way through the branches. Here equations are solved as they come, a
//! join keeps the bounds that hold on both of its branches, and each thing that is learnt remembers
//! its proof. The prover's tally reasons in the same way about whole multisets; the kernel knows
//! them only by their counts, so here all is about integers.

mod atoms;
mod bounds;
mod choices;
mod elements;
mod form;
mod formulas;
mod infinity;
mod rows;
mod scopes;
mod steps;

use logic::Term;
use proof::Literal;
use rustc_hash::FxHashMap;

use crate::solver::{ClauseId, Lemma};
use atoms::Atoms;
use bounds::Bounds;
use infinity::Infinity;
use rows::Row;
use scopes::{Scope, Scopes};
pub use steps::Steps;

/// In parts of forms that are read or written.
const WORK_AT_FIRST: usize = 200_000;
const WORK_PER_LINE: usize = 100_000;
/// Steps of search for a goal that the usual few do not prove.
const PATIENCE: usize = 5_000;

/// A literal that holds in a scope. Its clause has no other literal but the denial of the guard.
#[derive(Clone, Copy)]
struct Held {
    literal: Literal,
    scope: Scope,
    clause: ClauseId,
}

#[derive(Default)]
pub struct Ledger {
    pub steps: Steps,
    scopes: Scopes,
    atoms: Atoms,
    rows: Vec<Row>,
    bounds: Bounds,
    truths: FxHashMap<Literal, Vec<Held>>,
    /// The inclusions and equations between multisets.
    relations: Vec<Held>,
    /// For each way to measure a multiset, how many of those have been read in that way.
    measured: FxHashMap<Term, usize>,
    /// None where every integer is finite.
    infinity: Option<Infinity>,
    spent: usize,
    allowed: usize,
    patience: usize,
}

impl Ledger {
    pub fn new(infinity: bool) -> Self {
        Self { infinity: infinity.then(Infinity::default), ..Self::default() }
    }

    /// Takes note of a lemma that has one literal.
    pub fn assume(&mut self, lemma: Lemma) {
        self.allowed += WORK_PER_LINE;
        let (literal, clause) = (lemma.clause[0], self.steps.add(lemma));
        self.learn(Held { literal, scope: Scope::EVERYWHERE, clause }, Scope::EVERYWHERE);
    }

    /// A clause that has no literal but `goal`.
    pub fn prove(&mut self, goal: Literal) -> Option<ClauseId> {
        self.allowed += WORK_PER_LINE;
        let held = [0, PATIENCE].into_iter().find_map(|patience| {
            self.patience = patience;
            self.holds(goal, Scope::EVERYWHERE)
        });
        self.patience = 0;
        Some(held?.clause)
    }

    /// None once the work is used up.
    fn spend(&mut self, work: usize) -> Option<()> {
        self.spent += work;
        (self.spent <= WORK_AT_FIRST + self.allowed).then_some(())
    }
}

/// The latest entries of a list, and then its first few. Those between are mostly about branches
/// that are over.
fn likeliest<T>(entries: &[T]) -> impl Iterator<Item = &T> {
    let (earlier, latest) = entries.split_at(entries.len().saturating_sub(64));
    latest.iter().rev().chain(earlier.iter().take(8).rev())
}
