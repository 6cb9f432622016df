//! The value of a formula on one run, straight from the meaning of the operators.

use parser::shy::ast::{Binary, Unary};

use crate::program::Formula;

/// Ordered so that "and" is the minimum and "or" the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    False,
    /// It depends on how a finite run goes on.
    Open,
    True,
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

/// The value of `formula` on `letters`, after which the run goes back to position `repeat`, or
/// else goes on in some unknown way.
pub fn evaluate(formula: &Formula, letters: &[&[bool]], repeat: Option<usize>) -> Truth {
    // The unknown future is one more position, which repeats and where every atom is open.
    let length = letters.len() + usize::from(repeat.is_none());
    Run { letters, length, repeat: repeat.unwrap_or(letters.len()) }.values(formula)[0]
}

struct Run<'a> {
    letters: &'a [&'a [bool]],
    length: usize,
    repeat: usize,
}

fn not(mut values: Vec<Truth>) -> Vec<Truth> {
    for value in values.iter_mut().filter(|value| **value != Truth::Open) {
        *value = (*value == Truth::False).into();
    }
    values
}

impl Run<'_> {
    /// The value of `formula` at each position.
    fn values(&self, formula: &Formula) -> Vec<Truth> {
        let everywhere = |value: bool| vec![value.into(); self.length];
        match formula {
            Formula::Constant(value) => everywhere(*value),
            Formula::Atom(atom) => {
                let value = |at| self.letters.get(at).map(|letter: &&[bool]| letter[*atom].into());
                (0..self.length).map(|at| value(at).unwrap_or(Truth::Open)).collect()
            }
            Formula::Unary(op, operand) => {
                let values = self.values(operand);
                match op {
                    Unary::Not => not(values),
                    Unary::Next => [&values[1..], &[values[self.repeat]]].concat(),
                    Unary::Finally => self.until(&everywhere(true), values),
                    Unary::Globally => not(self.until(&everywhere(true), not(values))),
                }
            }
            Formula::Binary(op, left, right) => {
                // Chains lean to the right, so this order keeps few vectors alive.
                let (right, left) = (self.values(right), self.values(left));
                let pairwise = |left: Vec<Truth>, join: fn(Truth, Truth) -> Truth| {
                    left.into_iter().zip(&right).map(|(a, &b)| join(a, b)).collect()
                };
                match op {
                    Binary::And => pairwise(left, Truth::min),
                    Binary::Or => pairwise(left, Truth::max),
                    Binary::Implies => pairwise(not(left), Truth::max),
                    Binary::Until => self.until(&left, right),
                    Binary::Release => not(self.until(&not(left), not(right))),
                }
            }
        }
    }

    /// The least fixed point takes two passes: the second carries the values round the loop.
    fn until(&self, left: &[Truth], mut values: Vec<Truth>) -> Vec<Truth> {
        for at in (self.repeat..self.length).rev().chain((0..self.length).rev()) {
            let next = if at + 1 == self.length { self.repeat } else { at + 1 };
            values[at] = values[at].max(left[at].min(values[next]));
        }
        values
    }
}
