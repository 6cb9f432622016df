//! Seeded tests against oracles that share no code with the checker.

mod generate;
mod in_step;
mod lassos;
mod semantics;
mod tableau;
mod verdicts;

use diagnostics::{FileId, Source, Sources};

use crate::program::Program;

fn load(text: &str) -> (Sources, FileId) {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("test.shy", text));
    (sources, file)
}

fn compile(text: &str) -> Program {
    let (sources, file) = load(text);
    Program::compile(&sources, file).unwrap_or_else(|errors| panic!("{text}\n{errors:#?}"))
}
