//! Finds the range that the guards of an integer quantifier confine its variable to.

use std::collections::BTreeMap;

use crate::{BigInt, Evaluator, Int, Op, Term};

/// A quantified variable by its depth, 0 being the one in question; `None` is the number zero.
type Unknown = Option<u32>;

/// `left <= right + offset`
struct Guard {
    left: Unknown,
    right: Unknown,
    offset: BigInt,
}

/// The least and greatest value at which `body` may come out as `wanted`.
pub(crate) fn of(evaluator: &mut Evaluator, body: Term, wanted: bool) -> Option<(Int, Int)> {
    let mut guards = Vec::new();
    evaluator.under(None, |inner| collect(inner, body, wanted, &mut vec![0], &mut 0, &mut guards));
    let upward: Vec<_> = guards.iter().map(|g| (g.left, g.right, &g.offset)).collect();
    let downward: Vec<_> = guards.iter().map(|g| (g.right, g.left, &g.offset)).collect();
    Some((Int::from(-distance(&downward)?), Int::from(distance(&upward)?)))
}

/// The tightest bound that a chain of guards gives, from the variable to zero.
fn distance(edges: &[(Unknown, Unknown, &BigInt)]) -> Option<BigInt> {
    let mut bounds = BTreeMap::from([(None, BigInt::ZERO)]);
    for _ in edges {
        for (from, to, offset) in edges.iter().filter(|(from, ..)| from.is_some()) {
            if let Some(bound) = bounds.get(to).map(|beyond| beyond + *offset)
                && bounds.get(from).is_none_or(|known| bound < *known)
            {
                bounds.insert(*from, bound);
            }
        }
    }
    bounds.remove(&Some(0))
}

/// Gathers comparisons that must hold for `formula` to come out as `wanted`.
/// `scope` numbers the variables that have no value yet, innermost last.
fn collect(
    evaluator: &mut Evaluator,
    formula: Term,
    wanted: bool,
    scope: &mut Vec<u32>,
    last_number: &mut u32,
    guards: &mut Vec<Guard>,
) {
    let parts = match (formula.op(), formula.args(), wanted) {
        _ if formula.is_closed() => vec![],
        (Op::Not, &[a], _) => vec![(a, !wanted)],
        (Op::And, all, true) | (Op::Or, all, false) => all.iter().map(|&a| (a, wanted)).collect(),
        (Op::Implies, &[a, b], false) => vec![(a, true), (b, false)],
        (Op::Forall(_), &[body], false) | (Op::Exists(_), &[body], true) => {
            *last_number += 1;
            scope.push(*last_number);
            evaluator.under(None, |inner| collect(inner, body, wanted, scope, last_number, guards));
            scope.pop();
            vec![]
        }
        (op, &[a, b], _) => {
            let comparisons = match (op, wanted) {
                (Op::Le, true) => vec![(a, b, 0)],
                (Op::Lt, true) => vec![(a, b, 1)],
                (Op::Le, false) => vec![(b, a, 1)],
                (Op::Lt, false) => vec![(b, a, 0)],
                (Op::Eq, true) => vec![(a, b, 0), (b, a, 0)],
                _ => vec![],
            };
            guards.extend(comparisons.into_iter().filter_map(|(small, large, gap)| {
                let (left, below) = shifted(evaluator, small, scope)?;
                let (right, above) = shifted(evaluator, large, scope)?;
                Some(Guard { left, right, offset: above - below - gap })
            }));
            vec![]
        }
        _ => vec![],
    };
    for (part, wanted) in parts {
        collect(evaluator, part, wanted, scope, last_number, guards);
    }
}

/// Reads `term` as an unknown plus a finite number.
fn shifted(evaluator: &mut Evaluator, term: Term, scope: &[u32]) -> Option<(Unknown, BigInt)> {
    if let Ok(value) = evaluator.value(term) {
        return Some((None, value.as_int()?.finite()?.clone()));
    }
    match (term.op(), term.args()) {
        (Op::Bound(index, _), _) => {
            Some((Some(*scope.iter().rev().nth(*index as usize)?), BigInt::ZERO))
        }
        (op @ (Op::Add | Op::Sub), &[a, b]) => {
            match (op, shifted(evaluator, a, scope)?, shifted(evaluator, b, scope)?) {
                (Op::Sub, (unknown, a), (None, b)) => Some((unknown, a - b)),
                (Op::Add, (unknown, a), (None, b)) | (Op::Add, (None, a), (unknown, b)) => {
                    Some((unknown, a + b))
                }
                _ => None,
            }
        }
        _ => None,
    }
}
