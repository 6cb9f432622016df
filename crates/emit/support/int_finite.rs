use super::{Error, Int};

pub const ZERO: Int = 0;

pub fn finite(n: Int) -> Result<i64, Error> {
    Ok(n)
}

pub fn add(a: Int, b: Int) -> Result<Int, Error> {
    a.checked_add(b).ok_or(Error::Overflow)
}

pub fn sub(a: Int, b: Int) -> Result<Int, Error> {
    a.checked_sub(b).ok_or(Error::Overflow)
}

/// The difference of two counts, which stops at 0.
pub fn less(a: Int, b: Int) -> Int {
    a.saturating_sub(b).max(0)
}
