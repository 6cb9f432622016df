//! What an open obligation rests on: the contracts and invariants that may be too weak.

use anf::FunctionId;
use effects::{Source, Symbol};
use logic::{OrderedSet, Term};

use crate::Task;
use crate::judge::Suspect;

pub(crate) struct Blame<'a> {
    /// The results and loop variables that the claim depends on, the nearest first.
    pub symbols: Vec<&'a Symbol>,
    /// Whether something that no one wrote stands between the obligation and the code. Values
    /// that break it then only show that inference fell short.
    pub rests_on_inference: bool,
}

pub(crate) fn of<'a>(task: &Task, root: FunctionId, suspect: &Suspect<'a>) -> Blame<'a> {
    let (conditions, obligation) = (&suspect.sweep.conditions, &suspect.open.obligation);
    let unknowns = |formula: Term| {
        let ids = formula.vars().map(|var| var.id);
        ids.filter(|&id| conditions.symbols[id].source != Source::Parameter).collect::<Vec<_>>()
    };
    let mut cone: OrderedSet<_> = unknowns(obligation.claim).into_iter().collect();
    cone.extend(unknowns(obligation.guard));
    let facts: Vec<_> = conditions.knowledge_before(suspect.open.at).collect();
    for mentioned in facts.into_iter().rev().map(unknowns) {
        if mentioned.iter().any(|id| cone.contains(id)) {
            cone.extend(mentioned);
        }
    }
    let symbols: Vec<_> = cone.iter().map(|&id| &conditions.symbols[id]).collect();
    let is_foreign = suspect.sweep.function != root || obligation.function != root;
    let rests_on_inference = is_foreign
        || obligation.is_inferred()
        || symbols.iter().any(|symbol| is_inferred(task, symbol.source));
    Blame { symbols, rests_on_inference }
}

pub(crate) fn is_inferred(task: &Task, source: Source) -> bool {
    match source {
        Source::Parameter | Source::Policy { .. } => false,
        Source::Loop { written, .. } => !written,
        Source::Call { callee, .. } => {
            task.program[callee].code().is_some() && !task.program[callee].has_written_contract()
        }
    }
}
