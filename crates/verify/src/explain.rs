//! Puts failures and doubts into the user's words.

use anf::{Body, Function, FunctionId};
use diagnostics::{Code, Counterexample, Diagnostic, Span};
use effects::{Moment, Obligation, Source, Symbol};
use logic::{Stuck, Value};
use prover::{Doubt, Model};
use runtime::json;
use smt::Failure;

use crate::Task;
use crate::blame::{self, Blame};
use crate::judge::Suspect;
use crate::sweep::Evidence;
use crate::witness::Witness;

/// More places or values than this bury the one that matters.
const MOST_SHOWN: usize = 6;

/// A fault that a run shows, or for a lemma an evaluation.
pub(crate) fn confirmed(task: &Task, root: FunctionId, witness: &Witness) -> Diagnostic {
    let (function, trap) = (&task.program[root], &witness.trap);
    let shown: Vec<_> =
        trap.values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let false_at = if shown.is_empty() {
        trap.remark().into()
    } else {
        format!("false for {}", shown.join(", "))
    };
    let mut diagnostic = Diagnostic::new(trap.code, trap.span, &trap.message);
    if let Some(clause) = trap.clause {
        diagnostic = diagnostic.label(clause, false_at);
    }
    let mut calls = trap.calls.clone();
    calls.dedup();
    for &call in calls.iter().filter(|&&call| call != trap.span).take(MOST_SHOWN) {
        diagnostic = diagnostic.label(call, "the run gets there through this call");
    }
    let way = calls.iter().filter(|&&call| call != trap.span).map(|&call| (call, "call".into()));
    diagnostic = diagnostic.with_trace(way.chain([(trap.span, trap.message.clone())]));
    let replay = Some(witness.script.replay(&function.name));
    let mut values = named(function, &witness.args);
    for (host, answers) in &witness.script.answers {
        let tuple = |results: &Vec<Value>| match &results[..] {
            [only] => only.to_string(),
            several => {
                format!("({})", several.iter().map(Value::to_string).collect::<Vec<_>>().join(", "))
            }
        };
        let more = (answers.len() > 2 * MOST_SHOWN).then(|| "…".to_owned());
        let answers: Vec<_> = answers.iter().take(2 * MOST_SHOWN).map(tuple).chain(more).collect();
        values.push((format!("answers of {host}"), answers.join(", ")));
    }
    let denials =
        witness.script.denials.iter().enumerate().filter(|(_, denied)| !denied.is_empty());
    values.extend(
        denials
            .take(MOST_SHOWN)
            .map(|(at, bag)| (format!("denied of request {}", at + 1), bag.to_string())),
    );
    let args = witness.args.iter().map(json::encode).collect();
    diagnostic.with_counterexample(Counterexample {
        steps: Vec::new(),
        confirmed: true,
        args,
        values,
        replay,
    })
}

/// An open obligation that no run was found to break.
pub(crate) fn unconfirmed(task: &Task, suspect: &Suspect, blame: &Blame) -> Diagnostic {
    let obligation = &suspect.open.obligation;
    let claim = claim(task, obligation);
    let diagnostic = match &suspect.open.evidence {
        Evidence::Model(model) if !blame.rests_on_inference => {
            let failure = Diagnostic::new(
                obligation.code,
                obligation.span,
                format!("it does not follow that {claim}"),
            );
            too_weak(task, failure, blame)
                .with_counterexample(countermodel(task, suspect, blame, model))
        }
        evidence => {
            let undecided = Diagnostic::new(
                Code::Undecided,
                obligation.span,
                format!("cannot tell whether {claim}"),
            );
            match evidence {
                Evidence::None(doubt) => doubted(undecided, doubt),
                _ => inference_fell_short(task, undecided, suspect, blame),
            }
        }
    };
    match &obligation.clause {
        Some((_, clause)) if clause.is_written() && clause.span != obligation.span => {
            diagnostic.label(clause.span, "asked for here")
        }
        _ => diagnostic,
    }
}

fn claim(task: &Task, obligation: &Obligation) -> String {
    let owner = obligation.clause.as_ref().map_or("", |(owner, _)| &task.program[*owner].name);
    match (obligation.code, obligation.moment) {
        (Code::Resource, _) => "the manager holds what is asserted".into(),
        (Code::Precondition, _) => format!("this call meets the `requires` of `{owner}`"),
        (Code::Postcondition, _) => format!("`{owner}` meets its `ensures`"),
        (Code::Invariant, Moment::LoopEntry) => "the invariant holds on entry".into(),
        (Code::Invariant, _) => "a turn of the loop keeps the invariant".into(),
        (Code::HeapBound, _) => format!("`{owner}` stays within its `heap` clause"),
        (Code::Bounds, _) => "this lies inside the array".into(),
        (Code::Division, _) => "the divisor is not zero".into(),
        (Code::Multiplicity, _) => "the count is not negative".into(),
        (Code::Infinity, _) => "the operands are finite".into(),
        _ => "the assertion holds".into(),
    }
}

/// The contract or invariant that is all that is known of a symbol.
fn culprit(task: &Task, symbol: &Symbol) -> Option<(Span, String)> {
    match symbol.source {
        Source::Loop { span, .. } => {
            let line = task.sources.position(span).line;
            Some((span, format!("the invariant of the loop on line {line}")))
        }
        Source::Cells { callee, written, .. } => {
            let callee = &task.program[callee];
            let span = callee
                .heap
                .iter()
                .find(|it| it.is_written() && written)
                .map_or(callee.span, |it| it.span);
            let clause =
                if written { "`heap` clause" } else { "`heap` clause and an `ensures` on `live`" };
            Some((span, format!("the {clause} of `{}`", callee.name)))
        }
        Source::Call { callee, .. } if task.program[callee].code().is_some() => {
            let callee = &task.program[callee];
            let span = callee
                .ensures
                .iter()
                .find(|clause| clause.is_written())
                .map_or(callee.span, |c| c.span);
            Some((span, format!("the contract of `{}`", callee.name)))
        }
        _ => None,
    }
}

fn culprits(task: &Task, blame: &Blame, inferred: bool) -> Vec<(Span, String)> {
    let symbols =
        blame.symbols.iter().filter(|symbol| blame::is_inferred(task, symbol.source) == inferred);
    let distinct: logic::OrderedSet<_> =
        symbols.filter_map(|symbol| culprit(task, symbol)).collect();
    distinct.into_iter().take(MOST_SHOWN).collect()
}

fn too_weak(task: &Task, mut diagnostic: Diagnostic, blame: &Blame) -> Diagnostic {
    let culprits = culprits(task, blame, false);
    if culprits.is_empty() {
        return diagnostic.note("the contracts and axioms allow these values, though no run was found that shows the fault");
    }
    let names: Vec<_> = culprits.iter().map(|(_, name)| name.as_str()).collect();
    diagnostic.message += &format!(": {} is too weak", names.join(" or "));
    for (span, _) in culprits {
        diagnostic = diagnostic.label(span, "only what is written here is known");
    }
    diagnostic
        .note("no run was found that goes wrong, but what is written allows these values")
        .hint("strengthen it, or delete it and let it be inferred")
}

fn inference_fell_short(
    task: &Task,
    mut diagnostic: Diagnostic,
    suspect: &Suspect,
    blame: &Blame,
) -> Diagnostic {
    let helper = &task.program[suspect.sweep.function];
    let mut culprits = culprits(task, blame, true);
    if !task.annotated.is_root(suspect.sweep.function) {
        culprits.push((helper.span, format!("the contract of `{}`", helper.name)));
    }
    if culprits.is_empty() {
        return too_weak(task, diagnostic, blame);
    }
    let names: Vec<_> = culprits.iter().map(|(_, name)| name.as_str()).collect();
    let hint = format!("write {}; `resverify infer` shows what was found", names.join(" or "));
    for (span, _) in culprits {
        diagnostic = diagnostic.label(span, "too little was inferred here");
    }
    diagnostic.note("no inferred clauses prove it, and no short or random run breaks it").hint(hint)
}

fn doubted(diagnostic: Diagnostic, doubt: &Doubt) -> Diagnostic {
    let tried = "tried four stages of axiom instances, small models and random runs";
    let (why, hint) = match doubt {
        Doubt::Solver(failure) => {
            let hint = match failure {
                Failure::OutOfBudget => {
                    "raise `--rlimit`, or put an `assert` on the way to the claim"
                }
                Failure::OutOfTime => "raise `--timeout`",
                Failure::GaveUp(_) => "try another solver with `--solver`",
                Failure::Broken(_) => {
                    "`--solver` takes z3 or cvc5; without it the linked Z3 is used"
                }
            };
            let message = format!("{}: {failure}", diagnostic.message);
            return Diagnostic { message, ..diagnostic }.hint(hint);
        }
        Doubt::TooLarge => (
            "the query outgrew the limit on axiom instances",
            "split the function, or its contract, into smaller ones",
        ),
        Doubt::Unevaluable(Stuck::OutsideDomain) => (
            "it turns on a term outside its domain (an index, a slice, a divisor or a count), whose value is unknown",
            "guard that term, as in `0 <= i < len(a) ==> …`",
        ),
        Doubt::Unevaluable(Stuck::Unbounded) => (
            "a possible counterexample rests on a quantifier that cannot be evaluated",
            "quantify over `res`, or over a range as in `0 <= i < n ==> …`",
        ),
        Doubt::Unevaluable(Stuck::Uninterpreted | Stuck::TooCostly) => (
            "a possible counterexample could not be evaluated",
            "bound the sizes that the claim depends on",
        ),
        Doubt::Nonlinear => (
            "it multiplies or divides unknowns, of which only signs, order and sums are known",
            "state the fact as an `axiom`, or make one factor a constant",
        ),
        Doubt::Quantifiers => (
            "no instance of its quantifiers settled it",
            "`assert` the instance that the proof needs",
        ),
        Doubt::Strings => (
            "of `++` only lengths, cancellation and literal ends are known",
            "state the fact as an `axiom`",
        ),
        Doubt::Collections => (
            "no fact about single elements, nor a sum of such, settled it",
            "`assert` a step on the way to the claim",
        ),
    };
    diagnostic.note(why).note(tried).hint(hint)
}

fn countermodel(task: &Task, suspect: &Suspect, blame: &Blame, model: &Model) -> Counterexample {
    let function = &task.program[suspect.sweep.function];
    let params = &suspect.sweep.conditions.symbols[..function.params.len()];
    let args: Vec<_> = params.iter().map(|symbol| model.value(symbol.var)).collect();
    let mut values = named(function, &args);
    let mut inner: Vec<_> = blame.symbols.iter().take(MOST_SHOWN).collect();
    inner.sort_by_key(|symbol| symbol.var.id);
    values.extend(
        inner.into_iter().filter_map(|symbol| {
            Some((describe(task, symbol)?, model.value(symbol.var).to_string()))
        }),
    );
    for (id, table) in &model.interpretation {
        for (args, result) in table.entries.iter().take(MOST_SHOWN) {
            let args: Vec<_> = args.iter().map(Value::to_string).collect();
            values.push((
                format!("{}({})", task.program.specs[id.0].name, args.join(", ")),
                result.to_string(),
            ));
        }
    }
    let confirmed = matches!(function.body, Body::Lemma);
    Counterexample {
        steps: Vec::new(),
        confirmed,
        args: args.iter().map(json::encode).collect(),
        values,
        replay: None,
    }
}

fn describe(task: &Task, symbol: &Symbol) -> Option<String> {
    let name = symbol.name.as_ref()?;
    let line = |span| task.sources.position(span).line;
    Some(match symbol.source {
        Source::Parameter => name.clone(),
        Source::Call { callee, span } | Source::Cells { callee, span, .. } => {
            format!("{name} from {} on line {}", task.program[callee].name, line(span))
        }
        Source::Policy { span } | Source::Memory { span } | Source::Dispatch { span, .. } => {
            format!("{name} on line {}", line(span))
        }
        Source::Loop { span, .. } => format!("{name} in the loop on line {}", line(span)),
    })
}

pub(crate) fn named(function: &Function, args: &[Value]) -> Vec<(String, String)> {
    let names =
        function.params.iter().map(|&param| function.local(param).name.clone().unwrap_or_default());
    names.zip(args.iter().map(Value::to_string)).collect()
}
