//! Clauses with their reasons, of which the few that a goal rests on get written.

use logic::Term;
use proof::{Literal, Rule};
use rustc_hash::FxHashSet;

use crate::solver::{ClauseId, Lemma, Origin};
use crate::write::Derivation;

pub struct Steps(Vec<(Origin, Vec<Literal>)>);

/// The clause `true`.
pub const TRUTH: ClauseId = 0;

impl Default for Steps {
    fn default() -> Self {
        let truth = Term::bool(true);
        Self(vec![(Origin::Rule(Rule::Definition(truth, 0)), vec![truth.into()])])
    }
}

impl Derivation for Steps {
    fn origin(&self, id: ClauseId) -> &Origin {
        &self.0[id].0
    }

    fn clause(&self, id: ClauseId) -> Vec<Literal> {
        self.0[id].1.clone()
    }
}

impl Steps {
    pub fn add(&mut self, Lemma { rule, clause }: Lemma) -> ClauseId {
        self.0.push((Origin::Rule(rule), clause));
        self.0.len() - 1
    }

    pub fn definition(&mut self, term: Term, number: usize) -> Option<ClauseId> {
        Some(self.add(Lemma::definition(term, number)?))
    }

    /// That the `premises`, whose sum is absurd, do not all hold.
    pub fn sum(&mut self, premises: impl IntoIterator<Item = (i64, Literal)>) -> ClauseId {
        self.add(Lemma::refuting(premises.into_iter().map(|(n, it)| (n.into(), it)).collect()))
    }

    /// `claim`, if unit propagation over the `candidates` shows it.
    pub fn derive(
        &mut self,
        claim: Vec<Literal>,
        mut candidates: Vec<ClauseId>,
    ) -> Option<ClauseId> {
        let mut falsified: FxHashSet<_> = claim.iter().copied().collect();
        let mut fired = Vec::new();
        candidates.insert(0, TRUTH);
        loop {
            let mut waiting = Vec::new();
            for &id in &candidates {
                let mut open = self.0[id].1.iter().filter(|it| !falsified.contains(it));
                let Some(&forced) = open.next() else {
                    return Some(self.conclude(claim, &fired, id));
                };
                if open.any(|&other| other != forced) {
                    waiting.push(id);
                } else if falsified.insert(!forced) {
                    fired.push((id, forced));
                }
            }
            if waiting.len() == candidates.len() {
                return None;
            }
            candidates = waiting;
        }
    }

    /// Keeps those of the clauses that have `fired` which the `conflict` rests on.
    fn conclude(
        &mut self,
        claim: Vec<Literal>,
        fired: &[(ClauseId, Literal)],
        conflict: ClauseId,
    ) -> ClauseId {
        let mut needed: FxHashSet<_> = self.0[conflict].1.iter().copied().collect();
        let mut hints = vec![conflict];
        for &(id, forced) in fired.iter().rev() {
            if needed.contains(&!forced) {
                needed.extend(&self.0[id].1);
                hints.push(id);
            }
        }
        if hints.len() == 1 {
            return conflict;
        }
        hints.reverse();
        self.0.push((Origin::Derived(hints), claim));
        self.0.len() - 1
    }
}
