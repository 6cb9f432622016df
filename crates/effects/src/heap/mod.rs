//! Heap cells in the logic of values. All that is inferred about them is ordinary clauses.
//!
//! [`counted`] makes `live` a variable, so that invariants and contracts can speak of it, and
//! gives them a way to speak of what cells hold ([`Contents`]). `memory` knows what a read
//! gives, `writes` which cells a call or a loop leaves alone, and `ceilings` checks `heap` clauses.
//!
//! To check a program with cells, add the inferred clauses to `counted(program)` and prove its
//! [`Annotated`](crate::Annotated) conditions. An inferred `heap` clause is a bound over the
//! parameters, or else a formula over them and [`Function::live`] that holds at the start and
//! after each `malloc`. An entry that [needs a bound](crate::Annotated::needs_bound) and has no
//! constant one gets an obligation that is false.

mod ceilings;
mod count;
mod memory;
mod writes;

use anf::{Builtin, CallGraph, Callee, Clause, Function, Program, Statement, StatementKind};
use logic::{Term, Var};

pub(crate) use ceilings::Ceilings;
pub(crate) use count::is_counted;
pub use count::{counted, is_count};
pub use memory::Contents;
pub(crate) use memory::Memory;
pub(crate) use writes::Writes;

/// For each function, whether it or anything that it may call is one that `is_it`.
pub fn reaching(
    program: &Program,
    calls: &CallGraph,
    is_it: impl Fn(&Function) -> bool,
) -> Vec<bool> {
    let mut reaches = vec![false; program.functions.len()];
    for cycle in calls.cycles() {
        let found = cycle.iter().any(|&id| {
            is_it(&program[id]) || calls.callees(id).iter().any(|callee| reaches[callee.0])
        });
        cycle.iter().for_each(|id| reaches[id.0] = found);
    }
    reaches
}

/// Whether the function's own code calls one of `builtins`.
pub fn uses(function: &Function, builtins: &[Builtin]) -> bool {
    let mut found = false;
    let mut look = |statement: &Statement| {
        found |= matches!(&statement.kind,
            StatementKind::Call { callee: Callee::Builtin(it), .. } if builtins.contains(it));
    };
    function.code().into_iter().for_each(|body| body.for_each_statement(&mut look));
    found
}

/// Whether `formula` mentions the `live` of a function of a counted program.
pub fn speaks_of_live(function: &Function, formula: Term) -> bool {
    formula.vars().any(|var: Var| is_count(function, var))
}

/// Whether any of `clauses` is written and mentions `live`, which is then not inferred.
pub fn settle_live(function: &Function, clauses: &[Clause]) -> bool {
    clauses.iter().any(|clause| clause.is_written() && speaks_of_live(function, clause.formula))
}
