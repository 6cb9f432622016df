//! The syntax of `.anf` files, in core form and block form.

pub mod ast;
mod errors;
pub(crate) mod grammar;
pub(crate) mod lexer;
pub(crate) mod token;

use diagnostics::{Diagnostic, FileId};

pub use lexer::is_name;

/// Parses one file, or reports its syntax errors in source order.
pub fn parse(text: &str, file: FileId) -> Result<ast::File, Vec<Diagnostic>> {
    let (tokens, mut errors) = lexer::lex(text, file).map_err(|limit| vec![*limit])?;
    let (tree, failures) = grammar::parse(&tokens).map_err(|limit| vec![*limit])?;
    if errors.is_empty() && failures.is_empty() {
        return Ok(ast::File { size: tokens.kinds.len() - 1, ..tree });
    }
    errors.extend(errors::explain(&tokens, failures));
    errors.sort_by_key(|error| error.span);
    errors.truncate(crate::limits::ERRORS);
    Err(errors)
}
