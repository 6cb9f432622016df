//! Proves one function's obligations: all in one query, then one by one those that are left.

use anf::FunctionId;
use diagnostics::{Code, Span};
use effects::{Conditions, Obligation, Step};
use logic::Term;
use prover::{Decision, Doubt, Entailment, Line, Model, Prover};
use tracing::info_span;

use crate::witness::{self, Place, Witness};
use crate::{Task, blame, pool};

/// A function with this many open obligations is not examined further.
const MOST_OPEN: usize = 8;
/// With more steps than this, a solver may take minutes over a fault that a few runs show.
const LONG: usize = 150;
const TRIALS_OF_LONG: usize = 18;

pub(crate) struct Sweep {
    pub function: FunctionId,
    pub conditions: Conditions,
    /// The obligations that were not proved.
    pub open: Vec<Open>,
    /// Whether some obligations were never examined, for the sake of those that are open.
    pub is_partial: bool,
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
    if conditions.steps.len() > LONG && task.annotated.answers_for_all(function) {
        let all: Vec<_> = conditions.obligations().collect();
        let open = broken_by_runs(task, function, &all, TRIALS_OF_LONG);
        if !open.is_empty() {
            return Sweep { function, dead: Vec::new(), conditions, open, is_partial: true };
        }
    }
    let (left, dead) = together(task, &conditions);
    let open =
        if left.is_empty() { Vec::new() } else { singly(task, function, &conditions, &left) };
    let (dead, is_partial) = (if open.is_empty() { dead } else { Vec::new() }, is_enough(&open));
    Sweep { function, dead, conditions, open, is_partial }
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
    let mut open = broken_by_runs(task, function, &left, witness::FIRST_TRIALS);
    left.retain(|(at, _)| open.iter().all(|broken| broken.at != *at));
    // Inference finds little to prove a faulty function with, so its gaps say nothing more.
    left.retain(|&(at, obligation)| {
        open.is_empty() || !blame::of(task, function, conditions, at, obligation).rests_on_inference
    });
    if !left.is_empty() {
        open.extend(pool::reproducibly(|| decide_each(task, conditions, &left)));
    }
    open
}

fn broken_by_runs(
    task: &Task,
    function: FunctionId,
    among: &[(usize, &Obligation)],
    trials: usize,
) -> Vec<Open> {
    if !task.annotated.is_root(function) {
        return Vec::new();
    }
    let own = among.iter().filter(|(_, it)| task.annotated.answers_for(function, it));
    let runs = witness::at_random(task, function, own.map(|(_, it)| Place::of(it)), trials);
    let broken = |&(at, obligation): &(usize, &Obligation)| {
        let run = runs.iter().find(|run| run.place() == Place::of(obligation))?;
        Some(Open {
            at,
            obligation: obligation.clone(),
            evidence: Evidence::Run(run.clone().into()),
        })
    };
    among.iter().filter_map(broken).collect()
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
        open.push(Open { at, obligation: obligation.clone(), evidence });
        if is_enough(&open) {
            break;
        }
    }
    open
}

fn is_enough(open: &[Open]) -> bool {
    let is_fatal = |open: &Open| matches!(&open.evidence, Evidence::None(it) if it.is_fatal());
    open.len() >= MOST_OPEN || open.last().is_some_and(is_fatal)
}
