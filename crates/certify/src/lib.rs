//! Writes the certificate of a verified program. Untrusted: the checker replays all of it.

mod annotations;
mod elaborate;
mod solver;
mod write;

use anf::{FunctionId, Program};
use diagnostics::{Code, Diagnostic, Span};
use effects::Annotated;
use proof::Fault;
use proof::limits::Work;
use prover::{Axioms, Effort, Prover};
use rayon::prelude::*;
use tracing::info_span;
use verify::Settings;

use elaborate::{Task, Trouble};
use solver::Unproved;

/// A certificate that the checker has accepted, or the proofs that could not be written out.
/// `inferred` is `program` as it was verified.
pub fn certify(
    program: &Program,
    inferred: &Annotated,
    settings: &Settings,
) -> Result<String, Vec<Diagnostic>> {
    let _span = info_span!("certify").entered();
    let annotations = annotations::of(inferred);
    let mut text = format!("{}\n{}", proof::HEADER, annotations::text(&annotations));
    let annotated = annotations.apply(program, &mut { Work::UNLIMITED });
    let annotated = annotated.map_err(|fault| vec![refused(fault, None)])?;

    let formulas: Vec<_> = program.axioms.iter().map(|axiom| axiom.formula).collect();
    let axioms = Axioms::new(formulas.iter().copied(), &program.specs);
    let prover = settings.prover(program, &axioms);
    verify::with_workers(settings.jobs, || {
        let contradiction = contradiction(&prover, &formulas);
        let task = Task { program, prover, contradiction };
        let ids: Vec<_> = annotated.checked().collect();
        let proofs: Vec<_> = ids.into_par_iter().map(|id| section(&task, &annotated, id)).collect();
        let mut failures = Vec::new();
        for proof in proofs {
            proof.map_or_else(|failure| failures.push(*failure), |proof| text.push_str(&proof));
        }
        if !failures.is_empty() {
            return Err(failures);
        }
        text.push_str("end\n");
        match info_span!("recheck").in_scope(|| proof::check(program, text.as_bytes())) {
            Ok(()) => Ok(text),
            Err(refusal) => Err(vec![refused(refusal.fault, refusal.about.map(|about| about.1))]),
        }
    })
}

fn contradiction(prover: &Prover, axioms: &[logic::Term]) -> Option<Vec<prover::Fact>> {
    if axioms.is_empty() { None } else { elaborate::refuting(prover, axioms, Effort::Brief) }
}

/// Empty for a function without obligations.
fn section(task: &Task, annotated: &Annotated, id: FunctionId) -> Result<String, Box<Diagnostic>> {
    let function = &task.program[id];
    let _span = info_span!("elaborate", name = function.name).entered();
    let conditions = annotated.conditions(id);
    let steps = elaborate::function(task, &conditions).map_err(|(obligation, trouble)| {
        let span = obligation.map_or(function.span, |obligation| obligation.span);
        let kind = obligation.map_or(String::new(), |obligation| format!("`{}` ", obligation.code));
        let (why, hint) = match trouble {
            Trouble::Refused(fault) => return refused(fault, Some(span)).in_item(function.item()),
            Trouble::Unproved(Unproved::OutOfTime) => {
                ("the time limit has passed", "raise `--timeout`")
            }
            Trouble::Unproved(Unproved::OutOfSteps) => (
                "the search ran out of its budget",
                "raise `--rlimit`, or add an `assert` on the way",
            ),
            Trouble::Unproved(Unproved::Model) => (
                "the prover did not find it again",
                "raise `--rlimit`, or add an `assert` on the way",
            ),
        };
        let message = format!("the proof of this {kind}obligation cannot be written out: {why}");
        Diagnostic::new(Code::Undecided, span, message).hint(hint).in_item(function.item())
    })?;
    Ok(if steps.is_empty() { steps } else { format!("prove {}\n{steps}", id.0) })
}

fn refused(fault: Fault, span: Option<Span>) -> Diagnostic {
    let message = format!("the checker would refuse the certificate: {fault}");
    Diagnostic { span, ..Diagnostic::unplaced(Code::Undecided, message) }
}
