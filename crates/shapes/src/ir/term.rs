//! Terms in normal form, so that equal sums and equal unions are written alike.

use std::collections::BTreeMap;
use std::sync::Arc;

use logic::BigInt;
use num_traits::{One, Zero};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Int,
    Pointer,
    Set,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    pub id: usize,
    pub sort: Sort,
    /// Whether a proof may choose its value, as for a name that only a goal has.
    pub open: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    /// The number, and the null pointer.
    Zero,
    Var(Var),
    /// Neither zero nor a lone variable.
    Sum(Arc<Sum>),
    /// Not a lone variable.
    Union(Arc<Union>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sum {
    pub constant: BigInt,
    /// No factor is zero.
    pub parts: BTreeMap<Var, BigInt>,
}

/// Both lists are sorted, and have nothing twice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Union {
    pub elements: Vec<Term>,
    pub sets: Vec<Var>,
}

/// Anything with terms in it.
pub trait Terms: Sized {
    /// Replaces at once each variable for which `value_of` has a term.
    fn substitute(&self, value_of: &mut impl FnMut(Var) -> Option<Term>) -> Self;

    fn visit(&self, found: &mut impl FnMut(Var));

    fn replace(&self, var: Var, value: &Term) -> Self {
        self.substitute(&mut |other| (other == var).then(|| value.clone()))
    }

    /// In order of appearance, each once.
    fn vars(&self) -> Vec<Var> {
        let mut vars = logic::OrderedSet::default();
        self.visit(&mut |var| _ = vars.insert(var));
        vars.into_iter().collect()
    }

    fn find_var(&self, wanted: impl Fn(Var) -> bool) -> Option<Var> {
        let mut first = None;
        self.visit(&mut |var| first = first.or(wanted(var).then_some(var)));
        first
    }

    fn mentions(&self, var: Var) -> bool {
        self.find_var(|other| other == var).is_some()
    }

    fn is_open(&self) -> bool {
        self.find_var(|var| var.open).is_some()
    }
}

impl<T: Terms> Terms for Vec<T> {
    fn substitute(&self, value_of: &mut impl FnMut(Var) -> Option<Term>) -> Self {
        self.iter().map(|part| part.substitute(value_of)).collect()
    }

    fn visit(&self, found: &mut impl FnMut(Var)) {
        self.iter().for_each(|part| part.visit(found));
    }
}

impl Var {
    pub fn new(id: usize, sort: Sort) -> Self {
        Self { id, sort, open: false }
    }
}

impl Sum {
    fn add(&mut self, factor: &BigInt, term: &Term) {
        let mut add_part = |var: Var, amount: BigInt| {
            let total = self.parts.remove(&var).unwrap_or_default() + amount;
            if !total.is_zero() {
                self.parts.insert(var, total);
            }
        };
        match term {
            Term::Zero | Term::Union(_) => {}
            Term::Var(var) => add_part(*var, factor.clone()),
            Term::Sum(sum) => {
                sum.parts.iter().for_each(|(var, amount)| add_part(*var, factor * amount));
                self.constant += factor * &sum.constant;
            }
        }
    }

    fn into_term(self) -> Term {
        match self.parts.first_key_value() {
            _ if !self.constant.is_zero() || self.parts.len() > 1 => Term::Sum(self.into()),
            None => Term::Zero,
            Some((var, factor)) if factor.is_one() => Term::Var(*var),
            Some(_) => Term::Sum(self.into()),
        }
    }
}

impl Term {
    pub fn number(n: impl Into<BigInt>) -> Self {
        Sum { constant: n.into(), ..Sum::default() }.into_term()
    }

    /// The sum of integers, each times its factor.
    pub fn sum<'a>(parts: impl IntoIterator<Item = (i32, &'a Term)>) -> Self {
        let mut sum = Sum::default();
        parts.into_iter().for_each(|(factor, term)| sum.add(&factor.into(), term));
        sum.into_term()
    }

    /// The union of the sets among `parts`, with the other parts as elements.
    pub fn union(parts: impl IntoIterator<Item = Term>) -> Self {
        let mut union = Union::default();
        for part in parts {
            match part {
                Self::Union(other) => {
                    union.elements.extend(other.elements.iter().cloned());
                    union.sets.extend(&other.sets);
                }
                Self::Var(var) if var.sort == Sort::Set => union.sets.push(var),
                element => union.elements.push(element),
            }
        }
        union.elements.sort();
        union.elements.dedup();
        union.sets.sort();
        union.sets.dedup();
        match (&union.elements[..], &union.sets[..]) {
            ([], &[only]) => Self::Var(only),
            _ => Self::Union(union.into()),
        }
    }

    /// The elements and the set variables that a set is the union of.
    pub fn as_union(&self) -> (&[Term], &[Var]) {
        match self {
            Self::Union(union) => (&union.elements, &union.sets),
            Self::Var(var) => (&[], std::slice::from_ref(var)),
            Self::Zero | Self::Sum(_) => (&[], &[]),
        }
    }

    pub fn as_var(&self) -> Option<Var> {
        if let Self::Var(var) = self { Some(*var) } else { None }
    }

    pub fn sort(&self) -> Sort {
        match self {
            Self::Var(var) => var.sort,
            Self::Zero | Self::Sum(_) => Sort::Int,
            Self::Union(_) => Sort::Set,
        }
    }

    /// `self - other`, if that is the same for all values of the variables.
    pub fn excess_over(&self, other: &Term) -> Option<BigInt> {
        if self == other {
            return Some(BigInt::ZERO);
        }
        if !matches!(self, Self::Sum(_)) && !matches!(other, Self::Sum(_)) {
            return None;
        }
        match Self::sum([(1, self), (-1, other)]) {
            Self::Sum(sum) if sum.parts.is_empty() => Some(sum.constant.clone()),
            _ => None,
        }
    }

    /// The value of `var`, in the other variables, at which `self` and `other` are equal.
    pub fn solve_for(&self, other: &Term, var: Var) -> Option<Term> {
        for (lone, value) in [(self, other), (other, self)] {
            if *lone == Self::Var(var) && !value.mentions(var) {
                return Some(value.clone());
            }
        }
        if self.sort() == Sort::Set {
            return None;
        }
        let mut difference = Sum::default();
        difference.add(&BigInt::one(), self);
        difference.add(&-BigInt::one(), other);
        let factor = -difference.parts.remove(&var)?;
        for amount in difference.parts.values_mut().chain([&mut difference.constant]) {
            (&*amount % &factor).is_zero().then_some(())?;
            *amount /= &factor;
        }
        Some(difference.into_term())
    }
}

impl Terms for Term {
    fn substitute(&self, value_of: &mut impl FnMut(Var) -> Option<Term>) -> Self {
        match self {
            Self::Zero => Self::Zero,
            Self::Var(var) => value_of(*var).unwrap_or(Self::Var(*var)),
            Self::Sum(old) => {
                let mut sum = Sum { constant: old.constant.clone(), ..Sum::default() };
                for (var, factor) in &old.parts {
                    sum.add(factor, &Self::Var(*var).substitute(value_of));
                }
                sum.into_term()
            }
            Self::Union(old) => {
                let parts = old.elements.iter().cloned().chain(old.sets.iter().map(|&v| v.into()));
                Self::union(parts.map(|part| part.substitute(value_of)))
            }
        }
    }

    fn visit(&self, found: &mut impl FnMut(Var)) {
        match self {
            Self::Zero => {}
            Self::Var(var) => found(*var),
            Self::Sum(sum) => sum.parts.keys().for_each(|var| found(*var)),
            Self::Union(union) => {
                union.elements.visit(found);
                union.sets.iter().for_each(|var| found(*var));
            }
        }
    }
}

impl From<Var> for Term {
    fn from(var: Var) -> Self {
        Self::Var(var)
    }
}
