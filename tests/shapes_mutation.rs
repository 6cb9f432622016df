//! No mutant of a `.shape` example that still verifies goes wrong when it is run.
//! `MUTANTS=500` in the environment makes for a longer run.

use diagnostics::{Source, Sources, Verdict};
use fastrand::Rng;
use shapes::{Ending, Run, Settings};
use smt::{Backend, Budget};

const EXAMPLES: [&str; 6] = [
    include_str!("../examples/shapes/circular.shape"),
    include_str!("../examples/shapes/doubly_linked.shape"),
    include_str!("../examples/shapes/graph.shape"),
    include_str!("../examples/shapes/list.shape"),
    include_str!("../examples/shapes/queue.shape"),
    include_str!("../examples/shapes/search_tree.shape"),
];

/// Replaces a word by one from nearby, or drops or repeats a literal or a statement.
fn mutate(text: &str, rng: &mut Rng) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '$' || c == '_';
    let ends: &dyn Fn(char) -> bool = match rng.usize(..4) {
        0 => &|c| ",[]".contains(c),
        1 => &|c| ";{}".contains(c),
        _ => &|c| !is_word(c),
    };
    let mut parts: Vec<_> = text.split_inclusive(ends).map(str::to_owned).collect();
    let mut at = rng.usize(..parts.len());
    while parts[at].len() < 2 {
        at = rng.usize(..parts.len());
    }
    let word = |part: &str| part.trim_end_matches(|c| !is_word(c)).to_owned();
    if ends(' ') {
        let near = word(&parts[rng.usize(at.saturating_sub(30)..parts.len().min(at + 30))]);
        parts[at] =
            parts[at].replacen(&word(&parts[at]), if near.is_empty() { "0" } else { &near }, 1);
    } else {
        parts[at] = parts[at].repeat(2 * rng.usize(..2));
    }
    parts.concat()
}

/// None if `text` is no program; else whether it both verifies and traps, and whether it traps.
fn judge(text: &str) -> Option<(bool, bool)> {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("mutant.shape", text));
    let program = shapes::compile(&sources, file).ok()?;
    let run =
        Run { program: &program, entry: None, args: &[], fuel: Some(300), shortcuts: &|| None };
    let traps = matches!(run.execute(&mut |_| ()).ok()?.0, Ending::Trapped(_));
    let settings = Settings {
        backend: Backend::Linked,
        budget: Budget { rlimit: 4_000_000, deadline: None, stop: Default::default() },
        dump: None,
    };
    // One that does not trap has nothing to tell, so the time goes to the others.
    Some((
        traps && shapes::verify(&program, &sources, &settings).verdict() == Verdict::Verified,
        traps,
    ))
}

#[test]
fn a_mutant_that_traps_does_not_verify() {
    let count = std::env::var("MUTANTS").map_or(10, |it| it.parse().expect("a number"));
    let mut trapping = 0;
    for (seed, example) in (0..).zip(EXAMPLES) {
        let code: Vec<_> =
            example.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        let (text, rng) = (code.join("\n"), &mut Rng::with_seed(seed));
        assert_eq!(judge(&text), Some((false, false)));
        let mutants = std::iter::repeat_with(|| {
            let mutant = (0..rng.usize(1..3)).fold(text.clone(), |it, _| mutate(&it, rng));
            Some((judge(&mutant)?, mutant)).filter(|(_, mutant)| *mutant != text)
        });
        for ((verifies, traps), mutant) in mutants.flatten().take(count) {
            assert!(!verifies, "this verifies, and traps:\n{mutant}");
            trapping += usize::from(traps);
        }
    }
    println!("{trapping} of {} mutants trap", count * EXAMPLES.len());
    assert!(trapping >= 5);
}
