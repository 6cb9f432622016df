//! Why a question stays open.

use logic::{Op, SpecFn, Stuck, Term};
use smt::Failure;
use vcgen::TooLarge;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Doubt {
    Solver(Failure),
    /// The query has more instances, or a definition more terms, than the limit.
    TooLarge,
    /// The only counterexamples found rest on something that has no value.
    Unevaluable(Stuck),
    // Every stage was tried, and the formula has a part for which the axioms are not complete:
    Nonlinear,
    Quantifiers,
    Strings,
    Collections,
}

impl Doubt {
    /// Whether every other question would end the same way.
    pub fn is_fatal(&self) -> bool {
        matches!(self, Self::Solver(smt::Failure::Broken(_) | smt::Failure::OutOfTime))
    }

    /// The likeliest reason why `formula` was neither satisfied nor refuted.
    pub(crate) fn about(formula: Term, stuck: Option<Stuck>, specs: &[SpecFn]) -> Self {
        let unfolded = vcgen::Normaliser::new(specs).normalise(formula).unwrap_or(formula);
        let terms = Term::subterms([unfolded]);
        let nonlinear = |term: &Term| match term.op() {
            Op::Mul => term.is_opaque(),
            Op::Div | Op::Mod => term.args()[1].as_const().is_none(),
            _ => false,
        };
        match stuck {
            Some(stuck) => Self::Unevaluable(stuck),
            None if terms.iter().any(nonlinear) => Self::Nonlinear,
            None if terms.iter().any(|term| term.is_quantifier()) => Self::Quantifiers,
            None if terms.iter().any(|term| *term.op() == Op::Concat) => Self::Strings,
            None => Self::Collections,
        }
    }
}

impl From<Failure> for Doubt {
    fn from(failure: Failure) -> Self {
        Self::Solver(failure)
    }
}

impl From<TooLarge> for Doubt {
    fn from(TooLarge: TooLarge) -> Self {
        Self::TooLarge
    }
}
