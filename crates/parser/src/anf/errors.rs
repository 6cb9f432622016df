//! Turns the grammar's failures into messages.

use diagnostics::{Code, Diagnostic};

use super::grammar::Failure;
use super::lexer::Tokens;
use super::token::Token;
use crate::{faults, limits};

pub fn explain(tokens: &Tokens, mut failures: Vec<Failure>) -> Vec<Diagnostic> {
    failures.sort_by_key(|failure| failure.at);
    failures.dedup_by_key(|failure| failure.at);
    failures.truncate(limits::ERRORS);

    let (mut errors, mut previous) = (Vec::new(), None);
    for failure in &failures {
        let item = (0..failure.at).rfind(|&at| tokens.starts_item(at));
        // After an error, braces may be miscounted to the end of the item.
        let follows_from_previous =
            previous.is_some_and(|at| item <= Some(at)) && tokens.starts_item(failure.at);
        previous = Some(failure.at);
        if !follows_from_previous && tokens.kind(failure.at) != Token::Unreadable {
            let in_core = item.is_some_and(|at| tokens.kind(at + 1) == Token::DoubleColon);
            let mut error = unexpected(tokens, failure);
            error.hint = hint(tokens, failure, in_core);
            errors.push(error);
        }
    }
    errors
}

fn wants_name(failure: &Failure) -> bool {
    failure.tokens.contains(Token::Name)
}

fn unexpected(tokens: &Tokens, failure: &Failure) -> Diagnostic {
    let wanted: Vec<_> =
        failure.phrase.into_iter().chain(failure.tokens.iter().map(Token::description)).collect();
    let found = match tokens.kind(failure.at) {
        kind @ (Token::End | Token::Str | Token::Int) => kind.description().into(),
        _ => format!("`{}`", tokens.text(failure.at)),
    };
    let span = if lacks_terminator(tokens, failure) {
        tokens.spans[failure.at - 1]
    } else {
        tokens.spans[failure.at]
    };
    Diagnostic::new(Code::Syntax, span, faults::mismatch(&wanted, &found))
}

/// Whether a line or a block ends without its `;` or `in`, so that the fault lies before the
/// token that shows it.
fn lacks_terminator(tokens: &Tokens, failure: &Failure) -> bool {
    let gap = tokens.gap_before(failure.at).start..tokens.spans[failure.at].start;
    let ends = matches!(tokens.kind(failure.at), Token::CloseBrace | Token::End)
        || tokens.source.get(gap).is_some_and(|gap| gap.contains('\n'));
    ends && tokens.kind(failure.at) != Token::OpenBrace
        && (failure.tokens.contains(Token::Semicolon) || failure.tokens.contains(Token::In))
}

fn hint(tokens: &Tokens, failure: &Failure, in_core: bool) -> Option<String> {
    use Token::*;
    let wants = |token| failure.tokens.contains(token);
    let (before, found) = (tokens.kind(failure.at.saturating_sub(1)), tokens.kind(failure.at));
    let is_operator = super::grammar::is_infix(found);
    let hint = match found {
        _ if found.is_reserved() && wants_name(failure) => {
            return Some(format!(
                "{} is a reserved word; choose another name",
                found.description()
            ));
        }
        _ if lacks_terminator(tokens, failure) && wants(In) => "add `in` after this",
        _ if lacks_terminator(tokens, failure) => "add `;` after this",
        _ if in_core && (is_operator || found == OpenParen) && (wants(Comma) || wants(Then)) => {
            "core form takes only variables and constants here: bind the value with a `let` first"
        }
        _ if in_core && wants(OpenParen) && matches!(before, Let | Ret) => {
            "core form always has the parentheses: `let (x) = f(y) in ret (x)`"
        }
        Semicolon if wants(In) => "a step of core form ends in `in`",
        Return if in_core => "core form returns with `ret (…)`",
        _ if before == Permits || before == Colon && wants(OpenBracket) => {
            "a protocol stands in square brackets, as in `[open read* close]`"
        }
        _ if before == Import && wants(Str) => {
            "an import names a file, as in `import \"quota.anf\";`"
        }
        _ if before == Heap => "a heap clause reads `heap <= E`",
        _ if before == Const => "`const` names a cell, as in `const *p { … }`",
        Ret if !in_core => "block form returns with `return`",
        Assign if matches!(before, Plus | Minus | Star | Slash | Percent) => {
            "there is no compound assignment: write `x = x + 1;`"
        }
        Assign if before == CloseBracket && wants(Semicolon) => {
            "arrays are immutable: write `a = a[i := v];`"
        }
        Assign if tokens.kind(failure.at + 1) == Greater => "implication is written `==>`",
        Assign if !wants_name(failure) && failure.phrase.is_none() => "to compare, write `==`",
        Becomes if wants(Assign) || wants(Semicolon) => "to bind or assign, write `=`",
        Then if wants(OpenBrace) => "an `if` statement takes braces: `if c { … } else { … }`",
        OpenBrace if wants(Then) && !in_core => {
            "`if` with braces is a statement and has no value: assign to a `var` in its branches"
        }
        Invariant if wants(DotDot) => {
            "`for x in a` takes no invariant: to write one, use `for i in 0..len(a)`"
        }
        _ if before == Arrow && wants(OpenParen) => "results are named, as in `-> (n: int)`",
        _ if tokens.text(failure.at.saturating_sub(1)) == "mut" => {
            "a variable that can be assigned is declared with `var`"
        }
        Semicolon if wants(OpenBrace) && wants(Requires) => {
            "clauses take no `;`; only an `extern fn` and a plain method go without a body"
        }
        OpenBrace if wants(Semicolon) && wants(Requires) => {
            "lemmas and host functions have no body"
        }
        _ => return None,
    };
    Some(hint.into())
}
