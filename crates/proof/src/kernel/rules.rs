//! The rules for connectives and equality. Each gives a clause that holds whatever the opaque
//! operators mean.

use logic::{Op, Sort, Term};

use crate::fault::{Checked, require};
use crate::{Fault, Literal};

/// Clause `number` of those that say what the operator of `term` means.
pub fn definition(term: Term, number: usize) -> Checked<Vec<Literal>> {
    let clause = match term.sort() {
        Sort::Bool => connective(term, number),
        _ => choice(term, number),
    };
    clause.ok_or(Fault::Misapplied)
}

/// The first literal is always the formula itself, or its negation.
fn connective(formula: Term, number: usize) -> Option<Vec<Literal>> {
    let (whole, args) = (Literal::from(formula), formula.args());
    let arg = |at: usize| Literal::from(args[at]);
    Some(match (formula.op(), number) {
        (_, 0) if formula.as_bool() == Some(true) => vec![whole],
        (Op::And, 0) => {
            [whole].into_iter().chain(args.iter().map(|&a| !Literal::from(a))).collect()
        }
        (Op::And, _) if number <= args.len() => vec![!whole, arg(number - 1)],
        (Op::Or, 0) => [!whole].into_iter().chain(args.iter().map(|&a| a.into())).collect(),
        (Op::Or, _) if number <= args.len() => vec![whole, !arg(number - 1)],
        (Op::Implies, 0) => vec![!whole, !arg(0), arg(1)],
        (Op::Implies, 1) => vec![whole, arg(0)],
        (Op::Implies, 2) => vec![whole, !arg(1)],
        (Op::Ite, 0) => vec![!whole, !arg(0), arg(1)],
        (Op::Ite, 1) => vec![!whole, arg(0), arg(2)],
        (Op::Ite, 2) => vec![whole, !arg(0), !arg(1)],
        (Op::Ite, 3) => vec![whole, arg(0), !arg(2)],
        (Op::Eq, _) => match (args[0].sort(), number) {
            (Sort::Bool, 0) => vec![!whole, !arg(0), arg(1)],
            (Sort::Bool, 1) => vec![!whole, arg(0), !arg(1)],
            (Sort::Bool, 2) => vec![whole, arg(0), arg(1)],
            (Sort::Bool, 3) => vec![whole, !arg(0), !arg(1)],
            (Sort::Int, 0) => vec![whole, !at_most(args[0], args[1]), !at_most(args[1], args[0])],
            _ => return None,
        },
        _ => return None,
    })
}

fn choice(term: Term, number: usize) -> Option<Vec<Literal>> {
    let (test, a, b) = match (term.op(), term.args()) {
        (Op::Ite, &[test, a, b]) => (test.into(), a, b),
        (Op::Min, &[a, b]) => (at_most(a, b), a, b),
        (Op::Max, &[a, b]) => (at_most(a, b), b, a),
        _ => return None,
    };
    match number {
        0 => Some(vec![!test, equal(term, a)]),
        1 => Some(vec![test, equal(term, b)]),
        _ => None,
    }
}

/// One opaque operator gives equal values on equal arguments.
pub fn congruence(a: Term, b: Term) -> Checked<Vec<Literal>> {
    // A product with a literal is not the opaque product: the two differ where a factor is `inf`.
    let is_call = |term: Term| term.is_opaque() && !term.is_quantifier();
    let pairs = || a.args().iter().zip(b.args());
    let fit = a.args().len() == b.args().len() && pairs().all(|(x, y)| x.sort() == y.sort());
    require(is_call(a) && is_call(b) && a.op() == b.op() && fit, Fault::Misapplied)?;
    let differences = pairs().filter(|(x, y)| x != y).map(|(&x, &y)| !equal(x, y));
    Ok([equal(a, b)].into_iter().chain(differences).collect())
}

/// Equations, each read in either direction, lead from `start` to a term that equals it; so they
/// cannot lead from one string literal to another.
pub fn chain(start: Term, equations: &[Term]) -> Checked<Vec<Literal>> {
    let follow = |here: Term, equation: &Term| match (equation.op(), equation.args()) {
        (Op::Eq, &[a, b]) if a == here => Ok(b),
        (Op::Eq, &[a, b]) if b == here => Ok(a),
        _ => Err(Fault::BrokenChain),
    };
    let end = equations.iter().try_fold(start, follow)?;
    let is_literal = |term: Term| term.sort() == Sort::Str && term.as_const().is_some();
    let are_apart = start != end && is_literal(start) && is_literal(end);
    let premises = equations.iter().map(|&equation| !Literal::from(equation));
    Ok(premises.chain((!are_apart).then(|| equal(start, end))).collect())
}

pub fn equal(a: Term, b: Term) -> Literal {
    Term::new(Op::Eq, [a, b]).into()
}

pub fn at_most(a: Term, b: Term) -> Literal {
    Term::new(Op::Le, [a, b]).into()
}
