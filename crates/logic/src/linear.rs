//! Integer terms as sums of multiples.

use num_traits::{One, Signed, Zero};

use crate::{BigInt, Op, OrderedMap, Term};

/// `constant + factor * term + …`. It reads every integer as finite (`x - x` is 0), so under
/// `inf` it serves for guesses only.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    /// No factor is zero.
    parts: OrderedMap<Term, BigInt>,
    pub constant: BigInt,
}

impl Linear {
    /// Reads at most a few hundred nodes of `term`; what lies deeper counts as one unknown.
    pub fn of(term: Term) -> Self {
        let mut sum = Self::default();
        sum.absorb(term, &BigInt::one(), &mut 400);
        sum
    }

    fn absorb(&mut self, term: Term, factor: &BigInt, budget: &mut usize) {
        *budget = budget.saturating_sub(1);
        match (term.op(), term.args()) {
            _ if let Some(n) = term.as_finite() => self.constant += factor * n,
            _ if *budget == 0 => self.add_part(term, factor),
            (op @ (Op::Add | Op::Sub), &[a, b]) => {
                self.absorb(a, factor, budget);
                self.absorb(b, &if *op == Op::Add { factor.clone() } else { -factor }, budget);
            }
            (Op::Neg, &[a]) => self.absorb(a, &-factor, budget),
            (Op::Mul, &[a, b]) => match (a.as_finite(), b.as_finite()) {
                (Some(n), _) => self.absorb(b, &(factor * n), budget),
                (_, Some(n)) => self.absorb(a, &(factor * n), budget),
                _ => self.add_part(term, factor),
            },
            _ => self.add_part(term, factor),
        }
    }

    fn add_part(&mut self, term: Term, factor: &BigInt) {
        let total = self.parts.entry(term).or_default();
        *total += factor;
        if total.is_zero() {
            self.parts.shift_remove(&term);
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = (Term, &BigInt)> {
        self.parts.iter().map(|(&term, factor)| (term, factor))
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        self.parts.is_empty().then_some(&self.constant)
    }

    /// `self + factor * other`
    pub fn plus(mut self, factor: impl Into<BigInt>, other: &Linear) -> Self {
        let factor = factor.into();
        other.parts().for_each(|(term, theirs)| self.add_part(term, &(&factor * theirs)));
        self.constant += factor * &other.constant;
        self
    }

    /// The sum as a person would write it: what is added, then what is taken away.
    pub fn term(&self) -> Term {
        let multiple = |(term, factor): (Term, &BigInt)| match factor.abs() {
            one if one.is_one() => term,
            n => Term::new(Op::Mul, [Term::int(n), term]),
        };
        let (added, taken): (Vec<_>, Vec<_>) = self.parts().partition(|(_, n)| n.is_positive());
        let (start, constant) = match added.into_iter().map(multiple).reduce(Term::plus) {
            Some(sum) => (sum, self.constant.clone()),
            None => (Term::int(self.constant.clone()), BigInt::ZERO),
        };
        let sum = taken.into_iter().map(multiple).fold(start, Term::minus);
        if constant.is_negative() {
            sum.minus(Term::int(-constant))
        } else {
            sum.plus(Term::int(constant))
        }
    }
}
