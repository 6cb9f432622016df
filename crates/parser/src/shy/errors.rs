//! Turns the grammar's failures into messages.

use chumsky::error::RichPattern;
use diagnostics::{Code, Diagnostic};

use super::grammar::Failure;
use super::lexer::Token::*;
use super::lexer::Tokens;
use crate::{faults, limits};

pub fn explain(tokens: &Tokens, mut failures: Vec<Failure>) -> Vec<Diagnostic> {
    failures.sort_by_key(|failure| failure.span().start);
    failures.dedup_by_key(|failure| failure.span().start);
    failures.iter().take(limits::ERRORS).map(|failure| unexpected(tokens, failure)).collect()
}

fn unexpected(tokens: &Tokens, failure: &Failure) -> Diagnostic {
    let at = failure.span().start;
    let mut wanted: Vec<_> = failure.expected().filter_map(describe).collect();
    wanted.sort_by_key(|it| (it.starts_with('`'), it.clone()));
    wanted.dedup();
    let hint = hint(tokens, at, |phrase| wanted.iter().any(|it| it == phrase));
    let found = match tokens.kind(at) {
        None => "the end of the file".into(),
        Some(Header) => format!("the definition of `{}`", tokens.text(at)),
        Some(_) => format!("`{}`", tokens.text(at)),
    };
    let message = faults::mismatch(&wanted, &found);
    let hint = hint.map(String::from);
    Diagnostic { hint, ..Diagnostic::new(Code::Syntax, tokens.span(at), message) }
}

fn describe(pattern: &RichPattern<super::lexer::Token>) -> Option<String> {
    match pattern {
        RichPattern::Token(token) => token.spelling().map(|text| format!("`{text}`")),
        RichPattern::Label(label) => Some(label.to_string()),
        _ => None,
    }
}

fn hint(tokens: &Tokens, at: usize, wants: impl Fn(&str) -> bool) -> Option<&'static str> {
    let before = at.checked_sub(1).and_then(|at| tokens.kind(at));
    let is_operators = || tokens.text(at).chars().all(|c| "XFG".contains(c));
    Some(match tokens.kind(at) {
        Some(Globals | Locals | Fields) if tokens.ends_item(at) && wants("`property`") => {
            "declarations come before all procedures and properties"
        }
        _ if tokens.ends_item(at) && wants("`;`") && !wants("`)`") => "add `;` before this",
        Some(Nil) if wants("a statement") => "`nil` is a constant, and cannot be assigned",
        Some(New) if before == Some(Becomes) => "`new` goes to a variable: `y := new; x.f := y`",
        Some(Dot) if !wants("a name") && !wants("a statement") => {
            "only `x := y.f.g` follows a path: read it into a variable first"
        }
        Some(Equals) if before == Some(Equals) => "to compare, write `=`",
        Some(Equals) if wants("`:=`") => "to assign, write `:=`",
        Some(Word) if wants("a formula") && is_operators() => "part the operators, as in `G F`",
        Some(Word | Nil) if wants("a formula") => "an atom stands in braces, as in `{!x}`",
        Some(OpenParen) if before == Some(Not) => "within an atom, `!` takes a variable only",
        Some(OpenParen) if matches!(before, Some(If | While)) => {
            "the test takes no parentheses: `while x != nil (…)`"
        }
        Some(OpenBrace) if wants("`(`") => "statements are grouped with parentheses",
        Some(kind) if kind.is_reserved() && wants("a name") => {
            "this is a reserved word; choose another name"
        }
        Some(Word | Skip | If | While | Return) if wants("`;`") && wants("`+`") => {
            "statements are separated by `;`"
        }
        _ => return None,
    })
}
