//! What an open obligation rests on: the contracts and invariants that may be too weak.

use anf::FunctionId;
use effects::{Conditions, Obligation, Source, Symbol};
use logic::{OrderedSet, Term};

use crate::Task;

pub(crate) struct Blame<'a> {
    /// The results and loop variables that the claim depends on, the nearest first.
    pub symbols: Vec<&'a Symbol>,
    /// Whether something that no one wrote stands between the obligation and the code. Values
    /// that break it then only show that inference fell short.
    pub rests_on_inference: bool,
}

/// For the obligation at step `at` of the conditions of `function`.
pub(crate) fn of<'a>(
    task: &Task,
    function: FunctionId,
    conditions: &'a Conditions,
    at: usize,
    obligation: &Obligation,
) -> Blame<'a> {
    let unknowns = |formula: Term| {
        let ids = formula.vars().map(|var| var.id);
        ids.filter(|&id| conditions.symbols[id].source != Source::Parameter).collect::<Vec<_>>()
    };
    let mut cone: OrderedSet<_> = unknowns(obligation.claim).into_iter().collect();
    cone.extend(unknowns(obligation.guard));
    let facts: Vec<_> = conditions.knowledge_before(at).collect();
    for mentioned in facts.into_iter().rev().map(unknowns) {
        if mentioned.iter().any(|id| cone.contains(id)) {
            cone.extend(mentioned);
        }
    }
    let symbols: Vec<_> = cone.iter().map(|&id| &conditions.symbols[id]).collect();
    let is_foreign =
        !task.annotated.answers_for(function, obligation) || obligation.function != function;
    let rests_on_inference = is_foreign
        || obligation.is_inferred()
        || symbols.iter().any(|symbol| is_inferred(task, symbol.source));
    Blame { symbols, rests_on_inference }
}

pub(crate) fn is_inferred(task: &Task, source: Source) -> bool {
    match source {
        Source::Parameter | Source::Policy { .. } | Source::Memory { .. } => false,
        Source::Loop { written, .. } | Source::Cells { written, .. } => !written,
        Source::Dispatch { callee, .. } => !task.program[callee].has_written_contract(),
        Source::Call { callee, .. } => {
            task.program[callee].code().is_some() && !task.program[callee].has_written_contract()
        }
    }
}
