//! Each crate stays ignorant of what `docs/architecture.md` says that it must not know.

use std::collections::BTreeSet;
use std::path::Path;

const SOLVERS: &[&str] = &["smt", "z3", "rsmt2"];
const PROGRAMS: &[&str] = &["anf", "parser"];
const SEARCH: &[&str] = &["vcgen", "prover", "infer", "verify", "certify"];

/// All that a crate of the workspace depends on, through others of the workspace too.
fn dependencies(name: &str) -> BTreeSet<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let manifests =
        [root.join("crates").join(name), root.join(name)].map(|folder| folder.join("Cargo.toml"));
    let Some(manifest) = manifests.iter().find_map(|path| std::fs::read_to_string(path).ok())
    else {
        return BTreeSet::new();
    };
    let section = manifest.lines().skip_while(|line| *line != "[dependencies]").skip(1);
    let lines = section.take_while(|line| !line.starts_with('['));
    let direct: Vec<_> = lines
        .filter_map(|line| line.split(['.', ' ']).next())
        .filter(|name| !name.is_empty())
        .collect();
    direct
        .iter()
        .flat_map(|each| dependencies(each))
        .chain(direct.iter().map(|each| each.to_string()))
        .collect()
}

#[test]
fn crates_know_only_what_they_may() {
    let rules: [(&str, &[&[&str]]); 15] = [
        ("diagnostics", &[PROGRAMS, SOLVERS, &["logic"]]),
        ("parser", &[SOLVERS, &["anf", "logic"]]),
        ("logic", &[PROGRAMS, SOLVERS]),
        ("anf", &[SOLVERS]),
        ("runtime", &[SOLVERS]),
        ("effects", &[SOLVERS]),
        ("theories", &[PROGRAMS, SOLVERS]),
        ("reduction", &[PROGRAMS, SOLVERS, SEARCH]),
        ("vcgen", &[PROGRAMS, SOLVERS]),
        ("smt", &[PROGRAMS, SEARCH, &["theories", "diagnostics"]]),
        ("prover", &[PROGRAMS]),
        ("emit", &[SOLVERS]),
        ("proof", &[SOLVERS, SEARCH]),
        ("shapes", &[&["anf"]]),
        ("shylock", &[SOLVERS, &["anf"]]),
    ];
    for (name, forbidden) in rules {
        let known = dependencies(name);
        let broken: Vec<_> =
            forbidden.concat().into_iter().filter(|each| known.contains(*each)).collect();
        assert!(!known.is_empty() && broken.is_empty(), "{name} knows {broken:?}");
    }
}
