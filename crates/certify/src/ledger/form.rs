//! Weighted sums of atoms. Whatever would overflow has no form.

use std::rc::Rc;

/// An integer term that is no sum. Those of later statements are the greater, and are expressed by
/// the lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub age: Age,
    pub id: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Age {
    /// One more than the number of the last unknown in the term.
    pub unknown: u32,
    pub height: u32,
}

#[derive(Clone, Default, PartialEq)]
pub struct Form {
    /// Ascending, and no weight is 0.
    pub parts: Rc<[(Atom, i64)]>,
    pub constant: i64,
}

impl Form {
    pub fn number(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn alone(atom: Atom) -> Self {
        Self { parts: [(atom, 1)].into(), constant: 0 }
    }

    pub fn top(&self) -> Option<(Atom, i64)> {
        self.parts.last().copied()
    }

    pub fn weight(&self, atom: Atom) -> i64 {
        self.parts.binary_search_by_key(&atom, |it| it.0).map_or(0, |at| self.parts[at].1)
    }

    /// `self + factor * other`
    pub fn plus(&self, factor: i64, other: &Self) -> Option<Self> {
        let mut parts = self.parts.to_vec();
        for &(atom, weight) in other.parts.iter() {
            let more = multiply_add(0, factor, weight)?;
            match parts.binary_search_by_key(&atom, |it| it.0) {
                Ok(at) => parts[at].1 = multiply_add(parts[at].1, 1, more)?,
                Err(at) => parts.insert(at, (atom, more)),
            }
        }
        parts.retain(|part| part.1 != 0);
        Some(Self {
            parts: parts.into(),
            constant: multiply_add(self.constant, factor, other.constant)?,
        })
    }

    pub fn times(&self, factor: i64) -> Option<Self> {
        Self::default().plus(factor, self)
    }
}

/// `a + b * c`, if it can be negated too.
pub fn multiply_add(a: i64, b: i64, c: i64) -> Option<i64> {
    b.checked_mul(c)?.checked_add(a).filter(|&result| result > i64::MIN)
}
