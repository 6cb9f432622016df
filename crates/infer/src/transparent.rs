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
    let limit = match inlining {
        Inlining::Usual => 200,
        Inlining::Generous => 3000,
    };
    let calls = CallGraph::new(program);
    let mut sizes = vec![0; program.functions.len()];
    let mut helpers = Helpers::new();
    for &id in calls.cycles().iter().flatten() {
        let function = &program[id];
        let Some(body) = function.code() else { continue };
        let mut size = 0;
        body.for_each_statement(&mut |statement| {
            size += match &statement.kind {
                StatementKind::Call { callee, .. } => {
                    1 + program.targets(callee).iter().map(|id| sizes[id.0]).sum::<usize>()
                }
                _ => 1,
            };
        });
        if size <= limit && !function.has_written_contract() && !calls.is_recursive(id) {
            sizes[id.0] = size;
            helpers.insert(id);
        }
    }
    helpers
}
