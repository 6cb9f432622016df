//! `--dump-smt` and `--dump-proofs`: for each obligation a script that runs alone in any solver,
//! and what the solver has to show for it.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::io;
use std::path::Path;

use anf::FunctionId;
use diagnostics::{Code, Diagnostic, FileId, Position, write_atomically};
use effects::protocols::{self, Table};
use effects::{Conditions, Obligation};
use logic::Term;
use prover::{Fact, Reason};
use rayon::prelude::*;
use serde_json::{Value as Json, json};
use smt::Script;

use crate::{Settings, Task, pool, sweep};

/// One obligation as a solver gets it.
struct Query<'a> {
    /// What the names of its files start with.
    name: String,
    obligation: &'a Obligation,
    is_of_table: bool,
    facts: Vec<Fact>,
}

/// Obligations of one function.
enum Part {
    /// Those of its values, which are derived when their turn comes.
    Values(FunctionId),
    /// Those that its rows of the protocol table leave.
    Table(FunctionId, Conditions),
}

/// Writes the folders that `settings` ask for, and gives the errors.
pub(crate) fn dump(task: &Task, table: &Table, settings: &Settings) -> Vec<Diagnostic> {
    type Writer = fn(&Task, &[Part], &Path) -> io::Result<()>;
    let parts = LazyCell::new(|| parts(task, table));
    let attempt = |flag, folder: Option<&Path>, write: Writer| {
        let folder = folder?;
        let written = std::fs::create_dir_all(folder).and_then(|()| write(task, &parts, folder));
        let message = format!("cannot write to `{}`: {}", folder.display(), written.err()?);
        let hint = format!("give `{flag}` a folder that can be written");
        Some(Diagnostic::unplaced(Code::Io, message).hint(hint))
    };
    let scripts = attempt("--dump-smt", settings.dump_smt.as_deref(), scripts);
    let proofs = attempt("--dump-proofs", settings.dump_proofs.as_deref(), proofs);
    scripts.into_iter().chain(proofs).collect()
}

fn parts(task: &Task, table: &Table) -> Vec<Part> {
    // The table of a faulty program leaves out the functions at fault, so no duty is asked for.
    let of_table = protocols::check_roots(task.annotated, table, &|_| false).unwrap_or_default();
    let of_table = of_table.into_iter().map(|(id, conditions)| Part::Table(id, conditions));
    task.annotated.checked().map(Part::Values).chain(of_table).collect()
}

fn scripts(task: &Task, parts: &[Part], folder: &Path) -> io::Result<()> {
    let write = |query: &Query| {
        let mut script = Script::default();
        spell(task, query, &mut script, |script, formula, _| script.assert(formula));
        script.check();
        write_atomically(folder.join(format!("{}.smt2", query.name)), script.take())
    };
    each_query(task, parts, write).map(drop)
}

fn proofs(task: &Task, parts: &[Part], folder: &Path) -> io::Result<()> {
    let obligations = each_query(task, parts, |query| proof(task, query, folder))?;
    let index = json!({ "version": 1, "obligations": obligations });
    write_atomically(folder.join("index.json"), format!("{index:#}\n"))
}

/// Writes the files of one obligation, and gives its entry in the index.
fn proof(task: &Task, query: &Query, folder: &Path) -> io::Result<Json> {
    let write = |ending: &str, text: &str| {
        let name = format!("{}.{ending}", query.name);
        write_atomically(folder.join(&name), text).map(|()| name)
    };
    let mut script = Script::for_evidence(true);
    spell(task, query, &mut script, Script::assert_numbered);
    let script = script.ask_for_evidence();
    let formulas: Vec<_> = query.facts.iter().map(|fact| fact.formula).collect();
    let evidence = task.prover.backend.evidence(&formulas, true, task.prover.budget);
    let answer = match &evidence {
        Ok(evidence) if evidence.core.is_some() => "unsat",
        Ok(_) => "sat",
        Err(_) => "unknown",
    };
    let evidence = evidence.unwrap_or_default();
    let named = |number: usize| {
        let reason = reason(query.facts.get(number)?);
        Some(json!({ "fact": format!("{}{number}", Script::FACT), "reason": reason }))
    };
    let span = query.obligation.span;
    let Position { line, column } = task.sources.position(span);
    Ok(json!({
        "path": task.sources[span.file].path,
        "line": line,
        "column": column,
        "item": task.program[query.obligation.function].name,
        "code": query.obligation.code.to_string(),
        "inferred": query.obligation.is_inferred(),
        "table": query.is_of_table,
        "answer": answer,
        "query": write("smt2", &script)?,
        "proof": evidence.proof.map(|proof| write("proof", &proof)).transpose()?,
        "core": evidence.core.map(|core| core.into_iter().filter_map(named).collect::<Vec<_>>()),
    }))
}

fn each_query<T: Send>(
    task: &Task,
    parts: &[Part],
    visit: impl Fn(&Query) -> io::Result<T> + Sync,
) -> io::Result<Vec<T>> {
    let of_part = |part: &Part| {
        let (id, conditions, kind) = match part {
            Part::Values(id) => (*id, Cow::Owned(task.annotated.conditions(*id)), ""),
            Part::Table(id, conditions) => (*id, Cow::Borrowed(conditions), "table"),
        };
        let queries = conditions.obligations().zip(1..).filter_map(|((at, obligation), number)| {
            let entailment = sweep::entailment(&task.prover, &conditions, at, obligation.goal());
            // With no solver or no time there is no query, and the verdict already says why.
            let facts = task.prover.ground(&entailment.question()).ok()?;
            let name = format!("{}.{kind}{number}.{}", stem(task, id), obligation.code);
            Some(Query { name, obligation, is_of_table: matches!(part, Part::Table(..)), facts })
        });
        queries.map(|query| visit(&query)).collect::<io::Result<Vec<_>>>()
    };
    let results = parts.par_iter().map(|part| pool::reproducibly(|| of_part(part)));
    Ok(results.collect::<io::Result<Vec<_>>>()?.into_iter().flatten().collect())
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

fn spell(task: &Task, query: &Query, script: &mut Script, assert: fn(&mut Script, Term, usize)) {
    let obligation = query.obligation;
    let place = task.sources.place(obligation.span);
    script.comment(&format!(
        "{place}: {} in {}",
        obligation.code, task.program[obligation.function].name
    ));
    if let Some((_, clause)) = obligation.clause.as_ref().filter(|(_, clause)| clause.is_written())
    {
        script.comment(task.sources.quote(clause.span));
    }
    if query.is_of_table {
        script.comment("A step of the table of protocol states.");
    }
    script.comment("`unsat` proves the obligation; `sat` alone does not refute it.");
    for (number, fact) in query.facts.iter().enumerate() {
        script.comment(reason(fact));
        assert(script, fact.formula, number);
    }
}

fn reason(fact: &Fact) -> &'static str {
    match &fact.reason {
        Reason::Given => "given",
        Reason::Axiom(axiom, _) => axiom.name,
        Reason::Instance { .. } => "instance of a quantifier",
        Reason::Witness { .. } => "witness of a quantifier",
        Reason::BelowInfinity(_) => "below infinity",
    }
}
