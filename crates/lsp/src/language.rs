//! What `resverify check` does with each language, in two halves: the quick and the slow.

use std::path::Path;

use diagnostics::{Diagnostic, FileId, Findings, Source, Sources};
use verify::{Settings, Suggestion};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Anf,
    Shape,
    Shy,
}

pub enum Program {
    Anf(Box<anf::Program>),
    Shape(shapes::Program),
    /// The model checker starts from the text.
    Shy,
}

impl Language {
    /// The extension decides, as on the command line. A buffer without one has a language id.
    pub fn of(name: &str, id: &str) -> Option<Self> {
        let named = |word: &str| match word.to_ascii_lowercase().as_str() {
            "anf" => Some(Self::Anf),
            "shape" => Some(Self::Shape),
            "shy" => Some(Self::Shy),
            _ => None,
        };
        Path::new(name).extension().and_then(|it| named(it.to_str()?)).or_else(|| named(id))
    }

    pub fn id(self) -> &'static str {
        match self {
            Self::Anf => "anf",
            Self::Shape => "shape",
            Self::Shy => "shy",
        }
    }

    pub fn parses(self, text: &str) -> bool {
        match self {
            Self::Anf => parser::anf::parse(text, FileId::default()).is_ok(),
            Self::Shape => parser::shape::parse(text, FileId::default()).is_ok(),
            Self::Shy => parser::shy::parse(text, FileId::default()).is_ok(),
        }
    }

    pub fn format(self, source: &Source) -> Option<String> {
        let format = match self {
            Self::Anf => parser::format::anf,
            Self::Shape => parser::format::shape,
            Self::Shy => parser::format::shy,
        };
        format(source.text(), FileId::default()).ok()
    }

    pub fn compile(self, sources: &mut Sources, file: FileId) -> Result<Program, Vec<Diagnostic>> {
        match self {
            Self::Anf => anf::compile(sources, file).map(|it| Program::Anf(it.into())),
            Self::Shape => shapes::compile(sources, file).map(Program::Shape),
            Self::Shy => parser::shy::parse(sources[file].text(), file).map(|_| Program::Shy),
        }
    }
}

impl Program {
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
                shylock::check_until(sources, FileId::default(), &settings, &|_| {}, &is_stopped)
                    .findings
            }
        }
    }

    pub fn suggest(&self, sources: &Sources, settings: &Settings) -> Vec<Suggestion> {
        match self {
            Self::Anf(program) => verify::suggest(program, sources, settings),
            Self::Shape(_) | Self::Shy => Vec::new(),
        }
    }
}
