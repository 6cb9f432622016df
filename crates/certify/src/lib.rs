//! Writes the certificate of a verified program. Untrusted: the checker replays all of it.

mod annotations;
mod elaborate;
mod ledger;
mod narrow;
mod solver;
mod table;
mod write;

use anf::{FunctionId, Program};
use diagnostics::{Code, Diagnostic, Span};
use effects::{Conditions, heap, protocols};
use proof::limits::Work;
use proof::{Fault, Terms};
use prover::{Axioms, Effort, Prover};
use rayon::prelude::*;
use tracing::info_span;
use verify::{Analysis, Settings};

use elaborate::{Task, Trouble};
use solver::Unproved;

/// A certificate that the checker has accepted, or the proofs that could not be written out.
pub fn certify(
    plain: &Program,
    analysis: &Analysis,
    settings: &Settings,
) -> Result<String, Vec<Diagnostic>> {
    let _span = info_span!("certify").entered();
    let annotations = annotations::of(&analysis.annotated);
    let (mut text, mut terms) = (format!("{}\n", proof::HEADER), Terms::default());
    annotations::write(&annotations, &mut terms, &mut text);
    table::write(&analysis.protocols, &mut terms, &mut text);

    // The obligations are derived just as the checker will derive them.
    let program = &heap::counted(plain);
    let at_large = |fault| vec![refused(fault, None)];
    let annotated = annotations.apply(program, &mut { Work::UNLIMITED }).map_err(at_large)?;
    let of_table = protocols::check(&annotated, &analysis.protocols);
    let of_table = of_table.map_err(Fault::Table).map_err(at_large)?;

    let formulas: Vec<_> = program.axioms.iter().map(|axiom| axiom.formula).collect();
    let axioms = Axioms::new(formulas.iter().copied(), &program.specs);
    let prover = settings.prover(program, &axioms);
    verify::with_workers(settings.jobs, || {
        let contradiction = contradiction(&prover, &formulas);
        let task = Task { program, prover, contradiction };
        let ids: Vec<_> = annotated.checked().collect();
        let of_values = ids.into_par_iter().map(|id| section(&task, id, &annotated.conditions(id)));
        let of_table = of_table.par_iter().map(|(id, conditions)| section(&task, *id, conditions));
        let proofs: Vec<_> = of_values.chain(of_table).collect();
        let mut failures = Vec::new();
        for proof in proofs {
            proof.map_or_else(|failure| failures.push(*failure), |proof| text.push_str(&proof));
        }
        if !failures.is_empty() {
            return Err(failures);
        }
        text.push_str("end\n");
        match info_span!("recheck").in_scope(|| proof::check(plain, text.as_bytes())) {
            Ok(_) => Ok(text),
            Err(refusal) => Err(vec![refused(refusal.fault, refusal.about.map(|about| about.1))]),
        }
    })
}

fn contradiction(prover: &Prover, axioms: &[logic::Term]) -> Option<Vec<prover::Fact>> {
    if axioms.is_empty() { None } else { elaborate::refuting(prover, axioms, Effort::Brief) }
}

/// Empty for a function without obligations.
fn section(
    task: &Task,
    id: FunctionId,
    conditions: &Conditions,
) -> Result<String, Box<Diagnostic>> {
    let function = &task.program[id];
    let _span = info_span!("elaborate", name = function.name).entered();
    let steps = elaborate::function(task, conditions).map_err(|(obligation, trouble)| {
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
