//! `resverify infer`

use std::path::Path;

use diagnostics::{Code, Diagnostic, FileReport, Sources, Verdict, printable, render};
use serde_json::{Value as Json, json};
use verify::{Settings, Suggestion};

use super::args::{Format, Infer, Style};
use super::terminal::Stream;
use super::{Status, exit_code};
use crate::files;
use crate::pipeline::{self, Made};

pub fn infer(flags: &Infer, style: &Style) -> Status {
    let settings = flags.proof.options().settings;
    let Made { mut report, product } = pipeline::compile(&flags.file);
    let mut suggestions = Vec::new();
    if let Some(program) = &product {
        report.findings = verify::verify(program, &report.sources, &settings);
        suggestions = verify::suggest(program, &report.sources, &settings);
    }
    let mut written = false;
    if flags.write && report.findings.verdict() == Verdict::Verified {
        match write(&flags.file, &report, &suggestions, &settings) {
            Ok(changed) => written = changed,
            Err(fault) => report.findings.diagnostics.push(*fault),
        }
    }
    let reports = [report];
    if style.format == Format::Json {
        let mut json = render::json(&reports);
        let inferred = suggestions.iter().map(|each| as_json(each, &reports[0].sources));
        json["files"][0]["inferred"] = inferred.collect();
        json["files"][0]["written"] = written.into();
        Stream::Out.print_json(&json)?;
    } else {
        Stream::Out.print(&listing(&suggestions, &reports[0].sources))?;
        style.print_report(Stream::Out, &reports[0])?;
        if flags.write {
            let outcome = if written { "the clauses were written" } else { "nothing was written" };
            Stream::Out.print(&format!("{}: {outcome}\n", printable(&reports[0].path)))?;
        }
    }
    Ok(exit_code(&reports, flags.proof.deny_warnings))
}

fn listing(suggestions: &[Suggestion], sources: &Sources) -> String {
    let mut text = String::new();
    for suggestion in suggestions {
        let what = if suggestion.is_loop { "the loop in " } else { "" };
        let remark =
            if suggestion.site.is_none() { " (cannot be written, and stays inferred)" } else { "" };
        let heading =
            format!("{}: {what}{}{remark}", sources.place(suggestion.about), suggestion.item);
        let clauses = suggestion.clauses.iter().map(|clause| format!("  {clause}"));
        let behaviour = suggestion.behaviour.iter().map(|it| format!("  // behaves as {it}"));
        text.extend(
            [heading]
                .into_iter()
                .chain(behaviour)
                .chain(clauses)
                .map(|line| printable(&line) + "\n"),
        );
    }
    text
}

fn as_json(suggestion: &Suggestion, sources: &Sources) -> Json {
    let place = sources.position(suggestion.about);
    json!({
        "item": suggestion.item,
        "kind": if suggestion.is_loop { "loop" } else { "function" },
        "line": place.line,
        "column": place.column,
        "clauses": suggestion.clauses,
        "behaviour": suggestion.behaviour,
        "writable": suggestion.site.is_some(),
    })
}

/// Whether there was anything to write. The file changes only if what it becomes verifies.
fn write(
    path: &Path,
    report: &FileReport,
    suggestions: &[Suggestion],
    settings: &Settings,
) -> Result<bool, Box<Diagnostic>> {
    if files::is_standard_input(path) {
        return Err(Diagnostic::unplaced(Code::Io, "`--write` needs a file")
            .hint("name one in place of `-`")
            .into());
    }
    let text = report.sources[diagnostics::FileId::default()].text();
    let mut insertions: Vec<_> =
        suggestions.iter().flat_map(|each| insertions(each, text)).collect();
    insertions.sort_by_key(|(offset, _)| *offset);
    if insertions.is_empty() {
        return Ok(false);
    }
    let edited = diagnostics::insert(&unchanged(path, text)?, &insertions);
    let mut sources = Sources::default();
    let file = sources.read(&report.path, &edited[..])?;
    let settings = Settings { dump_smt: None, ..settings.clone() };
    let findings = anf::compile(&mut sources, file)
        .map(|program| verify::verify(&program, &sources, &settings));
    if !findings.is_ok_and(|findings| findings.verdict() == Verdict::Verified) {
        let message = "with the inferred clauses written down the program no longer verifies";
        return Err(Diagnostic::unplaced(Code::Undecided, message)
            .hint("it verifies as it is")
            .into());
    }
    unchanged(path, text)?;
    diagnostics::write_atomically(path, edited)
        .map_err(|error| Diagnostic::io("write", &report.path, &error))?;
    Ok(true)
}

/// The bytes of the file, unless someone has edited it since `text` was read from it.
fn unchanged(path: &Path, text: &str) -> Result<Vec<u8>, Box<Diagnostic>> {
    let name = files::name(path);
    let bytes = std::fs::read(path).map_err(|error| Diagnostic::io("read", &name, &error))?;
    let mut sources = Sources::default();
    let file = sources.read(&name, &bytes[..])?;
    if sources[file].text() != text {
        return Err(Diagnostic::unplaced(Code::Io, format!("`{name}` has changed meanwhile"))
            .hint("run the command again")
            .into());
    }
    Ok(bytes)
}

/// Each clause gets a line of its own, and so does a `{` that follows.
fn insertions(suggestion: &Suggestion, text: &str) -> Vec<(usize, String)> {
    let Some(site) = suggestion.site.filter(|_| !suggestion.clauses.is_empty()).map(|it| it.start)
    else {
        return Vec::new();
    };
    let line = text[..suggestion.about.start].rsplit('\n').next().unwrap_or_default();
    let indent = &line[..line.len() - line.trim_start().len()];
    let clauses: String =
        suggestion.clauses.iter().map(|clause| format!("\n{indent}  {clause}")).collect();
    match clauses.rsplit_once(' ') {
        // The blank before the brace becomes the last one in the clauses, so nothing is deleted.
        Some((front, back)) if text[site..].starts_with(" {") => {
            vec![(site, front.to_owned()), (site + 1, format!("{back}\n{indent}"))]
        }
        _ if text[site..].starts_with('{') => vec![(site, format!("{clauses}\n{indent}"))],
        _ => vec![(site, clauses)],
    }
}
