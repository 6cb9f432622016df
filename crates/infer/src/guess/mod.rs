//! Proposes clauses. Most are false; the right ones need only be among them.

mod cases;
mod contracts;
mod form;
mod loops;
mod progress;
mod templates;
mod walk;

use anf::{CallGraph, Clause, Function, FunctionId, Origin, Program, Statement, StatementKind};
use diagnostics::Span;
use logic::{OrderedSet, Term, Var};

use crate::transparent::Helpers;
use contracts::Summary;
pub(crate) use form::weight;
pub(crate) use templates::weakenings;
use walk::{Body, Call};

/// How many candidates one loop or one side of a contract may have.
const MOST_CANDIDATES: usize = 800;
const MOST_HANDED_DOWN: usize = 24;
/// With fewer branchings than this a solver is quicker to try each way than to prove bounds.
const FEWEST_JOINS: usize = 6;
/// How many functions of a call cycle are read together, which keeps a long one from taking
/// quadratic time.
const MOST_MEMBERS: usize = 16;

/// The program with candidates wherever nothing is written.
pub(crate) fn candidates(
    program: &Program,
    transparent: &Helpers,
    is_late: &dyn Fn() -> bool,
) -> Program {
    let calls = CallGraph::new(program);
    let is_written =
        |function: &Function| function.has_written_contract() || function.code().is_none();
    let is_guessed = |id: FunctionId| calls.has_callers(id) && !is_written(&program[id]);
    let has_gaps = |&id: &FunctionId| {
        let calls_guessed = calls.callees(id).iter().copied().any(is_guessed);
        is_guessed(id) || calls_guessed || has_gaps_within(&program[id])
    };
    let mut summaries = vec![None; program.functions.len()];
    let mut bodies: Vec<_> = program.functions.iter().map(|_| Body::default()).collect();
    for cycle in calls.cycles().iter().filter(|cycle| cycle.iter().any(has_gaps)) {
        for &id in cycle.iter().flat_map(|&id| calls.callees(id)) {
            if is_written(&program[id]) {
                summaries[id.0].get_or_insert_with(|| Summary::written(&program[id]));
            }
        }
        for &id in cycle {
            if let Some(block) = program[id].code() {
                bodies[id.0] = walk::walk(program, &summaries, &program[id], block, is_late);
            }
        }
        for (at, &id) in cycle.iter().enumerate().filter(|(_, id)| is_guessed(**id)) {
            let near = &cycle[at - at % MOST_MEMBERS..];
            let members: Vec<_> = near.iter().take(MOST_MEMBERS).map(|id| &bodies[id.0]).collect();
            summaries[id.0] = Some(Summary::guessed(&program[id], &bodies[id.0], &members));
        }
    }
    let mut summaries: Vec<_> = summaries.into_iter().map(Option::unwrap_or_default).collect();
    hand_down(program, &calls, &bodies, &mut summaries);

    let mut guessed = program.clone();
    for (id, (summary, body)) in program.function_ids().zip(summaries.into_iter().zip(bodies)) {
        let function = &mut guessed.functions[id.0];
        if is_guessed(id) && !transparent.contains(&id) {
            function.requires.extend(clauses(summary.requires, function.span));
            function.ensures.extend(clauses(summary.ensures, function.span));
        }
        annotate_body(function, body);
    }
    guessed
}

/// Whether the body could get an invariant, or bounds after its branchings.
fn has_gaps_within(function: &Function) -> bool {
    let (mut joins, mut has_bare_loop) = (0, false);
    if let Some(body) = function.code() {
        body.for_each_statement(&mut |statement| match &statement.kind {
            StatementKind::Loop(repeat) => has_bare_loop |= !repeat.has_written_invariant(),
            StatementKind::Join { .. } => joins += 1,
            StatementKind::Call { .. } | StatementKind::Assert(_) => {}
        });
    }
    has_bare_loop || joins >= FEWEST_JOINS
}

/// What a caller requires or has tested of its arguments may be what the callee needs.
fn hand_down(program: &Program, calls: &CallGraph, bodies: &[Body], summaries: &mut [Summary]) {
    let written = |function: &Function| conjuncts(&function.requires).into_iter().collect();
    let mut facts: Vec<OrderedSet<Term>> = program.functions.iter().map(written).collect();
    for caller in calls.cycles().iter().rev().flatten() {
        for call in bodies[caller.0]
            .calls
            .iter()
            .filter(|call| !program[call.callee].has_written_contract())
        {
            let known = facts[caller.0]
                .iter()
                .copied()
                .take(MOST_HANDED_DOWN)
                .chain(call.guard.conjuncts());
            let handed: Vec<_> = known.filter_map(|fact| of_parameters(fact, call)).collect();
            summaries[call.callee.0].requires.extend(&handed);
            facts[call.callee.0].extend(handed);
        }
    }
}

/// `fact` in the callee's terms, if it speaks only of the arguments.
fn of_parameters(fact: Term, call: &Call) -> Option<Term> {
    // The two functions number their variables alike, so the parameters go by other numbers first.
    let apart: Vec<_> =
        call.params.iter().map(|param| Var { id: usize::MAX / 2 + param.id, ..*param }).collect();
    let param_for = |term: Term| {
        Some(
            apart[call.args.iter().position(|&arg| arg == term && arg.as_const().is_none())?]
                .into(),
        )
    };
    let fact = fact.rewrite(param_for);
    let params: Vec<_> = call.params.iter().map(|&param| param.into()).collect();
    fact.vars().all(|var| apart.contains(&var)).then(|| cases::replace(fact, &apart, &params))
}

fn annotate_body(function: &mut Function, mut body: Body) {
    let anf::Body::Code(block) = &mut function.body else { return };
    if body.bounds.len() < FEWEST_JOINS {
        body.bounds.clear();
    }
    if body.bounds.is_empty() && body.invariants.is_empty() {
        return;
    }
    block.edit_statements(&mut |statements| {
        for mut statement in std::mem::take(statements) {
            let span = statement.span;
            let bounds = match &mut statement.kind {
                StatementKind::Loop(repeat) => {
                    let invariants =
                        repeat.params.first().and_then(|first| body.invariants.remove(first));
                    repeat.invariants.extend(clauses(invariants.unwrap_or_default(), span));
                    None
                }
                StatementKind::Call { binds, .. } | StatementKind::Join { binds, .. } => {
                    binds.first().and_then(|first| body.bounds.remove(first))
                }
                StatementKind::Assert(_) => None,
            };
            statements.push(statement);
            let assertion = |clause| Statement { kind: StatementKind::Assert(clause), span };
            statements.extend(clauses(bounds.unwrap_or_default(), span).map(assertion));
        }
    });
}

fn conjuncts(clauses: &[Clause]) -> Vec<Term> {
    clauses.iter().flat_map(|clause| clause.formula.conjuncts()).collect()
}

fn clauses(formulas: Vec<Term>, span: Span) -> impl Iterator<Item = Clause> {
    let distinct: OrderedSet<_> =
        formulas.into_iter().filter(|formula| formula.as_bool().is_none()).collect();
    distinct.into_iter().take(MOST_CANDIDATES).map(move |formula| Clause {
        formula,
        span,
        origin: Origin::Inferred,
    })
}
