//! Weighted sums of unknowns. Whatever would overflow has no form.

use std::cmp::Ordering;
use std::rc::Rc;

use super::scopes::Scope;

/// A resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    pub id: u32,
    /// Two literals are two resources; any other two points may be one.
    pub is_literal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// The multiset `{point: 1}`.
    One(Point),
    /// What is left of some `bagof(a)`.
    Remainder(u32),
    Unknown(u32, Range),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Range {
    Integers,
    Lengths,
    Multisets,
}

/// How a symbol is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Measure {
    Whole,
    /// Of a multiset.
    Size,
    At(Point),
    /// Of an integer `n`: the multiset `{point: n}`, except that its count may be negative.
    Times(Point),
}

/// Later unknowns are the greater ones, and are expressed by the earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub symbol: Symbol,
    pub measure: Measure,
}

impl Atom {
    pub fn whole(symbol: Symbol) -> Self {
        Self { symbol, measure: Measure::Whole }
    }

    pub fn is_never_negative(self) -> bool {
        !matches!(self.symbol, Symbol::Unknown(_, Range::Integers))
    }

    /// Whether it is an unknown multiset, and not a measure of one.
    pub fn is_multiset(self) -> bool {
        matches!(
            (self.symbol, self.measure),
            (Symbol::Remainder(_) | Symbol::Unknown(_, Range::Multisets), Measure::Whole)
        )
    }

    pub fn is_unknown(self) -> bool {
        !matches!(self.symbol, Symbol::One(_))
    }
}

/// A sum of integers; or, with no constant, of whole multisets, read at each resource alike.
#[derive(Clone, Debug, Default)]
pub struct Form {
    /// Ascending, and no weight is 0.
    parts: Rc<[(Atom, i64)]>,
    pub constant: i64,
    /// Where the facts hold that it was worked out from.
    pub scope: Scope,
}

impl Form {
    pub fn number(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn of(symbol: Symbol) -> Self {
        Self::alone(Atom::whole(symbol))
    }

    pub fn alone(atom: Atom) -> Self {
        Self { parts: [(atom, 1)].into(), ..Self::default() }
    }

    pub fn within(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    /// The same, where it also rests on a fact of `scope`.
    pub fn held_in(self, scope: Scope) -> Self {
        Self { scope: scope.max(self.scope), ..self }
    }

    pub fn parts(&self) -> &[(Atom, i64)] {
        &self.parts
    }

    pub fn top(&self) -> Option<(Atom, i64)> {
        self.parts.last().copied()
    }

    pub fn weight(&self, atom: Atom) -> i64 {
        let at = self.parts.binary_search_by_key(&atom, |part| part.0);
        at.map_or(0, |at| self.parts[at].1)
    }

    pub fn as_number(&self) -> Option<i64> {
        self.parts.is_empty().then_some(self.constant)
    }

    /// `self + factor * other`
    pub fn plus(&self, factor: i64, other: &Self) -> Option<Self> {
        let mut parts = Vec::with_capacity(self.parts.len() + other.parts.len());
        let mut ours = self.parts.iter().copied().peekable();
        for &(atom, weight) in other.parts() {
            parts.extend(std::iter::from_fn(|| ours.next_if(|part| part.0 < atom)));
            let own = ours.next_if(|part| part.0 == atom).map_or(0, |part| part.1);
            let weight = scaled_sum(own, factor, weight)?;
            parts.extend((weight != 0).then_some((atom, weight)));
        }
        parts.extend(ours);
        let constant = scaled_sum(self.constant, factor, other.constant)?;
        Some(Self { parts: parts.into(), constant, scope: self.scope.max(other.scope) })
    }

    pub fn times(&self, factor: i64) -> Option<Self> {
        Self::default().plus(factor, self)
    }

    /// A positive multiple of `self` and some multiple of `other`, in whose sum `atom` cancels.
    /// That second factor is negative exactly if `atom` has one sign in both.
    pub fn without(&self, atom: Atom, other: &Self) -> Option<Self> {
        let (ours, theirs) = (self.weight(atom), other.weight(atom));
        let factor = if theirs > 0 { -ours } else { ours };
        match theirs.abs() {
            0 => None,
            1 => self.plus(factor, other),
            scale => self.times(scale)?.plus(factor, other),
        }
    }

    /// The size of this sum of multisets or its count of one resource; or this sum of integers as
    /// so many of one resource.
    pub fn measured(&self, measure: Measure) -> Option<Self> {
        use Measure::{At, Size, Times, Whole};
        let (mut parts, mut constant, mut numbers) = (Vec::new(), 0, Vec::new());
        if let Times(point) = measure {
            let ones = (Atom::whole(Symbol::One(point)), self.constant);
            parts.extend((self.constant != 0).then_some(ones));
        }
        let counts = |point: Point| match measure {
            At(other) if other != point => (point.is_literal && other.is_literal).then_some(false),
            _ => Some(true),
        };
        for &(Atom { symbol, measure: own }, weight) in self.parts() {
            match (symbol, own, measure) {
                (Symbol::One(point), Whole, At(_) | Size) if let Some(counts) = counts(point) => {
                    constant = scaled_sum(constant, counts.into(), weight)?
                }
                (_, Times(point), At(_) | Size) => {
                    numbers.extend(counts(point)?.then_some((Self::of(symbol), weight)))
                }
                (_, Whole, _) => parts.push((Atom { symbol, measure }, weight)),
                _ => return None,
            }
        }
        let rest = Self { parts: parts.into(), constant, scope: self.scope };
        numbers.iter().try_fold(rest, |sum, (number, weight)| sum.plus(*weight, number))
    }

    /// Whether it is at least 0 whatever the unknowns are.
    pub fn is_plainly_at_least_zero(&self) -> bool {
        let least = |sum: i64, &(atom, weight): &(Atom, i64)| match weight.cmp(&0) {
            Ordering::Greater if atom.is_never_negative() => Some(sum),
            // `{c: 1}` holds at most 1 of anything.
            Ordering::Less if !atom.is_unknown() => sum.checked_add(weight),
            _ => None,
        };
        self.parts.iter().rev().try_fold(self.constant, least).is_some_and(|least| least >= 0)
    }

    /// A form that is at most 0 and at most this one.
    pub fn negative_part(&self) -> Option<Self> {
        self.parts.iter().all(|part| part.0.is_never_negative()).then(|| Self {
            parts: self.parts.iter().copied().filter(|part| part.1 < 0).collect(),
            constant: self.constant.min(0),
            scope: self.scope,
        })
    }
}

/// `a + factor * b`, unless that or its negation overflows.
fn scaled_sum(a: i64, factor: i64, b: i64) -> Option<i64> {
    a.checked_add(factor.checked_mul(b)?).filter(|&sum| sum != i64::MIN)
}
