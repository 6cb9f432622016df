//! From the obligations that stay open to verdicts. Each is laid at the door of the functions
//! that must answer for it, and counts as a failure only with evidence.

use std::collections::{BTreeMap, BTreeSet};

use anf::{Body, FunctionId, Program};
use diagnostics::{Diagnostic, Findings, Item, Verdict};
use rayon::prelude::*;

use crate::sweep::{Evidence, Open, Sweep};
use crate::{Task, blame, explain, witness};

/// An open obligation, and the function in whose conditions it came up.
#[derive(Clone, Copy)]
pub(crate) struct Suspect<'a> {
    pub sweep: &'a Sweep,
    pub open: &'a Open,
}

pub(crate) fn judge(task: &Task, sweeps: &[Sweep]) -> Findings {
    let suspects = suspects_by_root(task, sweeps);
    let examine =
        |(&root, suspects): (&FunctionId, &Vec<Suspect>)| (root, examine(task, root, suspects));
    let charged: BTreeMap<_, _> = suspects.par_iter().map(examine).collect();

    // A helper with an open obligation in its body is neither proved nor, by itself, at fault.
    let open = sweeps.iter().flat_map(|sweep| sweep.open.iter().map(move |open| (sweep, open)));
    let partial = sweeps.iter().filter(|sweep| !sweep.unexamined.is_empty());
    let in_doubt: BTreeSet<_> = open
        .flat_map(|(sweep, open)| [sweep.function, open.obligation.function])
        .chain(partial.clone().flat_map(|sweep| sweep.unexamined.iter().copied()))
        .filter(|&id| !task.annotated.answers_for_all(id))
        .chain(answerable(task, partial.map(|sweep| sweep.function).collect()))
        .chain(suspects.keys().copied())
        .collect();
    let verdict = |id| {
        let own = charged.get(&id).into_iter().flatten().map(|found| found.code.verdict());
        own.chain(in_doubt.contains(&id).then_some(Verdict::Unknown))
            .max()
            .unwrap_or(Verdict::Verified)
    };
    let items = items(task.program, verdict);
    Findings {
        items,
        diagnostics: charged.into_values().flatten().collect(),
        ..Findings::default()
    }
}

/// `functions`, and the callers that answer for some of their obligations.
fn answerable(task: &Task, functions: BTreeSet<FunctionId>) -> BTreeSet<FunctionId> {
    task.annotated.calls().with_callers(functions, |id| !task.annotated.answers_for_all(id))
}

/// A scoped method is one item, with the worse verdict of its two halves.
fn items(program: &Program, verdict: impl Fn(FunctionId) -> Verdict) -> Vec<Item> {
    let mut items: Vec<_> = (program.function_ids())
        .filter(|&id| !matches!(program[id].body, Body::Host))
        .map(|id| Item { name: program[id].item().into(), verdict: verdict(id) })
        .collect();
    items.dedup_by(|later, first| {
        let is_same = later.name == first.name;
        first.verdict = if is_same { first.verdict.max(later.verdict) } else { first.verdict };
        is_same
    });
    items
}

/// A root answers for itself, and for the helpers that it reaches without passing another root.
fn suspects_by_root<'a>(
    task: &Task,
    sweeps: &'a [Sweep],
) -> BTreeMap<FunctionId, Vec<Suspect<'a>>> {
    let troubled: BTreeMap<_, _> = sweeps
        .iter()
        .filter(|sweep| !sweep.open.is_empty())
        .map(|sweep| (sweep.function, sweep))
        .collect();
    let annotated = task.annotated;
    let helpers_are_fine = troubled.keys().all(|&id| annotated.answers_for_all(id));
    let suspects_of = |root: FunctionId| {
        let (mut reached, mut todo) = (BTreeSet::from([root]), vec![root]);
        while let Some(caller) = todo.pop().filter(|_| !helpers_are_fine) {
            let is_helper = |id: &&FunctionId| {
                !annotated.answers_for_all(**id) || annotated.transparent().contains(id)
            };
            todo.extend(
                annotated
                    .calls()
                    .callees(caller)
                    .iter()
                    .filter(is_helper)
                    .filter(|id| reached.insert(**id)),
            );
        }
        reached.retain(|&id| id == root || !annotated.answers_for_all(id));
        let is_charged =
            |it: &Suspect| match annotated.answers_for(it.sweep.function, &it.open.obligation) {
                true => it.sweep.function == root,
                false => annotated.answers_for_all(root),
            };
        let sweeps = reached.iter().filter_map(|id| troubled.get(id));
        let suspects: Vec<_> = sweeps
            .flat_map(|&sweep| sweep.open.iter().map(move |open| Suspect { sweep, open }))
            .filter(is_charged)
            .collect();
        (!suspects.is_empty()).then_some((root, suspects))
    };
    task.program
        .function_ids()
        .filter(|&id| annotated.is_root(id))
        .filter_map(suspects_of)
        .collect()
}

/// At least one diagnostic, since there is at least one suspect.
fn examine(task: &Task, root: FunctionId, suspects: &[Suspect]) -> Vec<Diagnostic> {
    let _span = tracing::info_span!("counterexamples", name = task.program[root].name).entered();
    let witnesses = witness::find(task, root, suspects);
    let mut diagnostics: Vec<_> =
        witnesses.iter().map(|found| explain::confirmed(task, root, found)).collect();
    let mut places: BTreeSet<_> = witnesses.iter().map(|found| found.place()).collect();
    // What is refuted goes first, since it hides a doubt about the same place.
    let (refuted, undecided): (Vec<&Suspect>, Vec<_>) =
        suspects.iter().partition(|s| matches!(s.open.evidence, Evidence::Model(_)));
    for suspect in refuted.into_iter().chain(undecided) {
        let Suspect { sweep, open } = suspect;
        let blame = blame::of(task, sweep.function, &sweep.conditions, open.at, &open.obligation);
        // Inference finds nothing to prove a faulty program with, so beside a real fault its
        // shortfalls are noise.
        let is_noise = blame.rests_on_inference && !witnesses.is_empty();
        if !is_noise && places.insert(witness::Place::of(&open.obligation)) {
            diagnostics.push(explain::unconfirmed(task, suspect, &blame));
        }
    }
    diagnostics
        .into_iter()
        .map(|diagnostic| diagnostic.in_item(task.program[root].item()))
        .collect()
}
