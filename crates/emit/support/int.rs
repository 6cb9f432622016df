pub fn neg(a: Int) -> Result<Int, Error> {
    fitting(finite(a)?.checked_neg())
}

pub fn mul(a: Int, b: Int) -> Result<Int, Error> {
    fitting(finite(a)?.checked_mul(finite(b)?))
}

pub fn div(a: Int, b: Int) -> Result<Int, Error> {
    fitting(finite(a)?.checked_div_euclid(divisor(b)?))
}

pub fn rem(a: Int, b: Int) -> Result<Int, Error> {
    // The quotient of the least integer and -1 overflows, but their remainder is 0.
    Ok(of(finite(a)?.checked_rem_euclid(divisor(b)?).unwrap_or(0)))
}

/// Stands for a literal that does not fit.
pub fn too_large() -> Result<Int, Error> {
    Err(Error::Overflow)
}

pub fn of(n: impl Into<i64>) -> Int {
    Int::from(n.into())
}

fn divisor(n: Int) -> Result<i64, Error> {
    if n == ZERO { Err(Error::Assumption) } else { finite(n) }
}

fn fitting(n: Option<i64>) -> Result<Int, Error> {
    n.map(of).ok_or(Error::Overflow)
}
