//! What the targets share.

use diagnostics::{Diagnostic, FileId, FileReport, Sources, render};

/// Decodes `bytes` and gives them to `compile`. Whatever it refuses must make a report.
pub fn compiled<T>(
    bytes: &[u8],
    compile: impl FnOnce(&mut Sources, FileId) -> Result<T, Vec<Diagnostic>>,
) -> Option<T> {
    let mut sources = Sources::default();
    let file = sources.read("fuzz", bytes).map_err(|fault| vec![*fault]);
    let errors = match file.and_then(|file| compile(&mut sources, file)) {
        Ok(compiled) => return Some(compiled),
        Err(errors) => errors,
    };
    assert!((1..=parser::limits::ERRORS).contains(&errors.len()));
    for error in &errors {
        let span = error.span.expect("a place");
        for span in error.labels.iter().map(|label| label.span).chain([span]) {
            assert!(sources[span.file].text().get(span.range()).is_some(), "{error:?}");
        }
    }
    let report = FileReport { sources, ..FileReport::default() };
    let shown = render::describe(&report, &errors[0], false);
    assert!(!shown.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\t')), "{shown:?}");
    None
}
