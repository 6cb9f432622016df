//! `--format json`

use serde_json::{Map, Value as Json, json};

use super::replay;
use crate::{Counterexample, Diagnostic, FileReport, Sources, Span};

pub fn json(files: &[FileReport]) -> Json {
    let verdict = FileReport::overall(files).name();
    json!({ "version": 1, "verdict": verdict, "files": files.iter().map(file).collect::<Json>() })
}

fn file(report: &FileReport) -> Json {
    let findings = &report.findings;
    let items = findings.items.iter().map(|it| {
        let mut item = json!({ "name": it.name, "verdict": it.verdict.name() });
        if let Some(bound) = findings.heap_bounds.get(&it.name) {
            item["heap_bound"] = bound.clone().into();
        }
        item
    });
    let diagnostics = findings.diagnostics.iter().map(|it| diagnostic_json(report, it));
    json!({
        "path": report.path,
        "verdict": findings.verdict().name(),
        "items": items.collect::<Json>(),
        "diagnostics": diagnostics.collect::<Json>(),
        "assumptions": findings.assumptions,
    })
}

/// One diagnostic about the file of `report`.
pub fn diagnostic_json(report: &FileReport, diagnostic: &Diagnostic) -> Json {
    let labels = diagnostic.labels.iter().map(|label| {
        let mut object = place(&report.sources, Some(label.span));
        object.insert("message".into(), json!(label.text));
        object
    });
    let mut object = Map::new();
    object.insert("severity".into(), json!(diagnostic.code.severity().name()));
    object.insert("code".into(), json!(diagnostic.code.name()));
    object.insert("item".into(), json!(diagnostic.item));
    object.extend(place(&report.sources, diagnostic.span));
    object.insert("message".into(), json!(diagnostic.message));
    object.insert("labels".into(), labels.collect());
    object.insert("notes".into(), json!(diagnostic.notes));
    object.insert("hint".into(), json!(diagnostic.hint));
    if let Some(found) = &diagnostic.counterexample {
        object.insert("counterexample".into(), counterexample(&report.path, found));
    }
    object.into()
}

fn place(sources: &Sources, span: Option<Span>) -> Map<String, Json> {
    let start = span.map(|span| sources.position(span));
    let end = span.map(|span| sources[span.file].position(span.end));
    let fields = [
        ("path", json!(span.map(|span| &sources[span.file].path))),
        ("line", json!(start.map(|at| at.line))),
        ("column", json!(start.map(|at| at.column))),
        ("end_line", json!(end.map(|at| at.line))),
        ("end_column", json!(end.map(|at| at.column))),
    ];
    fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

pub(super) fn counterexample(path: &str, found: &Counterexample) -> Json {
    let values = found.values.iter().map(|(name, value)| json!({ "name": name, "value": value }));
    let replay = found.replay.as_ref();
    let mut json = json!({
        "confirmed": found.confirmed,
        "args": found.args,
        "values": values.collect::<Json>(),
        "entry": replay.map(|replay| &replay.entry),
        "host": replay.map(|replay| replay.host.clone()).unwrap_or_default(),
        "denials": replay.map(|replay| replay.denials.clone()).unwrap_or_default(),
        "command": replay::command(path, found),
    });
    if !found.steps.is_empty() {
        json["steps"] = found.steps.clone().into();
    }
    json
}
