//! The front end's phases, in order.

use diagnostics::{Diagnostic, FileId, Sources};
use parser::limits;
use tracing::info_span;

use crate::check::Declarations;
use crate::{Program, check, imports, linear, lower, overrides};

/// The program in `file` and in the files that it imports, which join `sources`; or why it is none.
///
/// Input that is nested as deeply as [`parser::limits`] allows needs a stack of 256 MB.
pub fn compile(sources: &mut Sources, file: FileId) -> Result<Program, Vec<Diagnostic>> {
    let tree = info_span!("parse").in_scope(|| imports::gather(sources, file))?;

    let mut errors = Vec::new();
    let program = info_span!("check and lower").in_scope(|| {
        let declarations = Declarations::of(&tree, &mut errors);
        let (mut builder, mut misuses) = (lower::Builder::new(&declarations), Vec::new());
        let mut work = 0;
        // Only well-typed items go on, so a type error never shows up as a dropped manager too.
        check::items(&tree, &declarations, &mut errors, |item, facts| {
            let function = builder.add(item, facts, &mut misuses);
            misuses.extend(function.into_iter().flat_map(|it| linear::check(it, &mut work)));
            misuses.truncate(limits::ERRORS);
        });
        errors.append(&mut misuses);
        builder.finish()
    });

    if errors.is_empty() {
        errors = info_span!("overrides").in_scope(|| overrides::check(&program));
    }

    if errors.is_empty() {
        return Ok(program);
    }
    errors.sort_by_key(|error| error.span);
    // Both halves of a scoped method have its clauses, and so their faults.
    errors.dedup();
    errors.truncate(limits::ERRORS);
    Err(errors)
}
