//! `--format human` and `--format short`

use ariadne::{Color, Fmt};

use super::{replay, snippet};
use crate::{Counterexample, Diagnostic, FileReport, Severity, Verdict, counted, printable};

/// Each diagnostic with its source lines, then the heap bounds, the assumptions and a summary.
/// Before the summary it tells of `explain`, if there is a code to explain.
pub fn human(report: &FileReport, color: bool) -> String {
    let help = report.findings.diagnostics.first().map(|first| {
        remark("help", &format!("`resverify explain {}` has an example", first.code), color)
    });
    findings(report, color) + &help.unwrap_or_default() + &summary(report, color)
}

/// The same, for a reader who has been told of `explain`.
pub fn human_again(report: &FileReport, color: bool) -> String {
    findings(report, color) + &summary(report, color)
}

fn findings(report: &FileReport, color: bool) -> String {
    let findings = &report.findings;
    let diagnostics = findings.diagnostics.iter().map(|it| describe(report, it, color) + "\n");
    let assumptions = findings.assumptions.iter().map(|it| remark("assumed", it, color));
    let bounds = findings.heap_bounds.iter();
    let bounds =
        bounds.map(|(name, it)| remark("inferred", &format!("`{name}` has heap <= {it}"), color));
    diagnostics.chain(bounds).chain(assumptions).collect()
}

/// One line for each diagnostic, then a summary.
pub fn short(report: &FileReport, color: bool) -> String {
    let lines = report.findings.diagnostics.iter().map(|it| line(report, it, color));
    lines.chain([summary(report, color)]).collect()
}

/// One diagnostic about the file of `report`, on one line.
pub fn line(report: &FileReport, diagnostic: &Diagnostic, color: bool) -> String {
    let place = diagnostic.span.map_or(report.path.clone(), |span| report.sources.place(span));
    format!("{}: {}", printable(&place), headline(diagnostic, color))
}

/// One diagnostic about the file of `report`, with its source lines.
pub fn describe(report: &FileReport, diagnostic: &Diagnostic, color: bool) -> String {
    let mut text = headline(diagnostic, color);
    text += &snippet::draw(&report.sources, diagnostic, color.then(|| tint(diagnostic)));
    text + &details(report, diagnostic, color)
}

/// The counterexample, the notes and the hint.
pub(super) fn details(report: &FileReport, diagnostic: &Diagnostic, color: bool) -> String {
    let found = diagnostic.counterexample.as_ref();
    let mut text = found.map(|it| counterexample(&report.path, it, color)).unwrap_or_default();
    text.extend(diagnostic.notes.iter().map(|note| remark("  note", note, color)));
    text.extend(diagnostic.hint.iter().map(|hint| remark("  hint", hint, color)));
    text
}

fn headline(diagnostic: &Diagnostic, color: bool) -> String {
    let kind = format!("{}[{}]", diagnostic.code.severity().name(), diagnostic.code);
    format!("{}: {}\n", kind.fg(color.then(|| tint(diagnostic))), printable(&diagnostic.message))
}

fn tint(diagnostic: &Diagnostic) -> Color {
    match diagnostic.code.severity() {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
    }
}

fn counterexample(path: &str, found: &Counterexample, color: bool) -> String {
    let status = if found.confirmed { "confirmed" } else { "not confirmed by a run" };
    let mut text = remark("  counterexample", status, color);
    for (name, value) in &found.values {
        text += &format!("    {} = {}\n", printable(name), printable(value));
    }
    text.extend(replay::command(path, found).map(|command| remark("  replay", &command, color)));
    text
}

fn remark(title: &str, text: &str, color: bool) -> String {
    format!("{}: {}\n", title.fg(color.then_some(Color::Cyan)), printable(text))
}

/// As in `a.anf: failed (2 items verified, 1 failed, 1 warning)`.
fn summary(report: &FileReport, color: bool) -> String {
    let findings = &report.findings;
    let mut counts = Vec::new();
    for verdict in [Verdict::Verified, Verdict::Failed, Verdict::Unknown] {
        match findings.items.iter().filter(|item| item.verdict == verdict).count() {
            0 => {}
            n if counts.is_empty() => counts.push(format!("{} {verdict}", counted(n, "item"))),
            n => counts.push(format!("{n} {verdict}")),
        }
    }
    if findings.warnings() > 0 {
        counts.push(counted(findings.warnings(), "warning"));
    }
    let counts =
        if counts.is_empty() { String::new() } else { format!(" ({})", counts.join(", ")) };
    let verdict = findings.verdict();
    let tint = match verdict {
        Verdict::Verified => Color::Green,
        Verdict::Unknown => Color::Yellow,
        Verdict::Failed | Verdict::Invalid => Color::Red,
    };
    format!("{}: {}{counts}\n", printable(&report.path), verdict.fg(color.then_some(tint)))
}
