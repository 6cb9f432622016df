//! Picks the helpers whose bodies serve as their summaries.
//!
//! That is exact and takes no guessing. The limit on size keeps a caller's conditions within a
//! constant factor of its own length: in a chain of helpers that each call the next twice, every
//! few levels get a summary.

use std::collections::BTreeSet;

use anf::{CallGraph, FunctionId, Program, StatementKind};

use crate::Inlining;

pub(crate) type Helpers = BTreeSet<FunctionId>;

pub(crate) fn helpers(program: &Program, inlining: Inlining) -> Helpers {
    let (most_statements, most_calls) = match inlining {
        Inlining::Usual => (200, 6),
        Inlining::Generous => (2000, 40),
    };
    let calls = CallGraph::new(program);
    let mut sizes = vec![(0, 0); program.functions.len()];
    let mut helpers = Helpers::new();
    for &id in calls.cycles().iter().flatten() {
        let function = &program[id];
        let Some(body) = function.code() else { continue };
        // Calls of functions that call on in turn: those are what multiplies.
        let (mut statements, mut inner_calls) = (0, 0);
        body.for_each_statement(&mut |statement| {
            statements += 1;
            if let StatementKind::Call { callee, .. } = &statement.kind {
                for target in
                    program.targets(callee).iter().filter(|&&id| program[id].code().is_some())
                {
                    statements += sizes[target.0].0;
                    inner_calls += sizes[target.0].1
                        + usize::from(
                            !calls.callees(*target).iter().all(|&id| program[id].code().is_none()),
                        );
                }
            }
        });
        let is_small = statements <= most_statements && inner_calls <= most_calls;
        if is_small && !function.has_written_contract() && !calls.is_recursive(id) {
            sizes[id.0] = (statements, inner_calls);
            helpers.insert(id);
        }
    }
    helpers
}
