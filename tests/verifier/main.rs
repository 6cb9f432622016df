//! The verifier from end to end. One program, since each would link the whole product again.

mod certificates;
#[path = "../cli_support/mod.rs"]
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

use std::path::{Path, PathBuf};

fn compile(text: &str) -> (anf::Program, diagnostics::Sources) {
    let mut sources = diagnostics::Sources::default();
    let file = sources.add(diagnostics::Source::new("a.anf", text));
    let program =
        anf::compile(&mut sources, file).unwrap_or_else(|errors| panic!("{text}\n{errors:#?}"));
    (program, sources)
}

/// The part of the JSON report that is about the file.
fn report(text: &str) -> serde_json::Value {
    let folder = cli_support::Folder::with(&[("a.anf", text)]);
    let report = resverify::check([folder.path("a.anf")], &resverify::Options::new());
    serde_json::from_str::<serde_json::Value>(&report.to_json()).expect("JSON")["files"][0].take()
}

fn in_project(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files with these endings at any depth in a folder of the project, in order.
fn files_under(folder: impl AsRef<Path>, endings: &[&str]) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(in_project(folder)).expect("a folder") {
        let path = entry.expect("an entry").path();
        if path.is_dir() {
            files.extend(files_under(&path, endings));
        } else if path.extension().is_some_and(|ending| endings.iter().any(|it| ending == *it)) {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// A number from the environment: `SEED` makes another campaign, and `LEMMAS`, `PROGRAMS`, `LONG`
/// and `MUTANTS` a longer one.
fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(usual)
}
