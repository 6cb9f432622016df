//! Generated and mutated programs, right and wrong, against the interpreter.

mod budget;
mod long;
mod mutate;
mod oracle;
mod program;

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use diagnostics::Verdict;
use fastrand::Rng;

use crate::setting;
use oracle::{Case, Counts};

/// Examines the programs of `count` seeds. A fault does not end the campaign, so that a long one
/// shows them all. A campaign of one shows its program.
fn campaign(count: u64, make: impl Fn(&mut Rng) -> String) -> Counts {
    let (mut counts, mut faulty) = (Counts::default(), Vec::new());
    for seed in (setting("SEED", 5)..).take(count as usize) {
        let rng = &mut Rng::with_seed(seed);
        let text = make(rng);
        if count == 1 {
            println!("{text}");
        }
        let examine = || {
            let case = Case::new(&text).unwrap_or_else(|errors| panic!("{errors:#?}"));
            case.examine(seed.is_multiple_of(4), rng, &mut counts)
        };
        match catch_unwind(AssertUnwindSafe(examine)) {
            Ok(Verdict::Unknown) => println!("// seed {seed}: unknown"),
            Ok(_) => {}
            Err(_) => {
                println!("// seed {seed}: FAULT\n{text}");
                faulty.push(seed);
            }
        }
        if (seed + 1).is_multiple_of(50) {
            println!("// up to seed {seed}: {counts:?}");
        }
    }
    println!("// in all: {counts:?}");
    assert!(faulty.is_empty(), "faults at the seeds {faulty:?}");
    counts
}

/// The `.anf` programs there, in the order of their paths.
fn texts_under(path: &Path) -> Vec<String> {
    let Ok(entries) = std::fs::read_dir(path) else {
        let is_program = path.extension().is_some_and(|ending| ending == "anf");
        return Vec::from_iter(is_program.then(|| std::fs::read_to_string(path).expect("a text")));
    };
    let paths: BTreeSet<_> = entries.map(|entry| entry.expect("an entry").path()).collect();
    paths.iter().flat_map(|path| texts_under(path)).collect()
}

#[test]
fn verdicts_of_generated_programs_agree_with_runs() {
    let count = setting("PROGRAMS", 10);
    let counts = campaign(count, |rng| {
        let text = program::generate(rng);
        if rng.u8(..4) == 0 { mutate::mutant(&text, rng) } else { text }
    });
    assert!(counts.verified * 5 >= count && counts.confirmed * 5 >= count, "{counts:?}");
    assert!(counts.unknown * 4 <= count && counts.returned > 0, "{counts:?}");
}

#[test]
fn verdicts_of_long_functions_agree_with_runs() {
    let count = setting("LONG", 8);
    let counts = campaign(count, |rng| {
        let text = long::generate(rng);
        if rng.u8(..4) == 0 { mutate::mutant(&text, rng) } else { text }
    });
    assert!(counts.verified > 0 && counts.confirmed > 0, "{counts:?}");
}

#[test]
fn verdicts_of_mutated_programs_agree_with_runs() {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut texts =
        ["examples", "tests/programs"].map(|it| texts_under(&project.join(it))).concat();
    let pairs =
        ["values", "logic", "cells", "objects", "long"].into_iter().flat_map(crate::rules::pairs);
    texts.extend(pairs.flat_map(|(_, both)| both));
    let count = setting("MUTANTS", 40);
    let counts = campaign(count, |rng| {
        let mut picks = std::iter::repeat_with(|| &texts[rng.usize(..texts.len())]);
        let is_fit = |text: &&String| Case::new(text).is_ok_and(|case| case.can_be_run());
        let text = picks.find(is_fit).expect("a program");
        mutate::mutant(text, rng)
    });
    assert!(counts.verified > 0 && counts.confirmed > 0, "{counts:?}");
}
