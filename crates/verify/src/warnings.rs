//! Proofs that hold for the wrong reason: assumptions that cannot hold, and code that never runs.

use anf::{Body, Function, Program};
use diagnostics::{Code, Diagnostic, Span};
use effects::Conditions;
use logic::{Op, Term};
use prover::Prover;
use rayon::prelude::*;

use crate::Task;
use crate::sweep::Sweep;

pub(crate) fn contradictory_axioms(program: &Program, prover: &Prover) -> Option<Diagnostic> {
    let formulas: Vec<_> = program.axioms.iter().map(|axiom| axiom.formula).collect();
    let first = program.axioms.first()?;
    let warning = Diagnostic::new(
        Code::Vacuous,
        first.span,
        "the axioms cannot all hold, so anything follows",
    );
    prover
        .cannot_hold(&formulas)
        .then(|| warning.hint("check that they do not contradict each other"))
}

pub(crate) fn of_functions(task: &Task, sweeps: &[Sweep]) -> Vec<Diagnostic> {
    let hosts: Vec<_> = task
        .program
        .function_ids()
        .filter(|&id| matches!(task.program[id].body, Body::Host))
        .collect();
    let of_host = |id| {
        let (host, conditions) = (&task.program[id], task.annotated.conditions(id));
        let span = host.ensures.iter().chain(&host.requires).next()?.span;
        let message = format!(
            "the contract of the host function `{}` cannot hold, so anything follows from a call",
            host.name
        );
        let warning = Diagnostic::new(Code::Vacuous, span, message).in_item(&host.name);
        starts_dead(&task.prover, &conditions, conditions.steps.len()).then_some(warning)
    };
    let roots = sweeps
        .par_iter()
        .filter(|sweep| task.annotated.is_root(sweep.function) && sweep.open.is_empty());
    let mut warnings: Vec<_> = hosts.into_par_iter().filter_map(of_host).collect();
    warnings.par_extend(roots.flat_map_iter(|sweep| of_root(task, sweep)));
    warnings
}

fn of_root(task: &Task, sweep: &Sweep) -> Vec<Diagnostic> {
    let function = &task.program[sweep.function];
    let warnings = match function.requires.first() {
        Some(first) if is_vacuous(task, function, sweep) => {
            let message =
                format!("the `requires` of `{}` cannot hold, so anything follows", function.name);
            let warning = Diagnostic::new(Code::Vacuous, first.span, message);
            vec![warning.hint("check that its clauses do not contradict each other")]
        }
        _ => {
            let unreachable = |span| {
                Diagnostic::new(Code::Unreachable, span, "no allowed input reaches this statement")
            };
            outermost(&sweep.dead).into_iter().map(unreachable).collect()
        }
    };
    warnings.into_iter().map(|warning| warning.in_item(function.item())).collect()
}

/// The sweep has tried the first stage, which is complete unless the clauses need later ones.
fn is_vacuous(task: &Task, function: &Function, sweep: &Sweep) -> bool {
    let terms = Term::subterms(function.requires.iter().map(|clause| clause.formula));
    let counts = terms.iter().filter(|term| matches!(term.op(), Op::Count | Op::Single)).count();
    let needs_more = |term: &Term| match term.op() {
        Op::Size | Op::BagOf => counts > 1,
        op => term.is_quantifier() || matches!(op, Op::Spec(..)),
    };
    let start = sweep
        .conditions
        .steps
        .iter()
        .take_while(|step| matches!(step, effects::Step::Fact(_)))
        .count();
    sweep.dead.iter().any(|(_, span)| *span == function.span)
        || (terms.iter().any(needs_more) && starts_dead(&task.prover, &sweep.conditions, start))
}

fn starts_dead(prover: &Prover, conditions: &Conditions, steps: usize) -> bool {
    prover.cannot_hold(
        &prover.entailment(conditions.knowledge_before(steps), Term::bool(false)).hypotheses,
    )
}

/// Leaves out the probes that are dead because they lie inside a dead one.
fn outermost(dead: &[(Term, Span)]) -> Vec<Span> {
    let mut kept: Vec<(Term, Span)> = Vec::new();
    for &(guard, span) in dead {
        let is_inside =
            |(outer, _): &(Term, Span)| outer.as_bool() != Some(false) && is_under(guard, *outer);
        if !kept.last().is_some_and(is_inside) {
            kept.push((guard, span));
        }
    }
    kept.into_iter().map(|(_, span)| span).collect()
}

fn is_under(guard: Term, outer: Term) -> bool {
    let tests = guard.conjuncts();
    outer.as_bool() == Some(true) || outer.conjuncts().iter().all(|test| tests.contains(test))
}
