//! Negation normal form, with equal subformulas shared and constants folded away.

use parser::shy::ast::{Binary, Unary};

use crate::program::Formula;
use crate::table::Table;

pub type TermId = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Term {
    Constant(bool),
    /// An atom, and the value that it must have.
    Literal(usize, bool),
    And(TermId, TermId),
    Or(TermId, TermId),
    Next(TermId),
    Until(TermId, TermId),
    Release(TermId, TermId),
}

/// The term which says that `formula` has the truth value `value`.
pub fn normalize(formula: &Formula, value: bool, terms: &mut Table<Term>) -> TermId {
    let term = match *formula {
        Formula::Constant(constant) => Term::Constant(constant == value),
        Formula::Atom(atom) => Term::Literal(atom, value),
        Formula::Unary(Unary::Not, ref operand) => return normalize(operand, !value, terms),
        Formula::Unary(Unary::Next, ref operand) => Term::Next(normalize(operand, value, terms)),
        Formula::Unary(op, ref operand) => {
            let operand = normalize(operand, value, terms);
            let eventually = (op == Unary::Finally) == value;
            let constant = terms.insert(Term::Constant(eventually)).0;
            if eventually {
                Term::Until(constant, operand)
            } else {
                Term::Release(constant, operand)
            }
        }
        Formula::Binary(op, ref left, ref right) => {
            let left = normalize(left, value != (op == Binary::Implies), terms);
            let right = normalize(right, value, terms);
            match (op, value) {
                (Binary::Until, true) | (Binary::Release, false) => Term::Until(left, right),
                (Binary::Until, false) | (Binary::Release, true) => Term::Release(left, right),
                (Binary::And, true) | (Binary::Or | Binary::Implies, false) => {
                    Term::And(left, right)
                }
                (Binary::And, false) | (Binary::Or | Binary::Implies, true) => {
                    Term::Or(left, right)
                }
            }
        }
    };
    simpler(term, terms).unwrap_or_else(|| terms.insert(term).0)
}

/// An operand that means the same as the whole of `term`.
fn simpler(term: Term, terms: &Table<Term>) -> Option<TermId> {
    let is = |id: TermId, value| terms[id] == Term::Constant(value);
    let is_constant = |id| is(id, true) || is(id, false);
    match term {
        Term::And(left, right) | Term::Or(left, right) => {
            let neutral = matches!(term, Term::And(..));
            if left == right || is(left, neutral) || is(right, !neutral) {
                Some(right)
            } else {
                (is(right, neutral) || is(left, !neutral)).then_some(left)
            }
        }
        Term::Next(operand) => is_constant(operand).then_some(operand),
        Term::Until(left, right) | Term::Release(left, right) => {
            let is_until = matches!(term, Term::Until(..));
            let repeats = match terms[right] {
                Term::Until(inner, _) => is_until && inner == left,
                Term::Release(inner, _) => !is_until && inner == left,
                _ => false,
            };
            (left == right || repeats || is_constant(right) || is(left, !is_until)).then_some(right)
        }
        Term::Constant(_) | Term::Literal(..) => None,
    }
}
