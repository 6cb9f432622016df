//! Programs that can be run, but whose analysis does not exist. They are never `verified`.

use anf::Program;
use diagnostics::{Code, Diagnostic, Findings, Verdict};

use crate::judge;

pub(crate) fn findings(program: &Program) -> Option<Findings> {
    let function = program.functions.iter().find(|function| function.uses_cells())?;
    let message = "verifying heap cells is not supported yet";
    let doubt = Diagnostic::new(Code::Undecided, function.span, message).in_item(function.item());
    Some(Findings { items: judge::items(program, |_| Verdict::Unknown), ..vec![doubt].into() })
}
