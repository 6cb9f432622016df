//! Checks every example, test program and program in the docs against what it says of itself.
//!
//! `// expect: VERDICT [CODE [confirmed|unconfirmed]]` speaks of the file. If any line ends in
//! `// ^ CODE`, those lines and codes are exactly the file's diagnostics.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use crate::{files_under, in_project};

const LANGUAGES: [&str; 3] = ["anf", "shape", "shy"];

/// What is wrong with the report on `path`, given the words after `expect:`.
fn mismatch(path: &Path, text: &str, expected: &str) -> Option<String> {
    let report = resverify::check([path], &resverify::Options::new());
    let json: Json = serde_json::from_str(&report.to_json()).expect("JSON");
    let diagnostics = json["files"][0]["diagnostics"].as_array().expect("diagnostics");
    let words: Vec<_> = expected.split_whitespace().collect();

    let named = || diagnostics.iter().filter(|found| found["code"] == words[1]);
    let is_confirmed = || named().any(|found| found["counterexample"]["confirmed"] == true);
    let marker =
        |(line, number): (&str, u64)| Some((number, line.split_once("// ^ ")?.1.trim().to_owned()));
    let marked: BTreeSet<_> = text.lines().zip(1..).filter_map(marker).collect();
    let place = |found: &Json| Some((found["line"].as_u64()?, found["code"].as_str()?.to_owned()));
    let found: BTreeSet<_> = diagnostics.iter().filter_map(place).collect();

    let is_right = json["verdict"] == words[0]
        && (words.len() < 2 || named().count() > 0)
        && (words.len() < 3 || is_confirmed() == (words[2] == "confirmed"))
        && (marked == found || (marked.is_empty() && words[0] != "verified"));
    (!is_right).then(|| format!("expected {expected} with {marked:?}, found {found:?}\n{report}"))
}

fn check_folder(folder: &str) {
    let files = files_under(folder, &LANGUAGES);
    let fault = |path: &PathBuf| {
        let text = fs::read_to_string(path).expect("a text");
        match text.lines().find_map(|line| line.strip_prefix("// expect: ")) {
            Some(expected) => mismatch(path, &text, expected),
            None => Some(format!("{} has no `// expect:` line", path.display())),
        }
    };
    let faults: Vec<_> = files.iter().filter_map(fault).collect();
    assert!(!files.is_empty() && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn test_programs_get_their_verdicts() {
    check_folder("tests/programs");
}

#[test]
fn examples_get_their_verdicts() {
    check_folder("examples");
}

/// A block tagged with a language verifies; with `fails` after the tag it does not.
#[test]
fn programs_in_the_docs_get_their_verdicts() {
    let scratch = tempfile::tempdir().unwrap();
    let (mut faults, mut checked) = (Vec::new(), 0);
    for page in files_under("docs", &["md"]).into_iter().chain([in_project("README.md")]) {
        for block in fs::read_to_string(&page).unwrap().split("```").skip(1).step_by(2) {
            let (tag, text) = block.split_once('\n').unwrap();
            let (language, fails) =
                tag.strip_suffix(" fails").map_or((tag, false), |tag| (tag, true));
            if LANGUAGES.contains(&language) {
                let path = scratch.path().join("example").with_extension(language);
                fs::write(&path, text).unwrap();
                let report = resverify::check([&path], &resverify::Options::new());
                if (report.verdict() == resverify::Verdict::Verified) == fails {
                    faults.push(format!("in {}:\n{text}\n{report}", page.display()));
                }
                checked += 1;
            }
        }
    }
    assert!(checked > 0 && faults.is_empty(), "{}", faults.join("\n"));
}
