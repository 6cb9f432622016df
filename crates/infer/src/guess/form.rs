//! Integers and multisets as sums that can be added and cancelled freely.
//!
//! This is wishful: it takes every `split` to find what it asks for and every write to append.
//! Only guesses are made from it.

use logic::{BigInt, Linear, Op, OrderedMap, Sort, Term};

/// A multiset's parts are `{c: 1}`, `{c: n}` for an unknown `n`, and whatever has no parts.
pub(super) fn form(term: Term) -> Linear {
    match term.sort() {
        Sort::Bag => of_bag(term),
        _ => {
            let plain = Linear::of(term);
            let start = constant(plain.constant.clone());
            plain.parts().fold(start, |sum, (part, n)| sum.plus(n.clone(), &of_measure(part)))
        }
    }
}

pub(super) fn constant(n: impl Into<BigInt>) -> Linear {
    Linear::of(Term::int(n.into()))
}

pub(super) fn minus(a: Linear, b: &Linear) -> Linear {
    a.plus(-1, b)
}

pub(super) fn is_zero(sum: &Linear) -> bool {
    sum.as_constant() == Some(&BigInt::ZERO)
}

pub(super) fn factor(sum: &Linear, part: Term) -> BigInt {
    sum.parts().find(|(each, _)| *each == part).map_or(BigInt::ZERO, |(_, n)| n.clone())
}

fn of_measure(part: Term) -> Linear {
    if let (Op::Size, &[bag]) = (part.op(), part.args()) {
        let size = |each: Term| match (each.op(), each.args()) {
            (Op::Single, &[_, count]) => Linear::of(count),
            _ => Linear::of(Term::new(Op::Size, [each])),
        };
        return of_bag(bag)
            .parts()
            .fold(Linear::default(), |sum, (each, n)| sum.plus(n.clone(), &size(each)));
    }
    let inner = part.args().first().filter(|_| *part.op() == Op::Len);
    match inner.map(|array| (array.op(), array.args())) {
        Some((Op::Write, &[a, ..])) => form(a.length()).plus(1, &constant(1)),
        Some((Op::Slice, &[_, j, k])) => minus(form(k), &form(j)),
        Some((Op::MapFromStr, &[a])) => form(a.length()),
        _ => Linear::of(part),
    }
}

fn of_bag(bag: Term) -> Linear {
    match (bag.op(), bag.args()) {
        (Op::EmptyBag, _) => Linear::default(),
        (Op::Sum, &[a, b]) => of_bag(a).plus(1, &of_bag(b)),
        (Op::Diff, &[a, b]) => minus(of_bag(a), &of_bag(b)),
        (Op::Inter, &[_, wanted]) => of_bag(wanted),
        (Op::Single, &[resource, count]) => single(resource, &form(count)),
        (Op::BagOf, &[array]) => match (array.op(), array.args()) {
            (Op::EmptyArray(_), _) => Linear::default(),
            (Op::MapFromStr, &[a]) => of_bag(bag_of(a)),
            (Op::Slice, &[a, j, k]) if j == Term::int(0) && k == a.length() => of_bag(bag_of(a)),
            (Op::Write, &[a, _, v]) => {
                of_bag(bag_of(a)).plus(1, &single(as_resource(v), &constant(1)))
            }
            _ => Linear::of(bag),
        },
        _ => Linear::of(bag),
    }
}

pub(super) fn bag_of(array: Term) -> Term {
    Term::new(Op::BagOf, [array])
}

fn as_resource(name: Term) -> Term {
    if name.sort() == Sort::Str { Term::new(Op::FromStr, [name]) } else { name }
}

/// `{resource: count}`
pub(super) fn single(resource: Term, count: &Linear) -> Linear {
    let unit = |n: Term| Linear::of(resource.single(n));
    let start = Linear::default().plus(count.constant.clone(), &unit(Term::int(1)));
    count.parts().fold(start, |sum, (part, n)| sum.plus(n.clone(), &unit(part)))
}

/// The resources that a multiset's form names.
pub(super) fn resources(bag: &Linear) -> Vec<Term> {
    by_resource(bag).into_keys().collect()
}

fn by_resource(bag: &Linear) -> OrderedMap<Term, Linear> {
    let mut counts = OrderedMap::<Term, Linear>::default();
    for (part, n) in bag.parts().filter(|(part, _)| *part.op() == Op::Single) {
        let count = counts.entry(part.args()[0]).or_default();
        *count = std::mem::take(count).plus(n.clone(), &Linear::of(part.args()[1]));
    }
    counts
}

/// The count of `resource`, as if no other name in the form meant it too.
pub(super) fn count_at(bag: &Linear, resource: Term) -> Linear {
    let named = by_resource(bag).shift_remove(&resource).unwrap_or_default();
    let others = bag.parts().filter(|(part, _)| *part.op() != Op::Single);
    others.fold(named, |sum, (part, n)| sum.plus(n.clone(), &Linear::of(part.count(resource))))
}

/// A form of integers that speaks of the counts of one resource, as a form of multisets.
pub(super) fn from_counts(counts: &Linear) -> Option<Linear> {
    let is_count = |(part, _): &(Term, &BigInt)| *part.op() == Op::Count;
    let resource = counts.parts().find(is_count)?.0.args()[1];
    let part = |part: Term| match (part.op(), part.args()) {
        (Op::Count, &[bag, at]) if at == resource => of_bag(bag),
        _ => single(resource, &Linear::of(part)),
    };
    let start = single(resource, &constant(counts.constant.clone()));
    Some(counts.parts().fold(start, |sum, (each, n)| sum.plus(n.clone(), &part(each))))
}

/// What is added and what is taken away. A count of mixed sign, as in `{c: i - j}`, may belong on
/// either side: `mixed_is_added` picks one.
fn sides(sum: &Linear, sort: Sort, mixed_is_added: bool) -> [Term; 2] {
    /// A multiset that is added more often than this is left to the counts.
    const MOST_REPEATS: usize = 8;
    let side = |sign: i32| {
        let signed = Linear::default().plus(sign, sum);
        let kept = signed.parts().filter(|(_, n)| **n > BigInt::ZERO);
        if sort == Sort::Int {
            let start = constant(signed.constant.clone().max(BigInt::ZERO));
            return kept
                .fold(start, |total, (part, n)| total.plus(n.clone(), &Linear::of(part)))
                .term();
        }
        let repeated = |(part, n): (Term, &BigInt)| {
            std::iter::repeat_n(part, usize::try_from(n).unwrap_or(MOST_REPEATS).min(MOST_REPEATS))
        };
        let whole = kept.filter(|(part, _)| *part.op() != Op::Single).flat_map(repeated);
        let belongs = |count: &Linear| {
            let has = |positive: bool| {
                let factors = count.parts().map(|(_, n)| n).chain([&count.constant]);
                factors.into_iter().any(|n| *n != BigInt::ZERO && (*n > BigInt::ZERO) == positive)
            };
            has(true) && (!has(false) || mixed_is_added == (sign > 0))
        };
        let named = by_resource(&signed).into_iter().filter(|(_, count)| belongs(count));
        let named = named.map(|(resource, count)| resource.single(count.term()));
        whole.chain(named).reduce(Term::plus).unwrap_or_else(Term::empty_bag)
    };
    [side(1), side(-1)]
}

/// A term with this form.
pub(super) fn term(sum: &Linear, sort: Sort) -> Term {
    match sides(sum, sort, true) {
        _ if sort == Sort::Int => sum.term(),
        [added, taken] if *taken.op() == Op::EmptyBag => added,
        [added, taken] => added.minus(taken),
    }
}

/// How a form may compare with zero.
#[derive(Clone, Copy)]
pub(super) enum Sign {
    Zero,
    AtLeastZero,
    AtMostZero,
}

pub(super) const ANY_SIGN: &[Sign] = &[Sign::Zero, Sign::AtLeastZero, Sign::AtMostZero];

/// The formulas that say so without a subtraction, which on multisets would cut off.
pub(super) fn claims(sum: &Linear, sort: Sort, signs: &[Sign]) -> Vec<Term> {
    let mut claims = Vec::new();
    for [added, taken] in [true, false].map(|mixed_is_added| sides(sum, sort, mixed_is_added)) {
        for sign in signs {
            let claim = match sign {
                // The shorter side first reads best: `m == left + spent`.
                Sign::Zero if weight(taken) < weight(added) && !is_literal(taken) => {
                    taken.equals(added)
                }
                Sign::Zero if is_literal(added) => taken.equals(added),
                Sign::Zero => added.equals(taken),
                Sign::AtLeastZero if *taken.op() == Op::EmptyBag => continue,
                Sign::AtLeastZero => taken.at_most(added),
                Sign::AtMostZero if *added.op() == Op::EmptyBag => continue,
                Sign::AtMostZero => added.at_most(taken),
            };
            if !claims.contains(&claim) {
                claims.push(claim);
            }
        }
    }
    claims
}

fn is_literal(term: Term) -> bool {
    term.as_const().is_some() || *term.op() == Op::EmptyBag
}

pub(crate) fn weight(term: Term) -> usize {
    Term::subterms([term]).len()
}

/// The forms that have, for each part, the least and the greatest of its factors.
pub(super) fn envelope(sums: &[Linear]) -> [Linear; 2] {
    let pick = |choose: fn(BigInt, BigInt) -> BigInt| {
        let constants = sums.iter().map(|sum| sum.constant.clone());
        let parts: logic::OrderedSet<_> =
            sums.iter().flat_map(|sum| sum.parts().map(|part| part.0)).collect();
        parts.into_iter().fold(
            constant(constants.reduce(choose).unwrap_or_default()),
            |total, part| {
                let chosen = sums.iter().map(|sum| factor(sum, part)).reduce(choose);
                total.plus(chosen.unwrap_or_default(), &Linear::of(part))
            },
        )
    };
    [pick(Ord::min), pick(Ord::max)]
}

pub(super) fn is_additive(sort: Sort) -> bool {
    matches!(sort, Sort::Int | Sort::Bag)
}

/// The integers and multisets that say something of a value.
pub(super) fn measures(value: Term) -> Vec<Term> {
    match value.sort().element() {
        Some(Sort::Str | Sort::Res) => vec![value.length(), bag_of(value)],
        Some(_) => vec![value.length()],
        None => Vec::from_iter(is_additive(value.sort()).then_some(value)),
    }
}
