//! Values, and the evaluation of terms and facts.

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use logic::BigInt;
use num_traits::ToPrimitive;
use rpds::RedBlackTreeSet;

use crate::ir::{Fact, Sort, Term, Var};

/// An integer or an address. `Big` holds only what `Small` cannot.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Number {
    Small(i64),
    Big(Rc<BigInt>),
}

/// Sets share their parts, so that adding one element to a large one is cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Number(Number),
    Set(Rc<RedBlackTreeSet<Number>>),
}

impl Number {
    pub fn new(n: BigInt) -> Self {
        n.to_i64().map_or_else(|| Self::Big(n.into()), Self::Small)
    }

    pub fn to_big(&self) -> BigInt {
        match self {
            Self::Small(n) => (*n).into(),
            Self::Big(n) => (**n).clone(),
        }
    }

    /// `self + factor * n`
    fn plus(&self, factor: &BigInt, n: &Number) -> Self {
        let small = match (self, n) {
            (Self::Small(a), Self::Small(b)) => {
                factor.to_i64().and_then(|factor| factor.checked_mul(*b)?.checked_add(*a))
            }
            _ => None,
        };
        small.map_or_else(|| Self::new(self.to_big() + factor * n.to_big()), Self::Small)
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a.cmp(b),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Value {
    pub const NULL: Value = Value::Number(Number::Small(0));

    pub fn number(n: impl Into<BigInt>) -> Self {
        Self::Number(Number::new(n.into()))
    }

    pub fn pointer(address: usize) -> Self {
        Self::Number(Number::Small(address as i64))
    }

    pub fn set(elements: impl IntoIterator<Item = Number>) -> Self {
        Self::Set(Rc::new(elements.into_iter().collect()))
    }

    /// Zero, null or the empty set.
    pub fn least(sort: Sort) -> Self {
        if sort == Sort::Set { Self::set([]) } else { Self::NULL }
    }

    pub fn as_number(&self) -> Option<&Number> {
        if let Self::Number(n) = self { Some(n) } else { None }
    }

    pub fn as_address(&self) -> Option<usize> {
        if let Self::Number(Number::Small(n)) = self { usize::try_from(*n).ok() } else { None }
    }

    fn into_set(self) -> Option<Rc<RedBlackTreeSet<Number>>> {
        if let Self::Set(set) = self { Some(set) } else { None }
    }

    /// With a `#` before an address.
    pub fn shown_as(&self, sort: Sort) -> String {
        let is_address = sort == Sort::Pointer && *self != Self::NULL;
        format!("{}{self}", if is_address { "#" } else { "" })
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(n) => n.to_big().fmt(f),
            Self::Set(set) => {
                let elements: Vec<_> = set.iter().map(|n| n.to_big().to_string()).collect();
                write!(f, "[{}]", elements.join(", "))
            }
        }
    }
}

impl Term {
    /// None if a variable in it has no value.
    pub fn evaluate(&self, value_of: &impl Fn(Var) -> Option<Value>) -> Option<Value> {
        match self {
            Self::Zero => Some(Value::NULL),
            Self::Var(var) => value_of(*var),
            Self::Sum(sum) => {
                let mut total = Number::Small(0).plus(&sum.constant, &Number::Small(1));
                for (var, factor) in &sum.parts {
                    total = total.plus(factor, value_of(*var)?.as_number()?);
                }
                Some(Value::Number(total))
            }
            Self::Union(union) => {
                let sets = union.sets.iter().map(|var| value_of(*var)?.into_set());
                let mut sets = sets.collect::<Option<Vec<_>>>()?;
                sets.sort_by_key(|set| set.size());
                let mut all = sets.pop().map(Rc::unwrap_or_clone).unwrap_or_default();
                sets.iter().flat_map(|set| set.iter()).for_each(|n| all.insert_mut(n.clone()));
                for element in &union.elements {
                    all.insert_mut(element.evaluate(value_of)?.as_number()?.clone());
                }
                Some(Value::Set(all.into()))
            }
        }
    }
}

impl Fact {
    /// None if a variable in it has no value.
    pub fn evaluate(&self, value_of: &impl Fn(Var) -> Option<Value>) -> Option<bool> {
        let value = |term: &Term| term.evaluate(value_of);
        let truths = |parts: &[Fact]| -> Option<Vec<_>> {
            parts.iter().map(|part| part.evaluate(value_of)).collect()
        };
        Some(match self {
            Self::Equal(a, b) => value(a)? == value(b)?,
            Self::AtMost(a, b) => value(a)?.as_number()? <= value(b)?.as_number()?,
            Self::Subset(a, b) => {
                let (a, b) = (value(a)?.into_set()?, value(b)?.into_set()?);
                a.iter().all(|element| b.contains(element))
            }
            Self::Not(fact) => !fact.evaluate(value_of)?,
            Self::All(parts) => !truths(parts)?.contains(&false),
            Self::Any(parts) => truths(parts)?.contains(&true),
        })
    }
}
