use super::{Error, Int};

pub const ZERO: Int = Int::Finite(0);

pub fn finite(n: Int) -> Result<i64, Error> {
    match n {
        Int::Finite(n) => Ok(n),
        Int::Inf => Err(Error::Assumption),
    }
}

pub fn add(a: Int, b: Int) -> Result<Int, Error> {
    match (a, b) {
        (Int::Finite(a), Int::Finite(b)) => fitting(a.checked_add(b)),
        _ => Ok(Int::Inf),
    }
}

pub fn sub(a: Int, b: Int) -> Result<Int, Error> {
    match (a, finite(b)?) {
        (Int::Finite(a), b) => fitting(a.checked_sub(b)),
        (Int::Inf, _) => Ok(Int::Inf),
    }
}

/// The difference of two counts, which stops at 0.
pub fn less(a: Int, b: Int) -> Int {
    match (a, b) {
        (Int::Inf, _) => Int::Inf,
        (_, Int::Inf) => ZERO,
        (Int::Finite(a), Int::Finite(b)) => Int::Finite(a.saturating_sub(b).max(0)),
    }
}
