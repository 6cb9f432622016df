//! A check in two halves. The quick one runs the front end; the slow one is the command line's own.

use diagnostics::{Diagnostic, FileId, Findings, Sources};
use parser::Language;
use verify::{Settings, Suggestion};

/// The first file of some sources, in which the front end has found no error.
pub enum Program {
    Anf(Box<anf::Program>),
    /// The checks of the heap languages start from the text.
    Shape,
    Shy,
}

/// The slow half. Each function must return soon after the time limit, whatever a solver does.
#[derive(Clone, Copy)]
pub struct Checker {
    pub verify: fn(&Program, &Sources, Settings) -> Findings,
    pub suggest: fn(&anf::Program, &Sources, Settings) -> Vec<Suggestion>,
}

impl Program {
    pub(crate) fn compile(
        language: Language,
        sources: &mut Sources,
        file: FileId,
    ) -> Result<Self, Vec<Diagnostic>> {
        match language {
            Language::Anf => anf::compile(sources, file).map(|it| Self::Anf(it.into())),
            Language::Shape => shapes::compile(sources, file).map(|_| Self::Shape),
            Language::Shy => parser::shy::parse(sources[file].text(), file).map(|_| Self::Shy),
        }
    }
}
