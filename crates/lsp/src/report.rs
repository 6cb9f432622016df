//! A report as the editor's diagnostics.

use std::collections::BTreeMap;

use diagnostics::{Diagnostic, FileReport, Label, Severity, Span, printable, render};
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString, Range, Uri,
};

type Shown = lsp_types::Diagnostic;

/// What has no place stands at the start of `own`, the file that was checked.
pub fn by_file(
    report: &FileReport,
    own: &Uri,
    locate: impl Fn(Span) -> Option<Location>,
) -> BTreeMap<Uri, Vec<Shown>> {
    let mut files = BTreeMap::<Uri, Vec<Shown>>::new();
    let mut elsewhere = Vec::new();
    for found in &report.findings.diagnostics {
        let start = || Location::new(own.clone(), Range::default());
        let place = found.span.and_then(&locate).unwrap_or_else(start);
        if place.uri != *own && found.code.severity() == Severity::Error {
            elsewhere.push(related(place.clone(), &found.message));
        }
        let labels = found.labels.iter().filter(|label| Some(label.span) != found.span);
        let labels = labels.filter_map(|label| Some(related(locate(label.span)?, &label.text)));
        files.entry(place.uri).or_default().push(Shown {
            code: Some(NumberOrString::String(found.code.name().into())),
            severity: Some(match found.code.severity() {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
            }),
            ..shown(place.range, message(report, found), labels.collect())
        });
    }
    // Or else the importer would look verified.
    if !elsewhere.is_empty() {
        let message = "not verified, because of errors in what it imports".into();
        files.entry(own.clone()).or_default().push(shown(Range::default(), message, elsewhere));
    }
    files
}

fn shown(range: Range, message: String, related: Vec<DiagnosticRelatedInformation>) -> Shown {
    Shown {
        range,
        message,
        severity: Some(DiagnosticSeverity::INFORMATION),
        source: Some("resverify".into()),
        related_information: Some(related).filter(|all| !all.is_empty()),
        ..Shown::default()
    }
}

fn related(location: Location, text: &str) -> DiagnosticRelatedInformation {
    DiagnosticRelatedInformation { location, message: printable(text) }
}

/// What the command line prints, without the source lines.
fn message(report: &FileReport, found: &Diagnostic) -> String {
    let is_main = |label: &&Label| Some(label.span) == found.span;
    let labels = found.labels.iter().filter(is_main).map(|label| &label.text);
    let head = [&found.message].into_iter().chain(labels).map(|text| printable(text));
    let unplaced = Diagnostic { span: None, labels: Vec::new(), ..found.clone() };
    let described = render::describe(report, &unplaced, false);
    let rest = described.lines().skip(1).map(|it| it.strip_prefix("  ").unwrap_or(it).to_owned());
    head.chain(rest).collect::<Vec<_>>().join("\n")
}

/// Two programs that share a file find the same faults in it, and differ in how to replay them.
pub fn is_same(a: &Shown, b: &Shown) -> bool {
    (a.range, &a.code, a.message.lines().next()) == (b.range, &b.code, b.message.lines().next())
}
