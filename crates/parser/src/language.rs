//! The three languages, and how a file tells which it is in.

use std::ffi::OsStr;
use std::path::Path;

use diagnostics::{Diagnostic, FileId};

use crate::{anf, format, shape, shy};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Anf,
    Shape,
    Shy,
}

impl Language {
    pub fn of(path: &Path) -> Option<Self> {
        Self::named(path.extension()?)
    }

    /// By its extension, in any letter case.
    pub fn named(name: &OsStr) -> Option<Self> {
        let all = [Self::Anf, Self::Shape, Self::Shy];
        all.into_iter().find(|language| name.eq_ignore_ascii_case(language.extension()))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Anf => "anf",
            Self::Shape => "shape",
            Self::Shy => "shy",
        }
    }

    pub fn parses(self, text: &str) -> bool {
        match self {
            Self::Anf => anf::parse(text, FileId::default()).is_ok(),
            Self::Shape => shape::parse(text, FileId::default()).is_ok(),
            Self::Shy => shy::parse(text, FileId::default()).is_ok(),
        }
    }

    /// `text` in the house style, or its syntax errors.
    pub fn format(self, text: &str, file: FileId) -> Result<String, Vec<Diagnostic>> {
        match self {
            Self::Anf => format::anf(text, file),
            Self::Shape => format::shape(text, file),
            Self::Shy => format::shy(text, file),
        }
    }
}
