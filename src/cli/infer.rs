//! `resverify infer`

use std::path::Path;
use std::time::Instant;

use diagnostics::{Code, Diagnostic, Source, Sources, Verdict, printable, render};
use serde_json::{Value as Json, json};
use verify::Suggestion;

use super::args::{Format, Infer, Style};
use super::progress::Bar;
use super::terminal::Stream;
use super::{Status, exit_code};
use crate::pipeline::{self, Made};
use crate::{Options, files};

pub fn infer(flags: &Infer, style: &Style) -> Status {
    let (options, _bar) = (flags.proof.options(), Bar::start(1, style));
    let Made { mut report, product } = pipeline::compile(&flags.file);
    let (start, mut suggestions) = (Instant::now(), Vec::new());
    if let Some(program) = &product {
        report.findings = pipeline::verify(program, &report.sources, &options);
        match pipeline::suggest(program, &report.sources, &options.since(start)) {
            Some(found) => suggestions = found,
            None if report.findings.verdict() == Verdict::Unknown => {}
            None => report.findings.diagnostics.push(late("working out the clauses")),
        }
    }
    let mut written = false;
    if flags.write && report.findings.verdict() == Verdict::Verified {
        match write(&flags.file, &report.sources, &suggestions, options.since(start)) {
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
        "path": sources[suggestion.about.file].path,
        "line": place.line,
        "column": place.column,
        "clauses": suggestion.clauses,
        "behaviour": suggestion.behaviour,
        "writable": suggestion.site.is_some(),
    })
}

/// Whether there was anything to write. Files change only if the program that they become
/// verifies.
fn write(
    path: &Path,
    sources: &Sources,
    suggestions: &[Suggestion],
    mut options: Options,
) -> Result<bool, Box<Diagnostic>> {
    let start = Instant::now();
    if files::is_standard_input(path) {
        return Err(Diagnostic::unplaced(Code::Io, "`--write` needs a file")
            .hint("name one in place of `-`")
            .into());
    }
    let (mut edits, mut edited) = (Vec::new(), Sources::default());
    for (file, source) in sources.iter() {
        let here = suggestions.iter().filter(|each| each.about.file == file);
        let mut insertions: Vec<_> = here.flat_map(|each| each.insertions(source.text())).collect();
        insertions.sort_by_key(|(offset, _)| *offset);
        let Some(real_path) = source.real_path().filter(|_| !insertions.is_empty()) else {
            continue;
        };
        let bytes = diagnostics::insert(&unchanged(real_path, source)?, &insertions);
        edited.set_buffer(real_path, decoded(source, &bytes)?);
        edits.push((real_path, bytes));
    }
    if edits.is_empty() {
        return Ok(false);
    }
    let file = edited.load(path).map_err(|_| files::changed_meanwhile(&files::name(path)))?;
    (options.settings.dump_smt, options.settings.dump_proofs) = (None, None);
    let findings = anf::compile(&mut edited, file)
        .map(|program| pipeline::verify(&program, &edited, &options.since(start)));
    if !findings.is_ok_and(|findings| findings.verdict() == Verdict::Verified) {
        if options.since(start).settings.budget().is_late() {
            return Err(late("verifying the program with the clauses written down").into());
        }
        let message = "with the inferred clauses written down the program no longer verifies";
        return Err(Diagnostic::unplaced(Code::Undecided, message)
            .hint("it verifies as it is")
            .into());
    }
    for (_, source) in sources.iter() {
        source.real_path().map(|path| unchanged(path, source)).transpose()?;
    }
    diagnostics::write_together(&edits)
        .map_err(|(path, error)| Diagnostic::io("write", &files::name(path), &error))?;
    Ok(true)
}

fn late(work: &str) -> Diagnostic {
    Diagnostic::unplaced(Code::Undecided, format!("the time limit has passed while {work}"))
        .hint("raise `--timeout`")
}

/// The bytes of the file, unless someone has edited it since `source` was read from it.
fn unchanged(path: &Path, source: &Source) -> Result<Vec<u8>, Box<Diagnostic>> {
    let name = &source.path;
    files::expect_plain(path)?;
    let bytes = std::fs::read(path).map_err(|error| Diagnostic::io("read", name, &error))?;
    if decoded(source, &bytes)? != source.text() {
        return Err(files::changed_meanwhile(&source.path));
    }
    Ok(bytes)
}

/// The text of `bytes`, which are a later state of `source`.
fn decoded(source: &Source, bytes: &[u8]) -> Result<String, Box<Diagnostic>> {
    let mut sources = Sources::default();
    let file =
        sources.read(&source.path, bytes).map_err(|_| files::changed_meanwhile(&source.path))?;
    Ok(sources[file].text().into())
}
