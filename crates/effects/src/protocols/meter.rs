//! Counts the work of confirming a table, which may come from anyone.

use std::cell::Cell;

use logic::{Term, Value};

/// The work that is left. One unit is about one comparison of two machine words.
///
/// Once it is spent the rules stop short, and what they give means nothing.
pub struct Meter(Cell<u64>);

/// What it costs to build or keep something, as against looking at it. This bounds memory too.
const BUILD: u64 = 32;

impl Meter {
    pub fn new(units: u64) -> Self {
        Self(Cell::new(units))
    }

    pub fn unlimited() -> Self {
        Self::new(u64::MAX)
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }

    fn spend(&self, units: u64) -> Option<()> {
        self.0.set(self.0.get().saturating_sub(units));
        (!self.is_spent()).then_some(())
    }

    pub(super) fn look(&self, things: usize) -> Option<()> {
        self.spend(things as u64)
    }

    pub fn build(&self, things: usize) -> Option<()> {
        self.spend((things as u64).saturating_mul(BUILD))
    }

    /// [`Term::rewrite`], where `value_of` goes through a list of this `length`.
    pub(super) fn rewrite(
        &self,
        term: Term,
        length: usize,
        value_of: impl Fn(Term) -> Option<Term>,
    ) -> Term {
        term.rewrite(|part| {
            let value = value_of(part);
            let paid = self.spend(BUILD + length as u64 + folding(value.unwrap_or(part)));
            if paid.is_some() { value } else { Some(part) }
        })
    }

    /// [`Term::subterms`]; none once the meter is spent.
    pub(super) fn subterms(&self, roots: impl Iterator<Item = Term>) -> Vec<Term> {
        if self.is_spent() {
            return Vec::new();
        }
        let parts = Vec::from_iter(Term::subterms(roots));
        self.build(parts.iter().map(|part| 1 + part.args().len() / 4).sum());
        parts
    }
}

/// What it may cost to work out an operator that has `term` for an argument.
fn folding(term: Term) -> u64 {
    match term.as_const() {
        Some(Value::Str(text)) => text.len() as u64,
        _ => term.as_finite().map_or(0, |n| (n.bits() / 64).pow(2)),
    }
}
