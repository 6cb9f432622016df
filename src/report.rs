//! What the library tells of a check.

use std::fmt;

use diagnostics::{FileReport, printable_json, render};

/// What a check comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every obligation is proved.
    Verified,
    /// An obligation is false.
    Failed,
    /// An input is no program, or cannot be read.
    Invalid,
    /// An obligation is neither proved nor refuted.
    Unknown,
}

/// The findings about some files. It displays as `--format human` does, without colour.
#[derive(Clone)]
#[must_use]
pub struct Report {
    files: Vec<FileReport>,
}

impl Report {
    pub(crate) fn new(files: Vec<FileReport>) -> Self {
        Self { files }
    }

    /// The worst verdict of any file: `Invalid`, then `Failed`, then `Unknown`.
    pub fn verdict(&self) -> Verdict {
        match FileReport::overall(&self.files) {
            diagnostics::Verdict::Verified => Verdict::Verified,
            diagnostics::Verdict::Failed => Verdict::Failed,
            diagnostics::Verdict::Invalid => Verdict::Invalid,
            diagnostics::Verdict::Unknown => Verdict::Unknown,
        }
    }

    /// Whether any file has a warning, such as a `requires` that cannot hold.
    pub fn has_warnings(&self) -> bool {
        self.files.iter().any(|file| file.findings.warnings() > 0)
    }

    /// Every detail, as `--format json` prints it.
    pub fn to_json(&self) -> String {
        printable_json(&render::json(&self.files))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.files.iter().try_for_each(|file| f.write_str(&render::human(file, false)))
    }
}

/// The same as `Display`, since that is what `unwrap` and a failing `main` should show.
impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Report {}
