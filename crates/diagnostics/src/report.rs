//! What checking one file found.

use crate::{Diagnostic, Verdict};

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
}

impl Findings {
    /// The worst verdict of any item or diagnostic.
    pub fn verdict(&self) -> Verdict {
        let of_items = self.items.iter().map(|item| item.verdict);
        let of_diagnostics = self.diagnostics.iter().map(|found| found.code.verdict());
        of_items.chain(of_diagnostics).max().unwrap_or(Verdict::Verified)
    }
}

impl From<Vec<Diagnostic>> for Findings {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics, ..Self::default() }
    }
}
