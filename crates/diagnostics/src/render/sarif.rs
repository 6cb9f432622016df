//! `--format sarif`: the Static Analysis Results Interchange Format, version 2.1.0.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{MAIN_SEPARATOR, Path};

use serde_json::{Value as Json, json};

use super::{human, json::counterexample};
use crate::{Code, Diagnostic, FileReport, Label, Sources, Span};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// The name for the current folder, at which relative paths start.
const ROOT: &str = "%SRCROOT%";

/// One run, with a rule for each code that occurs.
pub fn sarif(files: &[FileReport]) -> Json {
    let found =
        || files.iter().flat_map(|file| file.findings.diagnostics.iter().map(move |it| (file, it)));
    let codes = Vec::from_iter(found().map(|(_, it)| it.code).collect::<BTreeSet<_>>());
    let results =
        found().map(|(file, it)| result(file, it, codes.partition_point(|&code| code < it.code)));
    let artifacts: BTreeMap<_, _> = files.iter().map(|it| (uri(&it.path), artifact(it))).collect();
    let mut run = json!({
        "tool": { "driver": {
            "name": "resverify",
            "version": env!("CARGO_PKG_VERSION"),
            "rules": codes.iter().map(rule).collect::<Json>(),
        } },
        "columnKind": "unicodeCodePoints",
        "invocations": [{ "executionSuccessful": true }],
        "artifacts": artifacts.into_values().collect::<Json>(),
        "results": results.collect::<Json>(),
        "properties": { "verdict": FileReport::overall(files).name() },
    });
    if let Ok(folder) = std::env::current_dir() {
        let folder = uri(&folder.join("").to_string_lossy());
        run["originalUriBaseIds"] = json!({ ROOT: { "uri": folder } });
    }
    json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] })
}

fn rule(code: &Code) -> Json {
    json!({
        "id": code.name(),
        "shortDescription": message(code.meaning()),
        "fullDescription": message(&code.page().split("\n\n").take(2).collect::<Vec<_>>().join(" ").replace('\n', " ")),
        "help": { "text": code.explanation(), "markdown": code.page() },
        "defaultConfiguration": { "level": code.severity().name() },
        "properties": { "verdict": code.verdict().name() },
    })
}

fn artifact(FileReport { path, findings, .. }: &FileReport) -> Json {
    json!({
        "location": file(path),
        "roles": ["analysisTarget"],
        "properties": { "verdict": findings.verdict().name(), "assumptions": findings.assumptions },
    })
}

fn result(report: &FileReport, found: &Diagnostic, rule: usize) -> Json {
    let mut location = match found.span {
        Some(span) => place(&report.sources, span),
        None => json!({ "physicalLocation": { "artifactLocation": file(&report.path) } }),
    };
    if let Some(item) = &found.item {
        location["logicalLocations"] = json!([{ "name": item }]);
    }
    // Viewers show little but the message, so it has all that the human report has.
    let text = format!("{}\n{}", found.message, human::details(report, found, false));
    let mut result = json!({
        "ruleId": found.code.name(),
        "ruleIndex": rule,
        "level": found.code.severity().name(),
        "message": message(text.trim_end()),
        "locations": [location],
    });
    if found.span.is_some_and(|span| report.sources[span.file].path != report.path) {
        result["analysisTarget"] = file(&report.path);
    }
    if !found.labels.is_empty() {
        let related = found.labels.iter().zip(1..).map(|(label, id)| {
            let mut location = labelled(&report.sources, label);
            location["id"] = json!(id);
            location
        });
        result["relatedLocations"] = related.collect();
    }
    let steps = flow(report, found);
    if !steps.is_empty() {
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps }] }]);
    }
    if let Some(example) = &found.counterexample {
        result["properties"] = json!({ "counterexample": counterexample(&report.path, example) });
    }
    result
}

/// The way to the fault, or the steps of a run that is itself the fault.
fn flow(report: &FileReport, found: &Diagnostic) -> Vec<Json> {
    let way = found.trace.iter().map(|it| json!({ "location": labelled(&report.sources, it) }));
    let run = found.counterexample.iter().flat_map(|example| &example.steps);
    way.chain(run.filter_map(|it| step(&report.path, it))).collect()
}

/// One of [`Counterexample::steps`](crate::Counterexample::steps), if it has a place.
fn step(path: &str, step: &Json) -> Option<Json> {
    let number = |key: &str| usize::try_from(step[key].as_u64()?).ok();
    let corners = [number("line")?, number("column")?, number("end_line")?, number("end_column")?];
    let (part, statement) = (step["part"].as_str()?, step["statement"].as_str()?);
    let mut location = region(path, corners);
    location["message"] = message(&format!("{part} {}: {statement}", step["position"]));
    let state = step["variables"].as_object()?.iter().map(|(name, object)| {
        (name.clone(), message(&object.as_u64().map_or("nil".into(), |id| format!("#{id}"))))
    });
    let state = Json::Object(state.collect());
    Some(json!({ "location": location, "nestingLevel": number("depth")?, "state": state }))
}

fn labelled(sources: &Sources, label: &Label) -> Json {
    let mut location = place(sources, label.span);
    location["message"] = message(&label.text);
    location
}

fn place(sources: &Sources, span: Span) -> Json {
    let source = &sources[span.file];
    let (start, end) = (source.position(span.start), source.position(span.end));
    region(&source.path, [start.line, start.column, end.line, end.column])
}

fn region(path: &str, [line, column, end_line, end_column]: [usize; 4]) -> Json {
    json!({ "physicalLocation": {
        "artifactLocation": file(path),
        "region": { "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column },
    } })
}

/// `{0}` would be a placeholder. Few viewers undo the escape of braces, so other texts get none.
fn message(text: &str) -> Json {
    let is_number = |inside: &str| inside.parse::<u64>().is_ok();
    let is_placeholder = |rest: &str| rest.split_once('}').is_some_and(|it| is_number(it.0));
    if text.split('{').skip(1).any(is_placeholder) {
        return json!({ "text": text.replace('{', "{{").replace('}', "}}") });
    }
    json!({ "text": text })
}

fn file(path: &str) -> Json {
    if Path::new(path).is_absolute() {
        return json!({ "uri": uri(path) });
    }
    json!({ "uri": uri(path), "uriBaseId": ROOT })
}

fn uri(path: &str) -> String {
    let slashed = path.replace(MAIN_SEPARATOR, "/");
    let is_absolute = Path::new(path).is_absolute();
    let encoded = slashed.trim_start_matches("./").trim_start_matches('/').bytes().map(|byte| {
        // A colon in a relative path would be read as the end of a scheme.
        if byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) || byte == b':' && is_absolute {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    });
    format!("{}{}", if is_absolute { "file:///" } else { "" }, encoded.collect::<String>())
}
