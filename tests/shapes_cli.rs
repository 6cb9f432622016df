//! `check` and `run` on `.shape` files, through the binary.

mod cli_support;

use cli_support::{Folder, first_code};
use serde_json::json;

const RING: &str = r#"
ring {
  struct c : (+,sf) ptr(c) -> (- int, (-,sf) ptr(c)) -> o.
  ring : (+,sf) ptr(c) -> o.
  ring X o- X = 0; c X (A, Y), c Y (B, X).
}
ring make(int $n, ptr(c) $p) {
  ring $r;
  while $n > 0 do { print $n; $n := $n - 1 };
  $r := {a, b}[root a, c a (1, b), c b (2, a)];
  return $r;
}
ring main() { ring $r; print "a\u{1b}b"; $r := make(0, 0); return $r; }
"#;

fn folder() -> Folder {
    Folder::with(&[
        ("a.shape", RING),
        ("b.shape", &RING.replace("$r := make", "free 0; $r := make")),
    ])
}

#[test]
fn the_examples_print_what_they_should() {
    for (name, output) in [
        ("circular", "3 6 4 2 5"),
        ("doubly_linked", "1 empty 2"),
        ("graph", "no such vertex [1, 3, 4] [1, 3, 4]"),
        ("list", "2 3"),
        ("queue", "idle 10 20"),
        ("search_tree", "20 30 40 50 60"),
    ] {
        let path = format!("{}/examples/shapes/{name}.shape", env!("CARGO_MANIFEST_DIR"));
        let done = folder().run(&format!("resverify run '{path}'"));
        assert_eq!((done.code, &*done.out.trim().replace('\n', " ")), (0, output));
    }
}

#[test]
fn signatures_and_functions_are_items() {
    let (code, report) = folder().json("resverify b.shape");
    assert_eq!((code, first_code(&report)), (1, "free"));
    let verdicts = [("ring", "verified"), ("make", "verified"), ("main", "failed")];
    let items = verdicts.map(|(name, verdict)| json!({ "name": name, "verdict": verdict }));
    assert_eq!(report["files"][0]["items"], json!(items));
}

#[test]
fn no_solver_means_no_proof() {
    for flags in ["--solver ./absent", "--rlimit 1", "--timeout 0.000001"] {
        let (code, report) = folder().json(&format!("resverify a.shape {flags}"));
        assert_eq!((code, first_code(&report)), (3, "undecided"), "{flags}");
    }
}

#[test]
fn queries_are_dumped() {
    let done = folder().run("resverify a.shape --dump-smt out && cat out/shape.1.smt2");
    assert!(done.out.contains("(check-sat)"), "{done:?}");
}

#[test]
fn run_heeds_its_flags() {
    let folder = folder();
    let (code, run) = folder.json("resverify run a.shape --entry make --args '[2, null]'");
    let wanted = json!({ "version": 1, "outcome": "returned", "results": [], "events": [], "output": ["2", "1"] });
    assert_eq!((code, run), (0, wanted));
    let (code, run) = folder.json("resverify run a.shape --entry make --args '[9, null]' --fuel 1");
    assert_eq!((code, &run["outcome"], &run["output"]), (3, &json!("out-of-fuel"), &json!(["9"])));
    let (code, run) = folder.json("resverify run b.shape");
    assert_eq!((code, &run["trap"]["code"]), (1, &json!("free")));
    assert_eq!(folder.run("resverify run a.shape").out, "a\\u{1b}b\n");
    for flags in ["--entry absent", "--entry make --args '[1, 1]'", "--args x", "--draw a.shape"] {
        let done = folder.run(&format!("resverify run a.shape {flags}"));
        assert!(done.code == 2 && done.err.contains("hint"), "{done:?}");
    }
}

#[test]
fn the_final_heap_is_drawn() {
    let folder = folder();
    let dot = folder.run("resverify run a.shape --draw h.dot >&2 && cat h.dot").out;
    assert!(
        ["root -> n1;", "n1:f1 -> n2;", "n2:f1 -> n1;"].iter().all(|it| dot.contains(it)),
        "{dot}"
    );
    let svg = folder.run("resverify run a.shape --draw h.SVG >&2 && cat h.SVG").out;
    assert_eq!((svg.matches("<path").count(), svg.contains(">#2 c<")), (3, true), "{svg}");
}
