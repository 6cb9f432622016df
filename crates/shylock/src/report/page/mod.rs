//! One self-contained HTML page that steps through counterexamples.

use diagnostics::{Findings, Source, printable, printable_json};
use serde_json::{Value as Json, json};

/// The counterexamples of any number of files.
#[derive(Debug, Default)]
pub struct Page {
    files: Vec<Json>,
}

impl Page {
    pub const fn new() -> Self {
        Self { files: Vec::new() }
    }

    /// Adds what [`check`](crate::check) found in `source`.
    pub fn add(&mut self, source: &Source, findings: &Findings) {
        let runs = findings.diagnostics.iter().filter_map(|it| {
            let steps = &it.counterexample.as_ref()?.steps;
            Some(json!({ "message": it.message, "notes": it.notes, "steps": steps }))
        });
        let runs: Vec<_> = runs.collect();
        let lines = source.text().lines().filter(|_| !runs.is_empty()).map(harmless);
        self.files.push(json!({
            "path": printable(&source.path),
            "verdict": findings.verdict().name(),
            "lines": lines.collect::<Json>(),
            "runs": runs,
        }));
    }

    pub fn html(&self) -> String {
        // Without a `<`, no text of the user's can end the element that holds it.
        let data = printable_json(&json!(self.files)).replace('<', "\\u003c");
        let (style, script) = (include_str!("page.css"), include_str!("page.js"));
        format!(include_str!("page.html"), style = style, data = data, script = script)
    }
}

/// `line` with a stand-in for each control character, so that columns stay as they are.
fn harmless(line: &str) -> String {
    let is_plain = |c: char| c == '\t' || printable(c.encode_utf8(&mut [0; 4])).starts_with(c);
    line.chars().map(|c| if is_plain(c) { c } else { char::REPLACEMENT_CHARACTER }).collect()
}
