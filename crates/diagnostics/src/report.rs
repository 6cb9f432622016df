//! What checking one file found.

use std::collections::BTreeMap;

use crate::{Diagnostic, Severity, Sources, Verdict};

/// A function or lemma, with its own verdict.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub name: String,
    pub verdict: Verdict,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Findings {
    pub items: Vec<Item>,
    pub diagnostics: Vec<Diagnostic>,
    /// What the verdict takes on trust, such as axioms and host contracts.
    pub assumptions: Vec<String>,
    /// The least heap bounds that were inferred, by the names of their items.
    pub heap_bounds: BTreeMap<String, serde_json::Number>,
}

impl Findings {
    /// The worst verdict of any item or diagnostic.
    pub fn verdict(&self) -> Verdict {
        let of_items = self.items.iter().map(|item| item.verdict);
        let of_diagnostics = self.diagnostics.iter().map(|found| found.code.verdict());
        of_items.chain(of_diagnostics).max().unwrap_or(Verdict::Verified)
    }

    pub fn warnings(&self) -> usize {
        self.diagnostics.iter().filter(|found| found.code.severity() == Severity::Warning).count()
    }
}

impl From<Vec<Diagnostic>> for Findings {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics, ..Self::default() }
    }
}

/// The findings about one file that the user named, with the texts that they point into.
#[derive(Clone, Debug, Default)]
pub struct FileReport {
    pub path: String,
    pub sources: Sources,
    pub findings: Findings,
}

impl FileReport {
    /// The report on a path whose text was never read.
    pub fn of_fault(path: String, fault: Diagnostic) -> Self {
        Self { path, sources: Sources::default(), findings: vec![fault].into() }
    }

    /// The worst verdict of any of `files`.
    pub fn overall(files: &[FileReport]) -> Verdict {
        files.iter().map(|file| file.findings.verdict()).max().unwrap_or(Verdict::Verified)
    }
}
