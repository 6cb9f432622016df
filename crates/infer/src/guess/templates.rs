//! Candidates that loops and contracts have in common.

use logic::{Linear, Op, OrderedSet, Sort, Term};

use super::form::{self, ANY_SIGN, Sign, constant, measures};
use super::progress::{Fixed, gap};

/// More terms than this, compared pair by pair, would slow the search down for little.
const MOST_COMPARED: usize = 8;

/// That a form compares with zero as one of `signs` says: as a whole, at each resource that it
/// names, and wherever its slices and counts make sense.
pub(super) fn relations(sum: &Linear, sort: Sort, signs: &[Sign]) -> Vec<Term> {
    let mut claims = form::claims(sum, sort, signs);
    let guarded: Vec<_> =
        claims.iter().filter_map(|&claim| Some(doubtful_domain(claim)?.implies(claim))).collect();
    claims.extend(guarded);
    if sort == Sort::Bag {
        for resource in form::resources(sum) {
            claims.extend(form::claims(&form::count_at(sum, resource), Sort::Int, signs));
        }
    }
    claims
}

/// The other candidates that come with `claim`, and add nothing while it stands.
pub(crate) fn weakenings(claim: Term) -> Vec<Term> {
    let (guard, relation) = match (claim.op(), claim.args()) {
        (Op::Implies, &[guard, relation]) => (guard, relation),
        _ => (Term::bool(true), claim),
    };
    let (signs, a, b) = match (relation.op(), relation.args()) {
        (Op::Eq, &[a, b]) if form::is_additive(a.sort()) => (ANY_SIGN, a, b),
        (Op::Le | Op::Include, &[a, b]) => (&[Sign::AtLeastZero][..], a, b),
        _ => return Vec::new(),
    };
    let mut weaker = relations(&form::minus(form::form(b), &form::form(a)), a.sort(), signs);
    // Without the cancelling that forms do, which an implication's guard may depend on.
    if *relation.op() == Op::Eq {
        weaker.extend([a.at_most(b), b.at_most(a)].map(|part| guard.implies(part)));
    }
    weaker.retain(|&each| {
        each != claim && (guard.as_bool().is_some() || each.args().first() == Some(&guard))
    });
    weaker
}

/// What the partial terms in `claim` need, unless that is likely to hold anyway.
fn doubtful_domain(claim: Term) -> Option<Term> {
    let is_doubtful = |term: &Term| match (term.op(), term.args()) {
        (Op::Slice, &[array, low, high]) => {
            let is_open =
                |end: Term| end.as_var().is_some() || end == array.length() || end == Term::int(0);
            !is_open(low) || !is_open(high) || (low != Term::int(0) && high != array.length())
        }
        (Op::Single, &[_, count]) => count.as_const().is_none(),
        _ => false,
    };
    let domains: Vec<_> =
        Term::subterms([claim]).into_iter().filter(is_doubtful).filter_map(Term::domain).collect();
    (!domains.is_empty()).then(|| Term::all(domains))
}

/// Orders between the measures of `moving` values, and between those and `others`.
pub(super) fn comparisons(moving: &[Term], others: &[Term]) -> Vec<Term> {
    let additive = |value: &Term| measures(*value).into_iter().take(1);
    let moving: Vec<_> = moving.iter().flat_map(additive).take(MOST_COMPARED).collect();
    let others: OrderedSet<_> = others.iter().flat_map(additive).collect();
    let others: Vec<_> = [Term::int(0)].into_iter().chain(others).take(MOST_COMPARED).collect();
    let mut claims = Vec::new();
    for (at, &a) in moving.iter().enumerate() {
        for &b in moving[..at].iter().chain(&others).filter(|b| b.sort() == a.sort()) {
            claims.extend([a.at_most(b), b.at_most(a)]);
        }
    }
    claims.retain(|claim| {
        !(claim.args().first() == Some(&Term::int(0)) && *claim.args()[1].op() == Op::Len)
    });
    claims
}

/// The sides of the comparisons `tests` that stay the same.
pub(super) fn limits(tests: &[Term], fixed: Fixed) -> Vec<Term> {
    tests.iter().flat_map(|test| test.args()).copied().filter(|&side| fixed(side)).collect()
}

/// That each test among `tests` has gone at most one step past its turning point.
pub(super) fn ranges(tests: &[Term], allowed: Fixed) -> Vec<Term> {
    let mut claims = Vec::new();
    for gap in tests
        .iter()
        .filter(|&&test| allowed(test))
        .filter_map(|&test| gap(test))
        .take(MOST_COMPARED)
    {
        let shifted = |n: i32| gap.clone().plus(n, &constant(1));
        claims.extend(form::claims(&gap, Sort::Int, &[Sign::AtLeastZero, Sign::AtMostZero]));
        claims.extend(form::claims(&shifted(-1), Sort::Int, &[Sign::AtMostZero]));
        claims.extend(form::claims(&shifted(1), Sort::Int, &[Sign::AtLeastZero]));
    }
    claims
}
