//! For each rule that gives an obligation or a fact, a program that is unsafe by that rule alone.
//!
//! In `tests/rules/*.txt` an empty line parts the programs. Each starts with `// CODE: why`, and has
//! one place `«right → wrong»`. With the right text it is verified, and with the wrong one it has
//! that code. The first paragraph of a file belongs to all of its programs.

use diagnostics::{Findings, Source, Sources, Verdict};

fn findings(text: &str) -> Findings {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("rule.anf", text));
    match anf::compile(&mut sources, file) {
        Ok(program) => verify::verify(&program, &sources, &verify::Settings::default()),
        Err(errors) => errors.into(),
    }
}

/// The code of each pair in a file, with its right and its wrong program.
pub fn pairs(name: &str) -> Vec<(String, [String; 2])> {
    let path = crate::in_project(format!("tests/rules/{name}.txt"));
    let file = std::fs::read_to_string(path).expect("a text");
    let (common, programs) = file.split_once("\n\n").expect("programs");
    let texts = |program: &str| {
        let (code, _) = program.strip_prefix("// ")?.split_once(':')?;
        let (before, rest) = program.split_once('«')?;
        let (choice, after) = rest.split_once('»')?;
        let (right, wrong) = choice.split_once('→')?;
        Some((code.to_owned(), [right, wrong].map(|it| format!("{common}\n{before}{it}{after}"))))
    };
    programs.split("\n\n").map(|it| texts(it).expect(it)).collect()
}

fn check(name: &str) {
    let pairs = pairs(name);
    for (code, [_, wrong]) in &pairs {
        let found = findings(wrong).diagnostics;
        assert!(found.iter().any(|it| it.code.name() == code), "{wrong}\n{found:#?}");
    }
    for (_, [right, _]) in &pairs {
        let found = findings(right);
        assert_eq!(found.verdict(), Verdict::Verified, "{right}\n{:#?}", found.diagnostics);
    }
}

#[test]
fn the_right_programs_about_formulas_get_certificates() {
    for (_, [right, _]) in ["logic", "long"].into_iter().flat_map(pairs) {
        let (mut sources, settings) = (Sources::default(), verify::Settings::default());
        let file = sources.add(Source::new("rule.anf", &right));
        let program = anf::compile(&mut sources, file).expect("a program");
        let analysis = verify::analyse(&program, &sources, &settings);
        certify::certify(&program, &analysis, &settings).expect(&right);
    }
}

#[test]
fn of_values() {
    check("values");
}

#[test]
fn of_logic() {
    check("logic");
}

#[test]
fn of_cells() {
    check("cells");
}

#[test]
fn of_objects() {
    check("objects");
}

#[test]
fn of_long_functions() {
    check("long");
}
