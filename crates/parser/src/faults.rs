//! What the grammars share in getting past a syntax error, and in telling of it.

use std::cell::Cell;

use crate::limits;

/// How much skipping there has been. A fault at each of many levels has all that is inside skipped
/// again, so past a bound parsing stops at the next one.
#[derive(Default)]
pub struct Skipped(Cell<usize>);

impl Skipped {
    pub fn note(&self, tokens: usize) {
        /// An error costs about as much as to skip this many tokens.
        const ERROR: usize = 100;
        self.0.update(|so_far| so_far + tokens + ERROR);
    }

    pub fn is_too_much(&self) -> bool {
        self.0.get() > 4 * limits::TOKENS.most
    }
}

/// ``expected `a`, `b` or `c`, found `d` ``
pub fn mismatch(wanted: &[impl AsRef<str>], found: &str) -> String {
    match &wanted.iter().map(AsRef::as_ref).collect::<Vec<_>>()[..] {
        [] => format!("unexpected {found}"),
        [only] => format!("expected {only}, found {found}"),
        [rest @ .., last] => format!("expected {} or {last}, found {found}", rest.join(", ")),
    }
}
