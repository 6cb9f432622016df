//! How quantities change from one turn of a loop or recursion to the next, and over many turns.

use logic::{BigInt, Linear, Op, Sort, Term, Var};

use super::cases::{Case, replace};
use super::form::{self, bag_of, constant, envelope, factor, form, is_zero, measures, minus};

/// Says whether a term is the same in every turn.
pub(super) type Fixed<'a> = &'a dyn Fn(Term) -> bool;

/// An integer or multiset, and what a turn adds to it in each case.
#[derive(Clone)]
pub(super) struct Quantity {
    pub value: Linear,
    pub sort: Sort,
    pub steps: Vec<Linear>,
}

/// An integer, or an array by its length, that moves in steps of one size and so counts turns.
pub(super) struct Clock {
    pub var: Var,
    pub step: BigInt,
}

impl Quantity {
    /// The measures of `params`, which have the values `next` after a turn.
    pub fn all(params: &[Var], next: &[Case]) -> Vec<Self> {
        let measures = params.iter().flat_map(|&param| measures(param.into()));
        measures.map(|measure| Self::of(measure, params, next)).collect()
    }

    pub fn of(term: Term, params: &[Var], next: &[Case]) -> Self {
        let step = |case: &Case| minus(form(replace(term, params, case)), &form(term));
        Self { value: form(term), sort: term.sort(), steps: next.iter().map(step).collect() }
    }

    /// The steps that occur, and their least and greatest.
    pub fn likely_steps(&self) -> Vec<Linear> {
        let mut steps = Vec::new();
        for step in self.steps.iter().cloned().chain(envelope(&self.steps)) {
            if !steps.contains(&step) {
                steps.push(step);
            }
        }
        steps
    }

    fn plus(&self, n: &BigInt, other: &Self) -> Self {
        let add = |a: &Linear, b: &Linear| a.clone().plus(n.clone(), b);
        let steps = self.steps.iter().zip(&other.steps).map(|(a, b)| add(a, b)).collect();
        Self { value: add(&self.value, &other.value), sort: self.sort, steps }
    }

    /// How far it is from changing alike in every turn, and from not changing.
    fn disorder(&self, fixed: Fixed) -> (usize, usize) {
        let varying = self.steps.iter().flat_map(Linear::parts).filter(|(part, _)| !fixed(*part));
        (
            varying.count(),
            self.steps.iter().filter(|step| Some(*step) != self.steps.first()).count(),
        )
    }

    /// `other` in this quantity's sort: a number as so many of each resource that this one spends.
    fn partners(&self, other: &Self) -> Vec<Self> {
        let lifted = |resource: Term| Self {
            value: form::single(resource, &other.value),
            sort: Sort::Bag,
            steps: other.steps.iter().map(|step| form::single(resource, step)).collect(),
        };
        let resources: logic::OrderedSet<_> = self.steps.iter().flat_map(form::resources).collect();
        match (self.sort, other.sort) {
            (a, b) if a == b => vec![other.clone()],
            (Sort::Bag, _) => resources.into_iter().map(lifted).collect(),
            _ => Vec::new(),
        }
    }

    /// The multiples of `partner` that cancel something in a step, or between two steps.
    fn cancelling(&self, partner: &Self) -> Vec<BigInt> {
        let zero = Linear::default();
        let pairs: Vec<_> = self.steps.iter().zip(&partner.steps).chain([(&zero, &zero)]).collect();
        let mut multiples = Vec::new();
        for (index, (ours, theirs)) in pairs.iter().enumerate() {
            for (our_other, their_other) in &pairs[index + 1..] {
                let (ours, theirs) =
                    (minus((*ours).clone(), our_other), minus((*theirs).clone(), their_other));
                let parts = theirs.parts().map(|(part, n)| (factor(&ours, part), n));
                for (a, b) in parts.chain([(ours.constant.clone(), &theirs.constant)]) {
                    if a != BigInt::ZERO
                        && *b != BigInt::ZERO
                        && &a % b == BigInt::ZERO
                        && !multiples.contains(&-(&a / b))
                    {
                        multiples.push(-(a / b));
                    }
                }
            }
        }
        multiples
    }
}

/// Sums of `quantities` that change more evenly than their first part, such as
/// `left + {token: spent}`. Each comes with the position of that part.
pub(super) fn combinations(quantities: &[Quantity], fixed: Fixed) -> Vec<(usize, Quantity)> {
    const MOST_QUANTITIES: usize = 16;
    let quantities = &quantities[..quantities.len().min(MOST_QUANTITIES)];
    let mut found = Vec::new();
    for (lead, quantity) in quantities.iter().enumerate() {
        let mut whole = quantity.clone();
        for other in quantities.iter().enumerate().filter(|(at, _)| *at != lead).map(|each| each.1)
        {
            found.extend(evened(quantity, other, fixed).map(|pair| (lead, pair)));
            whole = evened(&whole, other, fixed).unwrap_or(whole);
        }
        if whole.value != quantity.value
            && found.iter().all(|(_, known)| known.value != whole.value)
        {
            found.push((lead, whole));
        }
    }
    found
}

fn evened(quantity: &Quantity, other: &Quantity, fixed: Fixed) -> Option<Quantity> {
    let mut best = None;
    for partner in quantity.partners(other) {
        let so_far: &Quantity = best.as_ref().unwrap_or(quantity);
        let sums = so_far.cancelling(&partner).into_iter().map(|n| so_far.plus(&n, &partner));
        let calmest = sums.min_by_key(|sum| sum.disorder(fixed));
        best = calmest.filter(|sum| sum.disorder(fixed) < so_far.disorder(fixed)).or(best);
    }
    best
}

impl Clock {
    pub fn all(params: &[Var], next: &[Case]) -> Vec<Self> {
        let clock = |&var: &Var| {
            let measure =
                *measures(var.into()).first().filter(|measure| measure.sort() == Sort::Int)?;
            let steps = Quantity::of(measure, params, next).steps;
            let step = steps.iter().find(|step| !is_zero(step))?;
            let is_even = steps.iter().all(|each| each == step || is_zero(each));
            Some(Self { var, step: step.as_constant().filter(|_| is_even)?.clone() })
        };
        params.iter().filter_map(clock).collect()
    }

    fn reading(value: Term) -> Linear {
        form(if value.sort() == Sort::Int { value } else { value.length() })
    }

    /// The values of the clock at which one of `tests` comes out the other way.
    pub fn ends(&self, tests: &[Term], fixed: Fixed) -> Vec<Term> {
        let now = Self::reading(self.var.into());
        let end = |test: &Term| {
            let gap = gap(*test)?;
            let sign = factor(&gap, now.term());
            let rises = &sign * &self.step > BigInt::ZERO;
            let overshoot = match test.op() {
                Op::Le if rises => 1,
                Op::Lt if !rises => -1,
                _ => 0,
            };
            let end = now.clone().plus(sign.clone(), &minus(constant(overshoot), &gap)).term();
            match self.var.sort.element() {
                _ if sign.bits() != 1 || !fixed(end) => None,
                Some(element) => Some(Term::new(Op::EmptyArray(element), [])),
                None => Some(end),
            }
        };
        let ends: logic::OrderedSet<_> = tests.iter().filter_map(end).collect();
        ends.into_iter().take(3).collect()
    }

    /// The sum of `step` over the turns in which the clock goes `from` one value `to` another.
    pub fn total(&self, step: &Linear, from: Term, to: Term, fixed: Fixed) -> Option<Linear> {
        let distance = minus(Self::reading(to), &Self::reading(from));
        let times = |n: &BigInt| {
            if n % &self.step == BigInt::ZERO {
                return Linear::default().plus(n / &self.step, &distance);
            }
            let turns = Term::new(Op::Div, [distance.term(), Term::int(self.step.clone())]);
            Linear::default().plus(n.clone(), &Linear::of(turns))
        };
        let scaled = |part: Term, n: &BigInt| match part.as_const() {
            Some(_) => times(n),
            None => {
                let turns = Term::folded(Op::Mul, &[times(&1.into()).term(), part]);
                Linear::default().plus(n.clone(), &Linear::of(turns))
            }
        };
        step.parts().try_fold(times(&step.constant), |sum, (part, n)| {
            Some(match (part.op(), part.args()) {
                (Op::Single, &[resource, count]) if fixed(part) => {
                    sum.plus(1, &form::single(resource, &scaled(count, n)))
                }
                (Op::Single, &[element, count]) if count.as_const().is_some() => {
                    if follows_another(part, step) {
                        sum
                    } else {
                        sum.plus(n.clone(), &self.elements(element, from, to, fixed)?)
                    }
                }
                _ if part.sort() == Sort::Int && fixed(part) => sum.plus(1, &scaled(part, n)),
                _ => return None,
            })
        })
    }

    /// The multiset of the array elements that `element` runs through.
    fn elements(&self, element: Term, from: Term, to: Term, fixed: Fixed) -> Option<Linear> {
        let (array, index) = read_from(element)?;
        if array.as_var() == Some(self.var) {
            return Some(minus(form(bag_of(from)), &form(bag_of(to))));
        }
        let [first, next] = [from, to].map(|value| form(replace(index, &[self.var], &[value])));
        let direction = factor(&form(index), self.var.into()) * &self.step;
        let [low, high] = match i32::try_from(direction) {
            _ if !fixed(array) || !fixed(replace(index, &[self.var], &[Term::int(0)])) => {
                return None;
            }
            Ok(1..) => [first, next],
            Ok(-1) => [next, first].map(|end| end.plus(1, &constant(1))),
            _ => return None,
        };

        let array = if *array.op() == Op::MapFromStr { array.args()[0] } else { array };
        Some(form(bag_of(Term::new(Op::Slice, [array, low.term(), high.term()]))))
    }
}

/// The array and the index that a resource, or its name, is read from.
fn read_from(element: Term) -> Option<(Term, Term)> {
    let read = if *element.op() == Op::FromStr { element.args()[0] } else { element };
    (*read.op() == Op::Read).then(|| (read.args()[0], read.args()[1]))
}

/// Whether a turn that spends the element `unit` spends the one before it too. The two then lie
/// in one slice.
fn follows_another(unit: Term, step: &Linear) -> bool {
    let cell = |unit: Term| {
        let element = *unit.args().first().filter(|_| *unit.op() == Op::Single)?;
        read_from(element).map(|(array, index)| (array, form(index)))
    };
    let before = cell(unit).map(|(array, index)| (array, minus(index, &constant(1))));
    before.is_some() && step.parts().any(|(other, _)| cell(other) == before)
}

/// For a comparison of integers, the left side less the right.
pub(super) fn gap(test: Term) -> Option<Linear> {
    match (test.op(), test.args()) {
        (Op::Le | Op::Lt | Op::Eq, &[a, b]) if a.sort() == Sort::Int => {
            Some(minus(form(a), &form(b)))
        }
        _ => None,
    }
}
