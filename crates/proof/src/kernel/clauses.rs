//! The clauses that hold so far, and unit propagation over them.

use crate::fault::{Checked, require};
use crate::limits::Work;
use crate::{Fault, Literal, Terms};

/// Twice the number of a literal's atom, and one more for a negation.
type Code = usize;

#[derive(Default)]
pub(super) struct Clauses {
    all: Vec<Box<[Code]>>,
    /// For each literal, the last round in which it was false.
    falsified: Vec<u64>,
    round: u64,
}

impl Clauses {
    /// Gives the number of the clause.
    pub fn add(&mut self, clause: &[Literal], terms: &mut Terms) -> usize {
        self.all.push(clause.iter().map(|&literal| code(literal, terms)).collect());
        self.all.len() - 1
    }

    /// With all of `claim` false, each of the `hints` forces one literal, and the last has none left.
    pub fn imply(
        &mut self,
        claim: &[Literal],
        hints: &[usize],
        terms: &mut Terms,
        work: &mut Work,
    ) -> Checked {
        self.round += 1;
        let claim: Vec<_> = claim.iter().map(|&literal| code(literal, terms)).collect();
        self.falsified.resize(2 * terms.count(), 0);
        claim.into_iter().for_each(|literal| self.falsified[literal] = self.round);
        let mut forced = None;
        for &hint in hints {
            let clause = self.all.get(hint).ok_or(Fault::Unknown("clause"))?;
            work.spend(clause.len() as u64)?;
            let mut open = clause.iter().filter(|&&literal| self.falsified[literal] != self.round);
            forced = open.next();
            require(open.all(|other| Some(other) == forced), Fault::NotUnit)?;
            if let Some(literal) = forced {
                self.falsified[literal ^ 1] = self.round;
            }
        }
        require(!hints.is_empty() && forced.is_none(), Fault::NoConflict)
    }
}

fn code(literal: Literal, terms: &mut Terms) -> Code {
    2 * terms.add(literal.atom) + usize::from(!literal.holds)
}
