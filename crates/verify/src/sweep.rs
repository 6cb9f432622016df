//! Proves one function's obligations: all in one query, then one by one those that are left.

use anf::FunctionId;
use diagnostics::{Code, Span};
use effects::{Conditions, Obligation, Step};
use logic::Term;
use prover::{Decision, Doubt, Entailment, Line, Model, Prover};
use smt::Failure;
use tracing::info_span;

use crate::witness::{self, Place, Witness};
use crate::{Task, blame, pool};

/// A function with this many open obligations is not examined further.
const MOST_OPEN: usize = 8;

pub(crate) struct Sweep {
    pub function: FunctionId,
    pub conditions: Conditions,
    /// The obligations that were not proved.
    pub open: Vec<Open>,
    /// If all were proved: the guard and place of each probe that no run gets to.
    pub dead: Vec<(Term, Span)>,
}

pub(crate) struct Open {
    /// Its position among the steps.
    pub at: usize,
    pub obligation: Obligation,
    pub evidence: Evidence,
}

pub(crate) enum Evidence {
    /// A run breaks it.
    Run(Box<Witness>),
    /// It is false under these values, which no run need have.
    Model(Model),
    None(Doubt),
}

pub(crate) fn sweep(task: &Task, function: FunctionId) -> Sweep {
    let _span = info_span!("function", name = task.program[function].name).entered();
    let mut conditions = task.annotated.conditions(function);
    // That an entry has no bound is for `heap` to explain.
    conditions
        .steps
        .pop_if(|last| matches!(last, Step::Obligation(it) if it.code == Code::HeapUnbounded));
    let (left, dead) = together(task, &conditions);
    let open =
        if left.is_empty() { Vec::new() } else { singly(task, function, &conditions, &left) };
    Sweep { function, dead: if open.is_empty() { dead } else { Vec::new() }, conditions, open }
}

pub(crate) fn entailment(
    prover: &Prover,
    conditions: &Conditions,
    at: usize,
    goal: Term,
) -> Entailment {
    prover.entailment(conditions.knowledge_before(at), goal)
}

/// The positions of the obligations that the first, cheap query does not prove.
pub(crate) fn unsettled(task: &Task, conditions: &Conditions) -> Vec<usize> {
    together(task, conditions).0
}

/// The positions of the obligations that one query does not settle, and the dead probes.
fn together(task: &Task, conditions: &Conditions) -> (Vec<usize>, Vec<(Term, Span)>) {
    let is_plain =
        |step: &Step| matches!(step, Step::Probe { guard, .. } if guard.as_bool() == Some(true));
    if conditions.steps.iter().all(is_plain) {
        return Default::default();
    }
    let (left, dead) = infer::sift(&task.prover, conditions, |step| match step {
        Step::Obligation(obligation) => Some(Line::Goal(obligation.goal())),
        Step::Probe { guard, .. } => Some(Line::Probe(*guard)),
        Step::Fact(_) | Step::Input { .. } => None,
    });
    let probe = |at: usize| match conditions.steps[at] {
        Step::Probe { guard, span } => Some((guard, span)),
        _ => None,
    };
    (left, dead.into_iter().filter_map(probe).collect())
}

/// Random runs go first: they cost little, and a solver is slowest on what is false.
fn singly(task: &Task, function: FunctionId, conditions: &Conditions, left: &[usize]) -> Vec<Open> {
    let mut left: Vec<_> =
        conditions.obligations().filter(|(at, _)| left.binary_search(at).is_ok()).collect();
    let own = left.iter().filter(|(_, it)| task.annotated.answers_for(function, it));
    let places = own.map(|(_, obligation)| Place::of(obligation));
    let runs = if task.annotated.is_root(function) {
        witness::at_random(task, function, places)
    } else {
        Vec::new()
    };
    let mut open = Vec::new();
    left.retain(|&(at, obligation)| {
        let run = runs.iter().find(|run| run.place() == Place::of(obligation));
        open.extend(run.map(|run| Open {
            at,
            obligation: obligation.clone(),
            evidence: Evidence::Run(run.clone().into()),
        }));
        run.is_none()
    });
    // Inference finds little to prove a faulty function with, so its gaps say nothing more.
    left.retain(|&(at, obligation)| {
        runs.is_empty() || !blame::of(task, function, conditions, at, obligation).rests_on_inference
    });
    if !left.is_empty() {
        open.extend(pool::reproducibly(|| decide_each(task, conditions, &left)));
    }
    open
}

fn decide_each(task: &Task, conditions: &Conditions, left: &[(usize, &Obligation)]) -> Vec<Open> {
    let mut open = Vec::new();
    for &(at, obligation) in left {
        let line = task.sources.position(obligation.span).line;
        let _span = info_span!("obligation", code = %obligation.code, line).entered();
        let evidence = match task.prover.decide(&entailment(
            &task.prover,
            conditions,
            at,
            obligation.goal(),
        )) {
            Decision::Proved => continue,
            Decision::Refuted(model) => Evidence::Model(model),
            Decision::Undecided(doubt) => Evidence::None(doubt),
        };
        let is_fatal = matches!(
            evidence,
            Evidence::None(Doubt::Solver(Failure::Broken(_) | Failure::OutOfTime))
        );
        open.push(Open { at, obligation: obligation.clone(), evidence });
        if is_fatal || open.len() == MOST_OPEN {
            break;
        }
    }
    open
}
