//! Reads JSON as people save it, and says what is wrong with what is none.

use serde_json::Value as Json;

use crate::typography::{self, Notation, Role};
use crate::{Code, Diagnostic, FileId, Sources, Span};

/// Reading a number takes quadratic time.
const MOST_DIGITS: usize = 100_000;

impl Sources {
    pub fn json(&self, file: FileId) -> Result<Json, Box<Diagnostic>> {
        let text = typography::plain(self[file].text(), Notation::Slashes);
        let place = |at| Span::new(file, at..at);
        if let Some(at) = long_number(&text) {
            let message = format!("more than {MOST_DIGITS} digits in a number");
            let error = Diagnostic::new(Code::Limit, place(at), message);
            return Err(error.hint("let the program compute it").into());
        }
        serde_json::from_str(&text).map_err(|error| {
            let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
            let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let reason = error.to_string();
            let reason = reason.split(" at line ").next().unwrap_or_default();
            let span = place(self[file].text().floor_char_boundary(at));
            if reason.contains("recursion limit") {
                let error = Diagnostic::new(Code::Limit, span, "more than 127 levels of nesting");
                return error
                    .hint("no type is as deep: look for a bracket that is not closed")
                    .into();
            }
            let hint = advice(&text, text.get(at..).unwrap_or_default()).map(String::from);
            let message = format!("this is not JSON: {reason}");
            Diagnostic { hint, ..Diagnostic::new(Code::Syntax, span, message) }.into()
        })
    }
}

/// Where a number starts that has too many digits.
fn long_number(text: &str) -> Option<usize> {
    let mut digits = 0;
    typography::roles(text, Notation::Slashes).find_map(|(at, c, role)| {
        digits = if role == Role::Other && c.is_ascii_digit() { digits + 1 } else { 0 };
        (digits > MOST_DIGITS).then(|| at - MOST_DIGITS)
    })
}

fn advice(text: &str, rest: &str) -> Option<&'static str> {
    Some(match rest.chars().next() {
        _ if text.trim().is_empty() => "it is empty",
        Some('/' | '#') => "JSON has no comments",
        Some('`') => "remove the Markdown fence",
        Some('\'' | '‘' | '’') => "strings stand between `\"` quotes",
        Some('−' | '–') => "a minus is written `-`",
        Some(c) if c.is_alphabetic() => {
            "a word stands in quotes, unless it is `true`, `false` or `null`"
        }
        _ => return None,
    })
}
