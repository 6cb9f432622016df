//! `.shape` files.

use std::time::Instant;

use diagnostics::{FileId, Findings, Sources};

use crate::Options;

pub fn check(sources: &Sources, file: FileId, options: &Options) -> Findings {
    match shapes::compile(sources, file) {
        Ok(program) => shapes::verify(&program, sources, &settings(options)),
        Err(errors) => errors.into(),
    }
}

/// The time limit counts from this call.
pub fn settings(options: &Options) -> shapes::Settings {
    let verify::Settings { backend, rlimit, timeout, dump_smt, .. } = options.settings.clone();
    let deadline = timeout.and_then(|time| Instant::now().checked_add(time));
    shapes::Settings { backend, budget: smt::Budget { rlimit, deadline }, dump: dump_smt }
}
