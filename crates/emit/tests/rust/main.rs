//! The Rust output, compiled by rustc with warnings denied, and run.

mod against_interpreter;
mod batch;
mod by_hand;
mod driver;
mod random;

use anf::Program;
use diagnostics::{Source, Sources};

fn compile(text: &str) -> Program {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("test.anf", text));
    anf::compile(&mut sources, file).unwrap_or_else(|errors| panic!("{text}\n{errors:#?}"))
}

/// A number from the environment: `SEED` and `PROGRAMS` make another or a longer campaign.
fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(usual)
}
