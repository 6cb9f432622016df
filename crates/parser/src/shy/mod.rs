//! The syntax of `.shy` files.

pub mod ast;
mod errors;
mod grammar;
pub(crate) mod lexer;

use diagnostics::{Diagnostic, FileId};

/// Parses one file, or reports its syntax errors in source order.
pub fn parse(text: &str, file: FileId) -> Result<ast::File, Vec<Diagnostic>> {
    let tokens = lexer::lex(text, file).map_err(|fault| vec![*fault])?;
    let (items, failures) = grammar::parse(&tokens);
    if failures.is_empty() {
        Ok(ast::File { items, end: tokens.span(tokens.kinds.len()) })
    } else {
        Err(errors::explain(&tokens, failures))
    }
}
