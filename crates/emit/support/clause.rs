use super::Error;

/// An error is a truth that is not known, as that of `a[i] > 0` where there is no `a[i]`.
pub type Truth = Result<bool, Error>;

pub fn check(broken: Error, clause: impl FnOnce() -> Truth) -> Result<(), Error> {
    match clause() {
        Ok(true) => Ok(()),
        Err(Error::Overflow) => Err(Error::Overflow),
        Ok(false) | Err(_) => Err(broken),
    }
}

pub fn all(parts: &[&dyn Fn() -> Truth]) -> Truth {
    decide(false, parts.iter().map(|part| part()))
}

pub fn any(parts: &[&dyn Fn() -> Truth]) -> Truth {
    decide(true, parts.iter().map(|part| part()))
}

pub fn forall<T>(values: impl IntoIterator<Item = T>, body: impl Fn(T) -> Truth) -> Truth {
    decide(false, values.into_iter().map(body))
}

pub fn exists<T>(values: impl IntoIterator<Item = T>, body: impl Fn(T) -> Truth) -> Truth {
    decide(true, values.into_iter().map(body))
}

/// `decisive` if any of `truths` is, even where others are not known.
fn decide(decisive: bool, truths: impl Iterator<Item = Truth>) -> Truth {
    let mut otherwise = Ok(!decisive);
    for truth in truths {
        match truth {
            Ok(truth) if truth == decisive => return Ok(decisive),
            _ => otherwise = otherwise.and(truth),
        }
    }
    otherwise
}
