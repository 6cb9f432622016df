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
    /// The functions of the obligations that are neither proved nor open, since those that are open
    /// say enough.
    pub unexamined: Vec<FunctionId>,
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
    let mut left: Vec<_> = conditions.obligations().collect();
    let (mut open, mut dead) = (Vec::new(), Vec::new());
    if conditions.steps.len() > LONG && task.annotated.answers_for_all(function) {
        open = broken_by_runs(task, function, &left, TRIALS_OF_LONG);
    }
    if open.is_empty() {
        let unsettled;
        (unsettled, dead) = together(task, &conditions);
        left.retain(|(at, _)| unsettled.binary_search(at).is_ok());
        open = singly(task, function, &conditions, &mut left);
    }
    left.retain(|(at, _)| open.iter().all(|open| open.at != *at));
    let unexamined = left.iter().map(|(_, obligation)| obligation.function).collect();
    dead.retain(|_| open.is_empty());
    Sweep { function, conditions, open, unexamined, dead }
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

/// Takes from `left` what it proves. Random runs go first: they cost little, and a solver is slowest
/// on what is false.
fn singly(
    task: &Task,
    function: FunctionId,
    conditions: &Conditions,
    left: &mut Vec<(usize, &Obligation)>,
) -> Vec<Open> {
    if left.is_empty() {
        return Vec::new();
    }
    let mut open = broken_by_runs(task, function, left, witness::FIRST_TRIALS);
    // Inference finds little to prove a faulty function with, so its gaps say nothing more.
    let is_due = |&(at, obligation): &(usize, &Obligation)| {
        let is_noise = || blame::of(task, function, conditions, at, obligation).rests_on_inference;
        open.is_empty() || (open.iter().all(|broken| broken.at != at) && !is_noise())
    };
    let due: Vec<_> = left.iter().copied().filter(is_due).collect();
    if !due.is_empty() {
        let (mut unproved, examined) = pool::reproducibly(|| decide_each(task, conditions, &due));
        left.retain(|(at, _)| due[..examined].binary_search_by_key(at, |it| it.0).is_err());
        open.append(&mut unproved);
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

/// Those that stay open, and how many were examined.
fn decide_each(
    task: &Task,
    conditions: &Conditions,
    due: &[(usize, &Obligation)],
) -> (Vec<Open>, usize) {
    let mut open = Vec::new();
    for (examined, &(at, obligation)) in (1..).zip(due) {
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
        let is_fatal = matches!(&evidence, Evidence::None(doubt) if doubt.is_fatal());
        open.push(Open { at, obligation: obligation.clone(), evidence });
        if is_fatal || open.len() == MOST_OPEN {
            return (open, examined);
        }
    }
    (open, due.len())
}
