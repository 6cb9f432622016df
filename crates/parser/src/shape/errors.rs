//! Turns the grammar's failures into messages.

use diagnostics::{Code, Diagnostic};

use super::grammar::{Failure, Wanted};
use super::lexer::{RESERVED, Token, Tokens};
use crate::{faults, limits};

pub fn explain(tokens: &Tokens, mut failures: Vec<Failure>) -> Vec<Diagnostic> {
    failures.sort_by_key(|failure| failure.at);
    failures.dedup_by_key(|failure| failure.at);
    failures.iter().take(limits::ERRORS).map(|failure| unexpected(tokens, failure)).collect()
}

fn unexpected(tokens: &Tokens, failure: &Failure) -> Diagnostic {
    let at = failure.at.min(tokens.kinds.len() - 1);
    let describe = |wanted: &Wanted| match wanted {
        Wanted::Token(spelling) => format!("`{spelling}`"),
        Wanted::Phrase(phrase) => (*phrase).to_owned(),
    };
    let wanted: Vec<_> = failure.wanted.iter().map(describe).collect();
    let found = match &tokens.kinds[at] {
        Token::Fixed(word) => format!("`{word}`"),
        Token::Name(word) | Token::Stack(word) => format!("`{word}`"),
        Token::Number(_) => "a number".into(),
        Token::Text(_) => "a string".into(),
        Token::End => "the end of the file".into(),
    };
    let message = faults::mismatch(&wanted, &found);
    let hint = hint(&tokens.kinds[at.saturating_sub(1)], &tokens.kinds[at], failure);
    Diagnostic {
        hint: hint.map(Into::into),
        ..Diagnostic::new(Code::Syntax, tokens.spans[at], message)
    }
}

fn hint(before: &Token, found: &Token, failure: &Failure) -> Option<&'static str> {
    let wants = |spelling| failure.wanted.contains(&Wanted::Token(spelling));
    let wants_a = |phrase| failure.wanted.contains(&Wanted::Phrase(phrase));
    Some(match found {
        Token::Fixed("=") if wants(":=") => "to assign, write `:=`",
        Token::Fixed("=") if *before == Token::Fixed("=") => "to compare, write a single `=`",
        Token::Fixed("return") => "`return` stands once, after a `;`, at the end of a function",
        Token::Fixed("else") if *before == Token::Fixed(";") => "no `;` stands before `else`",
        Token::Fixed("}") if wants("return") => "a function ends with `return $s`",
        _ if wants("root") => "a pattern or a new shape starts with its root, as in `[root r, …]`",
        _ if wants(".") => "a declaration, a clause and a lemma each end with `.`",
        _ if wants(";") && wants("}") => "statements are separated by `;`, also after a `}`",
        Token::Name(_) if wants_a("a stack variable") => "a stack variable starts with `$`",
        Token::Name(_) if wants_a("a statement") => {
            "declarations open a function, and a call is written `$s := f(…)`"
        }
        Token::Fixed(word) if RESERVED.contains(word) && wants_a("a name") => {
            "this is a reserved word; choose another name"
        }
        _ => return None,
    })
}
