//! The house style. Only the white space between tokens changes, and of the old white space only
//! blank lines and the places of comments count.
//!
//! Each language walks its tokens and says what may stand in each gap ([`layout`]); one printer
//! then chooses the line breaks ([`print`]).

mod anf;
mod comments;
mod layout;
mod print;
mod shape;
mod shy;

use diagnostics::{Diagnostic, FileId, Span};

use comments::Word;
use layout::Layout;

/// A `.anf` file in the house style, with `\n` for line ends; or its syntax errors.
pub fn anf(text: &str, file: FileId) -> Result<String, Vec<Diagnostic>> {
    crate::anf::parse(text, file)?;
    Ok(format(text, anf::tokens, anf::file))
}

/// As [`anf()`], for a `.shape` file.
pub fn shape(text: &str, file: FileId) -> Result<String, Vec<Diagnostic>> {
    crate::shape::parse(text, file)?;
    Ok(format(text, shape::tokens, shape::file))
}

/// As [`anf()`], for a `.shy` file.
pub fn shy(text: &str, file: FileId) -> Result<String, Vec<Diagnostic>> {
    crate::shy::parse(text, file)?;
    Ok(format(text, shy::tokens, shy::file))
}

/// The kinds and places of the tokens of a text, with none for its end.
type Tokens<K> = (Vec<K>, Vec<Span>);

fn format<K: Copy + PartialEq>(
    text: &str,
    lex: fn(&str) -> Tokens<K>,
    walk: fn(&mut Layout<K>),
) -> String {
    let (kinds, spans) = lex(text);
    let words = comments::words(text, &spans);
    let mut layout = Layout::new(kinds);
    walk(&mut layout);
    let formatted = print::print(&words, &layout.finish());
    let after = comments::words(&formatted, &lex(&formatted).1);
    assert!(
        words.iter().flat_map(Word::texts).eq(after.iter().flat_map(Word::texts)),
        "formatting would change a token or a comment"
    );
    formatted
}
