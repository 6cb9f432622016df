//! Erasure: a verified program without its managers, monitors and proofs. Knows no solver.

mod body;
mod members;
mod rust;
mod specs;

use anf::{Body, CallGraph, Clause, Function, FunctionId, Program, Type};
use logic::{Op, OrderedMap, OrderedSet, Term, Var};

pub use rust::rust;

/// The program without managers, monitors, lemmas, assertions, invariants and internal contracts, and
/// without the computations that only those needed.
///
/// If `program` is verified, the result makes the same host calls, asks the policy the same
/// questions, has the same entries and uses the same fuel. What stays to be checked is what comes
/// from outside: the hosts' contracts, and what entries require of their data. So do the `memory`
/// and `const` checks of cells, which nothing has proved.
pub fn erase(program: &Program) -> Program {
    let graph = CallGraph::new(program);
    let kept = kept_functions(program);
    let overridden: OrderedSet<_> =
        program.functions.iter().filter_map(|f| f.member?.overrides).collect();
    let functions = kept.iter().map(|&id| {
        let function = &program[id];
        let (requires, ensures) = match function.body {
            Body::Host => (function.requires.clone(), function.ensures.clone()),
            // An override keeps the contract of its base, and either may be a host's or an entry.
            _ if overridden.contains(&id)
                || function.member.is_some_and(|it| it.overrides.is_some()) =>
            {
                (of_data(function, &function.requires), of_data(function, &function.ensures))
            }
            _ if graph.is_entry(id) => (of_data(function, &function.requires), Vec::new()),
            _ => (Vec::new(), Vec::new()),
        };
        body::erase(&kept, function, requires, ensures)
    });
    members::with_plain_classes(
        specs::with_those_needed(functions.collect(), program),
        program,
        &kept,
    )
}

/// The functions that erasure keeps, in the order of their new numbers.
fn kept_functions(program: &Program) -> Vec<FunctionId> {
    program.function_ids().filter(|&id| !matches!(program[id].body, Body::Lemma)).collect()
}

/// The conjuncts of the written `clauses` that name no manager, nor `live`.
fn of_data(function: &Function, clauses: &[Clause]) -> Vec<Clause> {
    let of_data =
        |part: &Term| part.vars().all(|var| is_data(function, var) && function.live != Some(var));
    let written = clauses.iter().filter(|clause| clause.is_written());
    let reduced = written.filter_map(|clause| {
        let parts: Vec<_> = clause.formula.conjuncts().into_iter().filter(of_data).collect();
        (!parts.is_empty()).then(|| Clause { formula: Term::all(parts), ..*clause })
    });
    reduced.collect()
}

/// What `id` becomes where only the functions `kept` stay.
fn renumbered(kept: &[FunctionId], id: FunctionId) -> FunctionId {
    FunctionId(kept.partition_point(|other| *other < id))
}

fn is_data(function: &Function, var: Var) -> bool {
    function.local(var).ty != Type::Manager
}

/// `term` with each operator replaced by what `rename` gives for it.
fn renamed(term: Term, rename: impl Fn(&Op) -> Op) -> Term {
    let mut done = OrderedMap::default();
    for part in Term::subterms([term]) {
        let args: Vec<Term> = part.args().iter().map(|arg| done[arg]).collect();
        done.insert(part, Term::new(rename(part.op()), args));
    }
    done[&term]
}
