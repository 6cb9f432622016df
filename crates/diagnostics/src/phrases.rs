//! Bits of English that many messages need.

use std::borrow::Borrow;

/// `1 value`, `2 values`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a`, `a or b`, `a, b or c`
pub fn alternatives(options: &[impl Borrow<str>]) -> String {
    match options {
        [rest @ .., last] if !rest.is_empty() => {
            format!("{} or {}", rest.join(", "), last.borrow())
        }
        _ => options.concat(),
    }
}
