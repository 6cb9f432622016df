//! The syntax of `.shape` files.

pub mod ast;
mod errors;
mod grammar;
pub(crate) mod lexer;

use diagnostics::{Diagnostic, FileId};

/// Parses one file, or reports its syntax errors in source order.
pub fn parse(text: &str, file: FileId) -> Result<Vec<ast::Item>, Vec<Diagnostic>> {
    let tokens = lexer::lex(text, file)?;
    let (items, failures) = grammar::parse(&tokens).map_err(|limit| vec![*limit])?;
    if failures.is_empty() { Ok(items) } else { Err(errors::explain(&tokens, failures)) }
}
