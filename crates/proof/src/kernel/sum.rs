//! The one rule of arithmetic: comparisons whose weighted sum is absurd do not all hold.
//!
//! The negation of `a <= b` is read as `b + 1 <= a`. That is all the rule knows of integers, and
//! it is enough for splits and cuts, since a certificate may reason by cases on any `a <= b`.

use std::collections::BTreeMap;

use logic::{BigInt, Op, Sort, Term};
use num_traits::{Signed, Zero};

use crate::fault::{Checked, require};
use crate::limits::{self, Work};
use crate::{Fault, Literal, Terms};

/// `constant + factor * term + …`, with the terms by their numbers.
#[derive(Default)]
pub struct Sum {
    pub parts: BTreeMap<usize, BigInt>,
    pub constant: BigInt,
}

pub(super) fn refute(
    premises: &[(BigInt, Literal)],
    terms: &Terms,
    work: &mut Work,
) -> Checked<Vec<Literal>> {
    let mut sum = Sum::default();
    premises.iter().try_for_each(|(factor, premise)| sum.assume(factor, *premise, terms))?;
    let sum = sum.expanded(terms, work)?;
    require(sum.parts.is_empty() && sum.constant.is_positive(), Fault::NoContradiction)?;
    Ok(premises.iter().map(|(_, premise)| !*premise).collect())
}

impl Sum {
    /// Adds a multiple of something that is at most 0 if `premise` holds.
    pub fn assume(&mut self, factor: &BigInt, premise: Literal, terms: &Terms) -> Checked {
        let (low, high, is_strict) = match (premise.atom.op(), premise.atom.args(), premise.holds) {
            (Op::Eq, &[a, b], true) if a.sort() == Sort::Int => (a, b, false),
            (Op::Le | Op::Lt, ..) if factor.is_negative() => return Err(Fault::NegativeFactor),
            (Op::Le, &[a, b], true) | (Op::Lt, &[b, a], false) => (a, b, false),
            (Op::Lt, &[a, b], true) | (Op::Le, &[b, a], false) => (a, b, true),
            _ => return Err(Fault::Misapplied),
        };
        if is_strict {
            self.constant += factor;
        }
        self.add(factor.clone(), low, terms)?;
        self.add(-factor, high, terms)
    }

    pub fn add(&mut self, factor: BigInt, term: Term, terms: &Terms) -> Checked {
        *self.parts.entry(terms.number(term).ok_or(Fault::Unknown("term"))?).or_default() += factor;
        Ok(())
    }

    /// The same sum over terms that are not themselves sums or multiples, none with factor 0.
    /// Terms go before their arguments, so each is looked at once however widely it is shared.
    pub fn expanded(mut self, terms: &Terms, work: &mut Work) -> Checked<Self> {
        let mut unknowns = BTreeMap::new();
        while let Some((number, factor)) = self.parts.pop_last() {
            let term = terms.get(number)?;
            work.spend(4 * words(&factor))?;
            match (term.op(), term.args()) {
                _ if factor.is_zero() => {}
                _ if let Some(n) = term.as_finite() => self.constant += times(&factor, n, work)?,
                (op @ (Op::Add | Op::Sub), &[a, b]) => {
                    self.add(factor.clone(), a, terms)?;
                    self.add(if *op == Op::Add { factor } else { -factor }, b, terms)?;
                }
                (Op::Neg, &[a]) => self.add(-factor, a, terms)?,
                (Op::Mul, &[a, b] | &[b, a]) if let Some(n) = a.as_finite() => {
                    self.add(times(&factor, n, work)?, b, terms)?;
                }
                _ => _ = unknowns.insert(number, factor),
            }
        }
        Ok(Self { parts: unknowns, ..self })
    }
}

fn times(a: &BigInt, b: &BigInt, work: &mut Work) -> Checked<BigInt> {
    require(a.bits() + b.bits() <= limits::BITS, Fault::Exceeds("digits"))?;
    work.spend(words(a) * words(b))?;
    Ok(a * b)
}

fn words(n: &BigInt) -> u64 {
    n.bits() / 64 + 1
}
