//! Erasure: a verified program without its managers and proofs. Knows no solver.

mod body;
mod specs;

use anf::{Body, CallGraph, Clause, Function, FunctionId, Program, Type};
use logic::{Op, OrderedMap, Term, Var};

/// The program without managers, lemmas, assertions, invariants and internal contracts, and
/// without the computations that only those needed.
///
/// If `program` is verified, the result makes the same host calls, asks the policy the same
/// questions, has the same entries and uses the same fuel. What stays to be checked is what comes
/// from outside: the hosts' contracts, and what entries require of their data.
pub fn erase(program: &Program) -> Program {
    let graph = CallGraph::new(program);
    let stays = |id: &FunctionId| !matches!(program[*id].body, Body::Lemma);
    let kept: Vec<_> = program.function_ids().filter(stays).collect();
    let functions = kept.iter().map(|&id| {
        let function = &program[id];
        let (requires, ensures) = match function.body {
            Body::Host => (function.requires.clone(), function.ensures.clone()),
            _ if graph.is_entry(id) => (requires_of_data(function), Vec::new()),
            _ => (Vec::new(), Vec::new()),
        };
        body::erase(&kept, function, requires, ensures)
    });
    specs::with_those_needed(functions.collect(), program)
}

/// The conjuncts of the written `requires` that name no manager.
fn requires_of_data(function: &Function) -> Vec<Clause> {
    let of_data = |part: &Term| part.vars().all(|var| is_data(function, var));
    let written = function.requires.iter().filter(|clause| clause.is_written());
    let reduced = written.filter_map(|clause| {
        let parts: Vec<_> = clause.formula.conjuncts().into_iter().filter(of_data).collect();
        (!parts.is_empty()).then(|| Clause { formula: Term::all(parts), ..*clause })
    });
    reduced.collect()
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
