//! What the grammars share in getting past a syntax error, and in telling of it.

use std::borrow::Borrow;
use std::cell::Cell;

use diagnostics::alternatives;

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
pub fn mismatch(wanted: &[impl Borrow<str>], found: &str) -> String {
    match wanted {
        [] => format!("unexpected {found}"),
        _ => format!("expected {}, found {found}", alternatives(wanted)),
    }
}
