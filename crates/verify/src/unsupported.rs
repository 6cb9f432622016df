//! Programs that can be run, but whose analysis does not exist. They are never `verified`.

use anf::{Function, Program};
use diagnostics::{Code, Diagnostic, Findings, Verdict};

use crate::judge;

pub(crate) fn findings(program: &Program) -> Option<Findings> {
    let has_protocols = !program.protocols.is_empty() || !program.effects.is_empty();
    let feature = |function: &Function| match () {
        _ if function.uses_cells() => Some("heap cells"),
        _ if has_protocols => Some("protocols"),
        _ => None,
    };
    let (function, feature) = program.functions.iter().find_map(|it| Some((it, feature(it)?)))?;
    let message = format!("verifying {feature} is not supported yet");
    let doubt = Diagnostic::new(Code::Undecided, function.span, message).in_item(function.item());
    Some(Findings { items: judge::items(program, |_| Verdict::Unknown), ..vec![doubt].into() })
}
