//! `.shape` files.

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
    let all = &options.settings;
    shapes::Settings {
        backend: all.backend.clone(),
        budget: all.budget(),
        dump: all.dump_smt.clone(),
    }
}
