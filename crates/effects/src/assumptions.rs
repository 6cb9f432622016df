//! What a verdict takes on trust.

use anf::{Body, Program};
use diagnostics::{Sources, Span};

/// The axioms and the promises of hosts, as they are written.
pub fn assumptions(program: &Program, sources: &Sources) -> Vec<String> {
    let quote =
        |span: Span| sources.quote(span).lines().map(str::trim).collect::<Vec<_>>().join(" ");
    let axioms =
        program.axioms.iter().map(|axiom| format!("axiom `{}`: {}", axiom.name, quote(axiom.span)));
    let hosts = program.functions.iter().filter(|function| matches!(function.body, Body::Host));
    let promises = hosts.flat_map(|host| {
        let clauses = host.ensures.iter().filter(|clause| clause.formula.as_bool() != Some(true));
        clauses
            .map(|clause| format!("host function `{}` ensures {}", host.name, quote(clause.span)))
    });
    axioms.chain(promises).collect()
}
