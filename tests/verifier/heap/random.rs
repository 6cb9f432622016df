//! Bounds against all short runs: none exceeds the bound, and one reaches it.

use fastrand::Rng;

use super::bound;
use super::program::Program;
use crate::{report, setting};

/// The longer runs are tried only where the shorter ones do not show what was reported.
const TOSSES: [usize; 3] = [8, 13, 18];

#[test]
fn bounds_are_what_exhaustive_runs_find() {
    let (first, programs) = (setting("SEED", 0), setting("PROGRAMS", 30));
    let (mut bounded, mut unbounded) = (0, 0);
    for seed in first..first + programs {
        let program = Program::random(&mut Rng::with_seed(seed));
        let (text, peak) = (program.text(""), program.peak(TOSSES[0]));
        let file = report(&text);
        let has = |code: &str| {
            let diagnostics = file["diagnostics"].as_array().expect("diagnostics");
            diagnostics.iter().any(|it| it["code"] == code && it["item"] == "main")
        };
        if let Some(bound) = bound(&file, "main") {
            let bound: i64 = bound.parse().expect("a small number");
            let reached = TOSSES.iter().map(|&it| program.peak(it)).find(|&it| it >= bound);
            assert_eq!(reached, Some(bound), "seed {seed}:\n{text}");
            bounded += 1;
        } else if has("heap-unbounded") {
            assert!(TOSSES[1..].iter().any(|&it| program.peak(it) > peak), "seed {seed}:\n{text}");
            unbounded += 1;
        } else {
            assert!(has("undecided") || peak == 0, "seed {seed}:\n{text}\n{file:#}");
        }
        if seed % 3 == 0 {
            let too_tight = program.text(&format!("heap <= {}", peak - 1));
            assert_ne!(report(&too_tight)["verdict"], "verified", "seed {seed}:\n{too_tight}");
        }
    }
    assert!(unbounded > 0 && bounded + unbounded > programs * 3 / 4, "{bounded}, {unbounded}");
}
