//! Drops the calls of functions that did nothing but keep the books.

use anf::{Body, CallGraph, Callee, ExitKind, Function, Program, StatementKind};

use crate::body;

/// `erased` without those calls, and without what only their arguments needed.
pub fn without_idle_calls(mut erased: Program) -> Program {
    let all: Vec<_> = erased.function_ids().collect();
    let mut idle = vec![false; all.len()];
    for &id in CallGraph::new(&erased).cycles().iter().flatten() {
        let function = &mut erased.functions[id.0];
        let Body::Code(code) = &mut function.body else { continue };
        code.edit_statements(&mut |statements| {
            statements.retain(|statement| {
                !matches!(statement.kind,
                    StatementKind::Call { callee: Callee::Function(callee), .. } if idle[callee.0])
            });
        });
        *function =
            body::erase(&all, function, function.requires.clone(), function.ensures.clone());
        idle[id.0] = is_idle(function);
    }
    erased
}

fn is_idle(function: &Function) -> bool {
    function.code().is_some_and(|code| {
        code.statements.is_empty()
            && matches!(&code.exit.kind, ExitKind::Return(it) if it.is_empty())
    })
}
