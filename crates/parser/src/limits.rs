//! How large input may be. Later passes recurse over trees, so their depth is bounded here.

use diagnostics::{Code, Diagnostic, Span};

/// Tokens in a program, over all its files. It bounds the memory of every phase.
pub const TOKENS: usize = 3_000_000;
/// What [`TOKENS`] counts, in a message.
pub const TOKENS_ARE: &str = "words and symbols in one program";
/// Brackets of any kind that are open at once.
pub const BRACKETS: usize = 1_024;
/// Levels of a tree. Each link of an operator chain, `else if` chain or literal is one.
pub const DEPTH: usize = 4_096;
/// Levels of arrays within arrays.
pub const DIMENSIONS: usize = 32;
/// Characters in an integer literal.
pub const DIGITS: usize = 10_000;
/// Bytes in a string literal.
pub const STRING_BYTES: usize = 1 << 20;
/// Characters in a name.
pub const NAME_LENGTH: usize = 1_024;
/// Effects and operators in a protocol, once its counts are written out.
pub const PROTOCOL_SIZE: usize = 50_000;
/// Classes in one line of descent.
pub const INHERITANCE: usize = 256;
/// Files in a chain of imports, beside the first.
pub const IMPORTS: usize = 256;
/// Errors reported for one file.
pub const ERRORS: usize = 100;

/// The error for a place that has more than `limit` of `what`.
pub fn exceeded(span: Span, limit: usize, what: &str) -> Diagnostic {
    Diagnostic::new(Code::Limit, span, format!("more than {limit} {what}"))
}
