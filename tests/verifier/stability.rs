//! What must not change a verdict, or a report: names, the order of items, unrelated items, jobs,
//! and what was checked before.

use std::collections::BTreeMap;
use std::sync::Arc;

use diagnostics::{Findings, Verdict};
use verify::{Memory, Settings};

use crate::cli_support::Folder;

const PROGRAMS: [&str; 6] = [
    include_str!("../programs/inference/counters.anf"),
    include_str!("../programs/inference/recursion.anf"),
    include_str!("../programs/inference/branches_broken.anf"),
    include_str!("../programs/logic/arrays_broken.anf"),
    include_str!("../programs/logic/numbers_and_strings.anf"),
    include_str!("../programs/contracts/too_weak.anf"),
];

const UNRELATED: &str = "
spec fn weight(c: res) -> int;
axiom heavy: forall c: res :: weight(c) > weight(fromstr(\"z\")) - 3;
lemma unrelated_truth(c: res) ensures weight(c) + 3 > weight(fromstr(\"z\"));
pub fn unrelated_fault(n: int) -> (r: int) { return 1 / n; }
";

fn verdicts(text: &str) -> BTreeMap<String, String> {
    let (_, report) = Folder::with(&[("a.anf", text)]).json("resverify a.anf");
    let items = report["files"][0]["items"].as_array().expect("items");
    let text_of = |json: &serde_json::Value| json.as_str().expect("text").to_owned();
    let pair = |item: &serde_json::Value| (text_of(&item["name"]), text_of(&item["verdict"]));
    items.iter().map(pair).filter(|(name, _)| !name.starts_with("unrelated")).collect()
}

/// The items in the opposite order. Each starts at the margin.
fn reversed(text: &str) -> String {
    let mut items: Vec<String> = Vec::new();
    for line in text.lines() {
        if ["fn ", "pub ", "lemma ", "extern "].iter().any(|start| line.starts_with(start))
            || items.is_empty()
        {
            items.push(String::new());
        }
        items.last_mut().expect("an item").push_str(&format!("{line}\n"));
    }
    items.into_iter().rev().collect()
}

/// Gives the common variables names that sort differently.
fn renamed(text: &str) -> String {
    let names = [
        ("m", "zz"),
        ("a", "é"),
        ("b", "A"),
        ("n", "a0"),
        ("i", "t'"),
        ("left", "_l"),
        ("api", "b0"),
    ];
    let words = text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_');
    let rename = |piece: &str| {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
        let new = names.iter().find(|(old, _)| *old == word).map_or(word, |(_, new)| new);
        format!("{new}{}", &piece[word.len()..])
    };
    words.map(rename).collect()
}

#[test]
fn renaming_reordering_and_unrelated_items_change_no_verdict() {
    for text in PROGRAMS {
        let original = verdicts(text);
        assert!(!original.is_empty());
        assert_eq!(verdicts(&renamed(text)), original);
        assert_eq!(verdicts(&reversed(text)), original);
        assert_eq!(verdicts(&format!("{UNRELATED}{text}")), original);
    }
}

#[test]
fn the_number_of_jobs_changes_no_byte_of_a_report() {
    let text =
        [PROGRAMS[3], PROGRAMS[5], include_str!("../programs/contracts/obligations_broken.anf")]
            .concat();
    let folder = Folder::with(&[("a.anf", &text)]);
    let [one, several] = [1, 5].map(|jobs| folder.run(&format!("resverify a.anf --jobs {jobs}")));
    assert_eq!((one.code, &one.out), (1, &several.out));
}

fn findings(text: &str, memory: Option<&Arc<Memory>>, rlimit: Option<u64>) -> Findings {
    let ((program, sources), usual) = (crate::compile(text), Settings::default());
    let rlimit = rlimit.unwrap_or(usual.rlimit);
    verify::verify(&program, &sources, &Settings { memory: memory.cloned(), rlimit, ..usual })
}

#[test]
fn remembered_answers_change_no_finding_and_spare_the_solver() {
    let memory = Arc::default();
    for text in [PROGRAMS[1], PROGRAMS[2], PROGRAMS[5]] {
        let plain = findings(text, None, None);
        assert_eq!(findings(text, Some(&memory), None), plain);
        let misses = memory.misses();
        assert_eq!((findings(text, Some(&memory), None), memory.misses()), (plain, misses));
    }
}

#[test]
fn an_answer_is_remembered_with_all_that_it_rests_on() {
    let lemma = "lemma l(n: int) ensures f(n) > n;";
    let pairs = [
        ["spec fn f(n: int) -> int = n + 1;", "spec fn f(n: int) -> int = n;"],
        ["spec fn f(n: int) -> int = n + 1;", "use infinity; spec fn f(n: int) -> int = n + 1;"],
        [
            "spec fn g() -> int = 1; spec fn f(n: int) -> int = n + g();",
            "spec fn g() -> int = 0; spec fn f(n: int) -> int = n + g();",
        ],
        [
            "spec fn f(n: int) -> int; axiom a: forall n: int :: f(n) > n;",
            "spec fn f(n: int) -> int; axiom a: forall n: int :: f(n) >= n;",
        ],
    ];
    let memory = Arc::default();
    let is_verified = |prelude, rlimit| {
        findings(&format!("{prelude}{lemma}"), Some(&memory), rlimit).verdict() == Verdict::Verified
    };
    for [right, wrong] in pairs {
        assert!(is_verified(right, None) && !is_verified(wrong, None), "{wrong}");
    }
    assert!(!is_verified(pairs[3][0], Some(1)));
}
