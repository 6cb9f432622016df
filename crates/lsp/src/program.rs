//! What `resverify check` does with each language, in two halves: the quick and the slow.

use diagnostics::{Diagnostic, FileId, Findings, Sources};
use parser::Language;
use verify::{Settings, Suggestion};

pub enum Program {
    Anf(Box<anf::Program>),
    Shape(shapes::Program),
    /// The model checker starts from the text.
    Shy,
}

impl Program {
    pub fn compile(
        language: Language,
        sources: &mut Sources,
        file: FileId,
    ) -> Result<Self, Vec<Diagnostic>> {
        match language {
            Language::Anf => anf::compile(sources, file).map(|it| Self::Anf(it.into())),
            Language::Shape => shapes::compile(sources, file).map(Self::Shape),
            Language::Shy => parser::shy::parse(sources[file].text(), file).map(|_| Self::Shy),
        }
    }

    pub fn verify(&self, sources: &Sources, settings: &Settings) -> Findings {
        match self {
            Self::Anf(program) => verify::verify(program, sources, settings),
            Self::Shape(program) => {
                let (backend, dump) = (settings.backend.clone(), settings.dump_smt.clone());
                let settings = shapes::Settings { backend, budget: settings.budget(), dump };
                shapes::verify(program, sources, &settings)
            }
            Self::Shy => {
                let is_stopped = || settings.stop.is_stopped();
                let settings = shylock::Settings { timeout: settings.timeout, ..<_>::default() };
                shylock::check(sources, FileId::default(), &settings, &|_| {}, &is_stopped).findings
            }
        }
    }

    pub fn suggest(&self, sources: &Sources, settings: &Settings) -> Vec<Suggestion> {
        match self {
            Self::Anf(program) => verify::suggest(program, sources, settings).unwrap_or_default(),
            Self::Shape(_) | Self::Shy => Vec::new(),
        }
    }
}
