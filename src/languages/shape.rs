//! `.shape` files.

use diagnostics::{Code, Diagnostic, FileId, Findings, Sources};

use crate::Options;

pub fn check(_: &Sources, _: FileId, _: &Options) -> Findings {
    vec![Diagnostic::unplaced(Code::Syntax, "`.shape` files are not supported yet")].into()
}
