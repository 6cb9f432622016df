//! What a verdict takes on trust.

use anf::{Body, Builtin, Program};
use diagnostics::Sources;

use crate::heap;

/// The axioms and the promises of hosts, as they are written, and the checks on cells.
pub fn assumptions(program: &Program, sources: &Sources) -> Vec<String> {
    let quote = |span| sources.quote_on_one_line(span);
    let axioms =
        program.axioms.iter().map(|axiom| format!("axiom `{}`: {}", axiom.name, quote(axiom.span)));
    let hosts = program.functions.iter().filter(|function| matches!(function.body, Body::Host));
    let promises = hosts.flat_map(|host| {
        let clauses = host.ensures.iter().filter(|clause| clause.formula.as_bool() != Some(true));
        clauses
            .map(|clause| format!("host function `{}` ensures {}", host.name, quote(clause.span)))
    });
    let unproved = [
        (
            &[Builtin::Free, Builtin::Load, Builtin::Store, Builtin::Const][..],
            "no null or freed cell is used or freed (trap `memory`)",
        ),
        (&[Builtin::Const], "no `const` cell is written or freed (trap `const`)"),
    ];
    let checks = (unproved.into_iter())
        .filter(|(builtins, _)| program.functions.iter().any(|it| heap::uses(it, builtins)))
        .map(|(_, check)| format!("left to run time: {check}"));
    axioms.chain(promises).chain(checks).collect()
}
