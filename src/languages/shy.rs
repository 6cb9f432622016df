//! `.shy` files.

use diagnostics::{Code, Diagnostic, FileId, Findings, Sources};

use crate::Options;

pub fn check(_: &Sources, _: FileId, options: &Options) -> Findings {
    let _ = (options.bound, &options.draw, options.progress);
    vec![Diagnostic::unplaced(Code::Syntax, "`.shy` files are not supported yet")].into()
}
