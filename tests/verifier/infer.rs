//! `resverify infer`, and inference at sizes where trying each path would never end.

use crate::cli_support::Folder;

const BARE: &str = "\
// Keep me.
fn spend(c: res, m: mgr) -> (rest: mgr) { // And me.
  let (left, part) = split(m, {c: 1});
  consume(assertAtLeast(part, {c: 1}));
  return left;
}

pub fn repeat(api: res, n: int, m: mgr) -> (rest: mgr) requires count(m, api) >= n {
  var left = m;
  for i in 0..n {
    left = spend(api, left);
  }
  return left;
}
";

const ANNOTATED: &str = "\
// Keep me.
fn spend(c: res, m: mgr) -> (rest: mgr)
  requires {c: 1} <= m
  ensures m == rest + {c: 1}
{ // And me.
  let (left, part) = split(m, {c: 1});
  consume(assertAtLeast(part, {c: 1}));
  return left;
}

pub fn repeat(api: res, n: int, m: mgr) -> (rest: mgr) requires count(m, api) >= n {
  var left = m;
  for i in 0..n
    invariant m == left + {api: i}
  {
    left = spend(api, left);
  }
  return left;
}
";

fn bytes(folder: &Folder) -> Vec<u8> {
    std::fs::read(folder.path("a.anf")).expect("the program")
}

#[test]
fn shows_the_fewest_clauses_and_changes_nothing() {
    let folder = Folder::with(&[("a.anf", BARE)]);
    let (code, report) = folder.json("resverify infer a.anf");
    let inferred = &report["files"][0]["inferred"];
    assert_eq!(
        inferred[0]["clauses"],
        serde_json::json!(["requires {c: 1} <= m", "ensures m == rest + {c: 1}"])
    );
    assert_eq!((&inferred[1]["line"], &inferred[1]["kind"]), (&10.into(), &"loop".into()));
    assert_eq!((code, bytes(&folder)), (0, BARE.into()));
}

#[test]
fn writes_in_the_files_own_encoding_and_only_once() {
    let utf16 =
        |text: &str| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    type Encoding<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let encodings: [Encoding; 3] = [
        &|text| text.into(),
        &|text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        &utf16,
    ];
    for encode in encodings {
        let folder = Folder::with(&[]);
        folder.write("a.anf", encode(BARE));
        for is_first in [true, false] {
            let (code, report) = folder.json("resverify infer a.anf --write");
            assert_eq!((code, &report["files"][0]["written"]), (0, &is_first.into()));
            assert_eq!(bytes(&folder), encode(ANNOTATED));
        }
    }
}

#[test]
fn leaves_a_program_that_fails_alone() {
    let broken = BARE.replace("0..n", "0..n + 1");
    let folder = Folder::with(&[("a.anf", &broken)]);
    assert_eq!(folder.run("resverify infer a.anf --write").code, 1);
    assert_eq!(bytes(&folder), broken.into_bytes());
}

#[test]
fn what_is_written_into_core_form_and_recursion_verifies() {
    for text in [
        include_str!("../../examples/retries.anf"),
        include_str!("../programs/inference/recursion.anf"),
    ] {
        let folder = Folder::with(&[("a.anf", text)]);
        let done = folder.run("resverify infer a.anf --write && resverify a.anf");
        assert!(done.code == 0 && bytes(&folder).len() > text.len(), "{done:?}");
    }
}

/// Each level calls the next twice, so the last one spends 2^40 times.
fn chain(budget: u64) -> String {
    let level = |n: u32| {
        let callee = if n == 1 { "spend".into() } else { format!("level{}", n - 1) };
        format!(
            "fn level{n}(c: res, m: mgr) -> (rest: mgr) {{ return {callee}(c, {callee}(c, m)); }}\n"
        )
    };
    let top = format!(
        "pub fn top(c: res, m: mgr) requires count(m, c) >= {budget} {{ consume(level40(c, m)); }}"
    );
    BARE.to_owned() + &(1..=40).map(level).collect::<String>() + &top
}

#[test]
fn helpers_are_summarised_once() {
    let folder =
        Folder::with(&[("enough.anf", &chain(1 << 40)), ("short.anf", &chain((1 << 40) - 1))]);
    assert_eq!(folder.run("resverify enough.anf").code, 0);
    assert_eq!(folder.run("resverify short.anf").code, 3);
}

#[test]
fn a_long_chain_of_ifs_is_not_tried_path_by_path() {
    let program = |budget: u32| {
        let ifs: String =
            (0..40).map(|k| format!("if flags[{k}] {{ left = spend(c, left); }}\n")).collect();
        let head = format!(
            "pub fn ifs(flags: bool[], c: res, m: mgr) requires len(flags) == 40 && count(m, c) >= {budget}"
        );
        format!("{BARE}{head} {{ var left = m;\n{ifs}consume(left); }}")
    };
    let folder = Folder::with(&[("enough.anf", &program(40)), ("short.anf", &program(39))]);
    assert_eq!(folder.run("resverify enough.anf").code, 0);
    assert_eq!(folder.run("resverify short.anf").code, 1);
}
