//! Finitely many values that decide a quantifier.

use logic::{Op, OrderedMap, OrderedSet, Sort, SpecFn, Term};

/// Its terms stand where the quantifier's body does, but do not read the quantifier's variable.
pub enum Domain {
    /// Both ends included.
    Between(Term, Term),
    /// Resources can only be compared, so all that are in none of these values act alike.
    Resources(Vec<Term>),
    Truths,
}

pub fn domain(
    quantifier: Term,
    specs: &[SpecFn],
    can_evaluate: &mut dyn FnMut(Term) -> bool,
) -> Option<Domain> {
    let body = quantifier.args()[0];
    match quantifier.bound_sort()? {
        Sort::Bool => Some(Domain::Truths),
        Sort::Res => sources(body, specs).map(Domain::Resources),
        Sort::Int => {
            let mut search = Search { can_evaluate, scope: vec![0], last: 0, guards: Vec::new() };
            search.collect(body, matches!(quantifier.op(), Op::Exists(_)));
            Some(Domain::Between(bound(&search.guards, false)?, bound(&search.guards, true)?))
        }
        _ => None,
    }
}

/// `term`, which lies `depth` quantifiers within the body, as it would be written right in the
/// body. None if it reads the variable of one of those, or the body's own.
fn hoisted(term: Term, depth: u32) -> Option<Term> {
    match term.op() {
        _ if term.is_closed() => Some(term),
        Op::Bound(index, sort) if *index > depth => {
            Some(Term::new(Op::Bound(index - depth, *sort), []))
        }
        Op::Bound(..) | Op::Forall(_) | Op::Exists(_) => None,
        op => {
            let args = term.args().iter().map(|&arg| hoisted(arg, depth));
            Some(Term::new(op.clone(), args.collect::<Option<Vec<_>>>()?))
        }
    }
}

/// All that `body` can get a resource from.
fn sources(body: Term, specs: &[SpecFn]) -> Option<Vec<Term>> {
    fn has_names(sort: Sort) -> bool {
        matches!(sort, Sort::Str | Sort::Res | Sort::Bag) || sort.element().is_some_and(has_names)
    }
    let mut found = OrderedSet::default();
    // Each term has its depth in the body, or none in the definition of a `spec fn`.
    let (mut todo, mut seen) = (vec![(body, Some(0))], OrderedSet::default());
    while let Some((term, depth)) = todo.pop() {
        if !seen.insert((term, depth)) {
            continue;
        }
        match term.op() {
            Op::Concat => _ = found.insert(hoisted(term, depth?)?),
            Op::Const(_) if has_names(term.sort()) => _ = found.insert(term),
            Op::Var(_) | Op::Bound(..) if has_names(term.sort()) => {
                found.extend(depth.and_then(|depth| hoisted(term, depth)));
            }
            Op::Spec(id, _) => todo.push((specs[id.0].body?, None)),
            _ => {}
        }
        let inner = depth.map(|depth| depth + u32::from(term.is_quantifier()));
        todo.extend(term.args().iter().rev().map(|&arg| (arg, inner)));
    }
    Some(found.into_iter().collect())
}

/// A quantified variable by its number, 0 being the one in question; none for the integer 0.
type Unknown = Option<usize>;

/// An unknown plus a term.
type Side = (Unknown, Term);

/// The first side is at most the second.
type Guard = [Side; 2];

struct Search<'a> {
    can_evaluate: &'a mut dyn FnMut(Term) -> bool,
    /// The numbers of the variables that have no value yet, innermost last.
    scope: Vec<usize>,
    last: usize,
    guards: Vec<Guard>,
}

impl Search<'_> {
    /// Gathers comparisons that must hold for `formula` to come out as `wanted`. A strict one
    /// counts as a weak one, since the body tests it again.
    fn collect(&mut self, formula: Term, wanted: bool) {
        match (formula.op(), formula.args(), wanted) {
            _ if formula.is_closed() => {}
            (Op::Not, &[a], _) => self.collect(a, !wanted),
            (Op::And, parts, true) | (Op::Or, parts, false) => {
                parts.iter().for_each(|&part| self.collect(part, wanted));
            }
            (Op::Implies, &[a, b], false) => {
                self.collect(a, true);
                self.collect(b, false);
            }
            (Op::Forall(_), &[body], false) | (Op::Exists(_), &[body], true) => {
                self.last += 1;
                self.scope.push(self.last);
                self.collect(body, wanted);
                self.scope.pop();
            }
            (Op::Le | Op::Lt, &[a, b], true) | (Op::Le | Op::Lt, &[b, a], false) => {
                self.guard(a, b)
            }
            (Op::Eq, &[a, b], true) if a.sort() == Sort::Int => {
                self.guard(a, b);
                self.guard(b, a);
            }
            _ => {}
        }
    }

    fn guard(&mut self, small: Term, large: Term) {
        if let (Some(small), Some(large)) = (self.side(small), self.side(large)) {
            self.guards.push([small, large]);
        }
    }

    fn side(&mut self, term: Term) -> Option<Side> {
        if let Some(known) = hoisted(term, self.scope.len() as u32 - 1) {
            return (self.can_evaluate)(known).then_some((None, known));
        }
        match (term.op(), term.args()) {
            (Op::Bound(index, _), _) => {
                Some((Some(*self.scope.iter().nth_back(*index as usize)?), Term::int(0)))
            }
            (op @ (Op::Add | Op::Sub), &[a, b]) => match (op, self.side(a)?, self.side(b)?) {
                (Op::Sub, (unknown, a), (None, b)) => Some((unknown, a.minus(b))),
                (Op::Add, (unknown, a), (None, b)) | (Op::Add, (None, a), (unknown, b)) => {
                    Some((unknown, a.plus(b)))
                }
                _ => None,
            },
            _ => None,
        }
    }
}

/// The upper or lower bound on the variable that the shortest chains of guards give.
fn bound(guards: &[Guard], is_upper: bool) -> Option<Term> {
    let tightest = if is_upper { Op::Min } else { Op::Max };
    let mut known = OrderedMap::from_iter([(None, Term::int(0))]);
    while !known.contains_key(&Some(0)) {
        let mut next = OrderedMap::<Unknown, Term>::default();
        for &[small, large] in guards {
            let ((own, offset), (other, beyond)) =
                if is_upper { (small, large) } else { (large, small) };
            if let Some(limit) = known.get(&other).filter(|_| !known.contains_key(&own)) {
                let limit = limit.plus(beyond).minus(offset);
                let both = |old: &mut Term| *old = Term::folded(tightest.clone(), &[*old, limit]);
                next.entry(own).and_modify(both).or_insert(limit);
            }
        }
        if next.is_empty() {
            return None;
        }
        known.extend(next);
    }
    known.get(&Some(0)).copied()
}
