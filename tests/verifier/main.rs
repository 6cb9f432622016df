//! The verifier from end to end. One program, since each would link the whole product again.

mod certificates;
#[path = "../cli_support/mod.rs"]
#[allow(dead_code)]
mod cli_support;
mod heap;
mod infer;
mod items;
mod layers;
mod long_functions;
mod programs;
mod random_lemmas;
mod random_programs;
mod rules;
mod solvers;
mod stability;
mod stopping;

fn compile(text: &str) -> (anf::Program, diagnostics::Sources) {
    let mut sources = diagnostics::Sources::default();
    let file = sources.add(diagnostics::Source::new("a.anf", text));
    let program =
        anf::compile(&mut sources, file).unwrap_or_else(|errors| panic!("{text}\n{errors:#?}"));
    (program, sources)
}

/// A number from the environment: `SEED` makes another campaign, and `LEMMAS`, `PROGRAMS`, `LONG`
/// and `MUTANTS` a longer one.
fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(usual)
}
