//! Any bytes, as a certificate: the checker must answer, and never for an unsafe program.
#![no_main]

use std::sync::LazyLock;

use anf::Program;
use diagnostics::{Source, Sources};

/// The golden programs, whose certificates make good seeds. A false lemma at the end of each
/// makes it unsafe, and is reached only once all the rest has been read.
static PROGRAMS: LazyLock<Vec<Program>> = LazyLock::new(|| {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/proof/tests/golden");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let compile = |path| {
        let text = std::fs::read_to_string(path).unwrap() + "lemma unsafe(n: int) ensures n > 0;";
        let mut sources = Sources::default();
        let file = sources.add(Source::new("fuzz.anf", text));
        anf::compile(&mut sources, file).unwrap()
    };
    paths
        .filter(|path| path.extension().is_some_and(|ending| ending == "anf"))
        .map(compile)
        .collect()
});

libfuzzer_sys::fuzz_target!(|certificate: &[u8]| {
    for program in &*PROGRAMS {
        assert!(proof::check(program, certificate).is_err());
    }
});
