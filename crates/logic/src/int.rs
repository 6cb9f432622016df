//! Unbounded integers, with one more value above them all.

use std::fmt;
use std::ops::Add;

use num_bigint::BigInt;
use num_traits::{Euclid, Signed, ToPrimitive, Zero};

/// An operation that returns `None` has no result for those arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Int {
    Finite(BigInt),
    Inf,
}

impl Int {
    pub const ZERO: Int = Int::Finite(BigInt::ZERO);

    pub fn finite(&self) -> Option<&BigInt> {
        match self {
            Self::Finite(n) => Some(n),
            Self::Inf => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.finite().is_some_and(Zero::is_zero)
    }

    pub fn is_negative(&self) -> bool {
        self.finite().is_some_and(Signed::is_negative)
    }

    pub fn to_usize(&self) -> Option<usize> {
        self.finite()?.to_usize()
    }

    pub fn to_i64(&self) -> Option<i64> {
        self.finite()?.to_i64()
    }

    pub fn checked_sub(&self, other: &Int) -> Option<Int> {
        let other = other.finite()?;
        Some(self.finite().map_or(Self::Inf, |n| Self::Finite(n - other)))
    }

    pub fn checked_neg(&self) -> Option<Int> {
        self.finite().map(|n| Self::Finite(-n))
    }

    pub fn checked_mul(&self, other: &Int) -> Option<Int> {
        Some(Self::Finite(self.finite()? * other.finite()?))
    }

    /// Euclidean: the remainder that goes with it is never negative.
    pub fn checked_div(&self, other: &Int) -> Option<Int> {
        let divisor = other.finite().filter(|n| !n.is_zero())?;
        Some(Self::Finite(self.finite()?.div_euclid(divisor)))
    }

    pub fn checked_rem(&self, other: &Int) -> Option<Int> {
        let divisor = other.finite().filter(|n| !n.is_zero())?;
        Some(Self::Finite(self.finite()?.rem_euclid(divisor)))
    }

    /// The difference of two counts: cut off at 0, and `inf` stays `inf`.
    pub fn cut_off_sub(&self, other: &Int) -> Int {
        match (self, other) {
            (Self::Inf, _) => Self::Inf,
            (Self::Finite(a), Self::Finite(b)) if a > b => Self::Finite(a - b),
            _ => Self::ZERO,
        }
    }
}

impl Add for &Int {
    type Output = Int;

    fn add(self, other: &Int) -> Int {
        match (self, other) {
            (Int::Finite(a), Int::Finite(b)) => Int::Finite(a + b),
            _ => Int::Inf,
        }
    }
}

impl<N: Into<BigInt>> From<N> for Int {
    fn from(n: N) -> Self {
        Self::Finite(n.into())
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(n) => n.fmt(f),
            Self::Inf => f.write_str("inf"),
        }
    }
}
