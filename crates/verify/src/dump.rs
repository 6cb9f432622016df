//! `--dump-smt`: one script for each obligation, which runs alone in any solver.

use std::path::Path;

use anf::FunctionId;
use diagnostics::{Code, Diagnostic, FileId, write_atomically};
use effects::Obligation;
use prover::{Fact, Reason};
use rayon::prelude::*;
use smt::Script;

use crate::{Task, pool, sweep};

/// Gives the error, if there is one.
pub(crate) fn scripts(task: &Task, folder: &Path) -> Option<Diagnostic> {
    let ids: Vec<_> = task.annotated.checked().collect();
    let written = std::fs::create_dir_all(folder).and_then(|()| {
        ids.into_par_iter().try_for_each(|id| pool::reproducibly(|| of_function(task, id, folder)))
    });
    written.err().map(|error| {
        Diagnostic::unplaced(Code::Io, format!("cannot write to `{}`: {error}", folder.display()))
            .hint("give `--dump-smt` a folder that can be written")
    })
}

fn of_function(task: &Task, id: FunctionId, folder: &Path) -> std::io::Result<()> {
    let conditions = task.annotated.conditions(id);
    for (number, (at, obligation)) in conditions.obligations().enumerate() {
        let entailment = sweep::entailment(&task.prover, &conditions, at, obligation.goal());
        // With no solver or no time there is no script, and the verdict already says why.
        if let Ok(facts) = task.prover.ground(&entailment.question()) {
            let name = format!("{}.{}.{}.smt2", stem(task, id), number + 1, obligation.code);
            write_atomically(folder.join(name), script(task, obligation, &facts))?;
        }
    }
    Ok(())
}

/// Tells files and functions apart, also where letter case or other characters would not.
fn stem(task: &Task, id: FunctionId) -> String {
    let plain = |text: &str| -> String {
        let kept =
            text.chars().map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' });
        let kept: Vec<_> = kept.collect();
        kept[kept.len().saturating_sub(100)..].iter().collect()
    };
    let file = Path::new(&task.sources[FileId::default()].path).with_extension("");
    let file = plain(&file.to_string_lossy());
    format!(
        "{}.{}.{}",
        file.trim_start_matches(['_', '-']),
        id.0 + 1,
        plain(&task.program[id].name)
    )
}

fn script(task: &Task, obligation: &Obligation, facts: &[Fact]) -> String {
    let mut script = Script::default();
    let place = task.sources.place(obligation.span);
    script.comment(&format!(
        "{place}: {} in {}",
        obligation.code, task.program[obligation.function].name
    ));
    if let Some((_, clause)) = obligation.clause.as_ref().filter(|(_, clause)| clause.is_written())
    {
        script.comment(task.sources.quote(clause.span));
    }
    script.comment("`unsat` proves the obligation; `sat` alone does not refute it.");
    for fact in facts {
        script.comment(match &fact.reason {
            Reason::Given => "given",
            Reason::Axiom(axiom, _) => axiom.name,
            Reason::Instance { .. } => "instance of a quantifier",
            Reason::Witness { .. } => "witness of a quantifier",
            Reason::BelowInfinity(_) => "below infinity",
        });
        script.assert(fact.formula);
    }
    script.check();
    script.take()
}
