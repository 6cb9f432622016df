//! Whole verdicts, against the brute-force oracle.

use std::collections::BTreeMap;

use diagnostics::{Code, Verdict};
use fastrand::Rng;

use super::generate::{self, Ltl, Path};
use super::semantics::Runs;
use super::{load, tableau};
use crate::{Settings, check};

fn atom(rng: &mut Rng) -> Path {
    let size = rng.usize(1..6);
    if rng.bool() { Path::Test(rng.usize(1..5), false) } else { generate::path(rng, size) }
}

#[test]
fn verdicts_agree_with_brute_force() {
    let mut exact = BTreeMap::<Verdict, usize>::new();
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (bodies, bound) = (generate::program(rng), rng.usize(2..7));
        let mut formulas = Vec::from([2, 3, 4, 6].map(|size| generate::formula(rng, size, atom)));
        // Only what happens again and again, perhaps deep within calls, can break these.
        formulas.extend((1..5).map(|variable| {
            let always = Ltl::Unary("G", Ltl::Atom(Path::Test(variable, false)).into());
            Ltl::Unary("F", always.into())
        }));
        let mut text = generate::text(&bodies);
        for (index, formula) in formulas.iter().enumerate() {
            text += &format!("property p{index}: {};\n", formula.text());
        }
        let (sources, file) = load(&text);
        let settings = Settings { bound: Some(bound), ..Settings::default() };
        let found = check(&sources, file, &settings, &|_| {}, &|| false).findings;
        let has = |code| found.diagnostics.iter().any(|it| it.code == code);
        let case = format!("seed {seed}, bound {bound}:\n{text}");
        assert!(!has(Code::Undecided) && found.items.len() == formulas.len(), "{case}");

        let runs = Runs::of(&bodies, bound);
        let agree = |ours: bool, theirs: bool| ours == theirs || ours && runs.is_partial;
        assert!(agree(has(Code::NilWrite), runs.writes_to_nil), "{case}");
        assert!(!runs.leaves_bound || found.verdict() != Verdict::Verified, "{case}");
        for (formula, item) in formulas.iter().zip(&found.items) {
            let holds = |state: usize, path: &Path| runs.states[state].satisfies(path);
            let is_right = match (item.verdict, tableau::is_broken(formula, &runs.edges, holds)) {
                (verdict, true) => verdict == Verdict::Failed,
                (Verdict::Verified, _) => !runs.leaves_bound,
                // The oracle does not judge the beginning of a run that goes on to leave the bound.
                _ => runs.leaves_bound || runs.is_partial,
            };
            assert!(is_right, "{} is {}; {case}", item.name, item.verdict);
            *exact.entry(item.verdict).or_default() += usize::from(!runs.is_partial);
        }
    }
    assert!(exact.len() == 3 && exact.values().all(|&count| count > 30), "{exact:?}");
}
