//! Puts a violation of a protocol into the user's words.

use anf::{Emits, FunctionId, Origin, ProtocolId};
use diagnostics::{Code, Counterexample, Diagnostic, Span};
use effects::protocols::{Breach, Event, Route, Trouble, Violation, Watch};
use logic::{OrderedMap, Value};
use runtime::json;

use crate::witness::Witness;
use crate::{Task, explain};

/// How many effects of a long trace are shown at each of its ends.
const AT_EACH_END: usize = 12;

pub(super) fn confirmed(
    task: &Task,
    root: FunctionId,
    violation: &Violation,
    witness: &Witness,
) -> Diagnostic {
    let of_run = explain::confirmed(task, root, witness);
    let is_as_foreseen =
        (witness.trap.code, witness.trap.span) == (violation.fault.code(), violation.fault.span);
    let is_own = |route: &Route| route.trace.iter().all(|event| event.clause.is_none());
    if !is_as_foreseen || !violation.route.as_ref().is_some_and(is_own) {
        return of_run;
    }
    Diagnostic { counterexample: of_run.counterexample, ..describe(task, root, violation) }
}

pub(super) fn unconfirmed(
    task: &Task,
    root: FunctionId,
    violation: &Violation,
    args: &[Value],
) -> Option<Diagnostic> {
    let route = violation.route.as_ref().filter(|route| !route.rests_on_memory)?;
    let mut diagnostic = describe(task, root, violation);
    if let Some(clause) = route.trace.iter().rev().find_map(|event| event.clause) {
        diagnostic = diagnostic
            .label(clause, "callers know only what is written here")
            .note("no run was found that goes wrong, but this `emits` allows the trace")
            .hint("narrow it, or delete it and let it be inferred");
    } else if let Some(&call) = route.dispatches.last() {
        diagnostic = diagnostic.label(call, "this call may do what any override does").note(
            "no run was found that goes wrong, but the receiver's static class allows the trace",
        );
    } else {
        diagnostic = diagnostic
            .note("these values lead to the trace, but their run is too long or stops earlier");
    }
    let values = explain::named(&task.program[root], args);
    let args = args.iter().map(json::encode).collect();
    Some(diagnostic.with_counterexample(Counterexample {
        steps: Vec::new(),
        confirmed: false,
        args,
        values,
        replay: None,
    }))
}

pub(super) fn undecided(task: &Task, trouble: &Trouble) -> Diagnostic {
    let function = &task.program[trouble.root];
    let Some(violation) = trouble.violations.first() else {
        let message = format!("cannot tell whether `{}` keeps its protocols", function.name);
        let (why, hint) = match task.prover.budget.is_late() {
            true => ("the time limit has passed", "raise `--timeout`"),
            false => (
                "the search outgrew its limit on states",
                "write `emits` on the functions that it calls, or simplify the protocols",
            ),
        };
        return Diagnostic::new(Code::Undecided, function.span, message).note(why).hint(hint);
    };
    let found = describe(task, trouble.root, violation);
    if found.code == Code::Limit {
        return found;
    }
    let (why, hint) = match &violation.route {
        Some(route) if route.rests_on_memory => (
            "the way there tests a field or a cell, whose value is unknown each time that it is read",
            "read it once into a `let`, and test that",
        ),
        _ => (
            "too little was inferred to rule this trace out, and no short or random run has it",
            "write the `invariant`, `requires` or `ensures` that rules it out",
        ),
    };
    let message = format!("cannot rule out that {}", found.message);
    Diagnostic { code: Code::Undecided, message, hint: Some(hint.into()), ..found }.note(why)
}

pub(super) fn unproved(span: Span) -> Diagnostic {
    Diagnostic::new(
        Code::Undecided,
        span,
        "cannot confirm the protocol states that were found here",
    )
    .note("they rest on a fact about values that the solver did not prove")
    .hint("raise `--rlimit` or `--timeout`")
}

/// The `emits` of `root` that the violation breaks, if it is not a permit.
fn promise<'a>(task: &Task<'a>, root: FunctionId, violation: &Violation) -> Option<&'a Emits> {
    let Watch::Open { key, .. } = violation.duty else { return None };
    let function = &task.program[root];
    function.emits_on(function.params.iter().position(|&param| param == key)?)
}

fn describe(task: &Task, root: FunctionId, violation: &Violation) -> Diagnostic {
    let (program, fault) = (task.program, &violation.fault);
    let name = program[violation.function].local(fault.key).name.as_ref();
    let object = name.map_or("this object".into(), |name| format!("`{name}`"));
    let route = violation.route.as_ref();
    let trace = route.map_or(&[][..], |route| &route.trace);
    let promise = promise(task, root, violation);
    let rule = if promise.is_some() { "the `emits` clause" } else { "the permit" };
    let expects = |protocol: &ProtocolId, states| {
        format!("{rule} expects {}", program.expectation(*protocol, states))
    };
    let at_fault = |message: String| Diagnostic::new(fault.code(), fault.span, message);

    let mut diagnostic = match &fault.breach {
        Breach::Refused(protocol, states) => match trace.split_last() {
            Some((last, earlier)) => {
                let (effect, place) = (&program.effects[last.effect.0], position(task, earlier));
                at_fault(format!(
                    "{object} gets `{effect}` {place}, where {}",
                    expects(protocol, states)
                ))
            }
            None => at_fault(format!(
                "{object} gets another effect where {}",
                expects(protocol, states)
            )),
        },
        Breach::Unfinished(protocol, states) => {
            let place = if route.is_some() { position(task, trace) } else { "here".into() };
            at_fault(format!(
                "the effects on {object} end {place}, where {}",
                expects(protocol, states)
            ))
        }
        Breach::NoScope(effect) => {
            let effect = effect
                .map_or("the callee's `emits`".into(), |it| format!("`{}`", program.effects[it.0]));
            at_fault(format!("{object} gets {effect} outside every scope on it")).hint(
                match violation.duty {
                    Watch::Closed(key) => {
                        let name = program[root].local(key).name.as_deref().unwrap_or_default();
                        format!(
                            "an entry that is called in a scope says so, with `emits {name}: […]`"
                        )
                    }
                    _ => "put the call inside a `scope` on the object".into(),
                },
            )
        }
        Breach::Nested => {
            at_fault(format!("a scope is opened on {object} inside another on the same object"))
        }
        Breach::TooLarge => {
            let most = anf::Automaton::MOST_WORK;
            at_fault(format!("more than {most} steps to compare the callee's `emits` with {rule}"))
        }
    };
    if let Some(clause) = promise {
        let is_inherited = clause.origin != Origin::Written;
        diagnostic = diagnostic.label(
            clause.span,
            if is_inherited { "the override inherits this" } else { "promised here" },
        );
        diagnostic.code = if is_inherited && diagnostic.code != Code::Limit {
            Code::Override
        } else {
            diagnostic.code
        };
    }
    route.into_iter().fold(diagnostic, |diagnostic, route| labelled(task, diagnostic, route))
}

/// `at the start`, or `after [a b]`.
fn position(task: &Task, trace: &[Event]) -> String {
    let names = |events: &[Event]| {
        events.iter().map(|it| &*task.program.effects[it.effect.0]).collect::<Vec<_>>().join(" ")
    };
    match trace.len() {
        0 => "at the start".into(),
        length if length <= 2 * AT_EACH_END => format!("after [{}]", names(trace)),
        length => {
            let (first, last) =
                (names(&trace[..AT_EACH_END]), names(&trace[length - AT_EACH_END..]));
            format!("after the {length} effects [{first} … {last}]")
        }
    }
}

/// Shows each effect at its call, numbered.
fn labelled(task: &Task, mut diagnostic: Diagnostic, route: &Route) -> Diagnostic {
    let mut remarks = OrderedMap::<Span, Vec<String>>::default();
    for (at, event) in route.trace.iter().enumerate() {
        if at < AT_EACH_END || route.trace.len() - at <= AT_EACH_END {
            let effect = &task.program.effects[event.effect.0];
            remarks.entry(event.span).or_default().push(format!("{}: {effect}", at + 1));
        }
    }
    remarks.extend(route.opened.map(|scope| (scope, vec!["the scope starts here".into()])));
    for &call in route.calls.iter().take(AT_EACH_END) {
        remarks.entry(call).or_insert_with(|| vec!["the run gets there through this call".into()]);
    }
    for (span, texts) in remarks {
        diagnostic = diagnostic.label(span, texts.join(", "));
    }
    let start = route.opened.map(|scope| (scope, "the scope starts".into()));
    let effects = route.trace.iter().zip(1..).map(|(event, number)| {
        (event.span, format!("effect {number}: {}", task.program.effects[event.effect.0]))
    });
    let calls = route.calls.iter().map(|&call| (call, "the fault lies in this call".into()));
    let fault = diagnostic.span.map(|span| (span, diagnostic.message.clone()));
    diagnostic.with_trace(start.into_iter().chain(effects).chain(calls).chain(fault))
}
