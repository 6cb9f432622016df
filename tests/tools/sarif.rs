use serde_json::{Value as Json, json};

use crate::cli_support::Folder;
use crate::{BAD, GOOD};

/// The exit code, and the one run of the log.
fn run(folder: &Folder, line: &str) -> (i32, Json) {
    let done = folder.run(&format!("resverify {line} --format sarif"));
    let log: Json = serde_json::from_str(&done.out).unwrap_or_else(|_| panic!("{done:?}"));
    assert_eq!((&log["version"], log["runs"].as_array().map(Vec::len)), (&json!("2.1.0"), Some(1)));
    (done.code, log["runs"][0].clone())
}

fn each(array: &Json, pointer: &str) -> Json {
    array.as_array().into_iter().flatten().map(|it| it.pointer(pointer).cloned()).collect()
}

/// The lines and the messages of the first result's code flow.
fn flow(name: &str, text: &str) -> (Json, Json) {
    let (_, run) = run(&Folder::with(&[(name, text)]), name);
    let steps = &run["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"];
    (
        each(steps, "/location/physicalLocation/region/startLine"),
        each(steps, "/location/message/text"),
    )
}

#[test]
fn one_run_tells_of_all_files() {
    let folder = Folder::with(&[
        ("d/a b#é:.anf", BAD),
        ("d/good.anf", GOOD),
        ("d/name.anf", "/* 😀 */ fn f() { g(); }"),
        ("d/warn.anf", "fn main(n: int) requires n < n {}"),
    ]);
    let (code, run) = run(&folder, "./d missing.anf d/good.anf");
    let (results, rules) = (&run["results"], &run["tool"]["driver"]["rules"]);
    assert_eq!((code, &run["columnKind"]), (2, &json!("unicodeCodePoints")));
    assert_eq!(each(results, "/ruleId"), json!(["division", "name", "vacuous", "io"]));
    assert_eq!(each(results, "/level"), json!(["error", "error", "warning", "error"]));
    assert_eq!(
        each(results, "/locations/0/physicalLocation/artifactLocation/uri"),
        json!(["d/a%20b%23%C3%A9%3A.anf", "d/name.anf", "d/warn.anf", "missing.anf"])
    );
    assert_eq!(
        results[1]["locations"][0]["physicalLocation"]["region"],
        json!({ "startLine": 1, "startColumn": 18, "endLine": 1, "endColumn": 19 })
    );
    for result in results.as_array().unwrap() {
        let rule = &rules[result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!(rule["id"], result["ruleId"]);
        assert!(rule["help"]["text"].as_str().unwrap().contains("To mend it"));
    }
    assert!(results[0]["message"]["text"].as_str().unwrap().contains("n = 0"));
    assert_eq!(results[0]["properties"]["counterexample"]["args"], json!([0]));
    assert_eq!(
        each(&run["artifacts"], "/properties/verdict"),
        json!(["failed", "verified", "invalid", "verified", "invalid"])
    );
}

#[test]
fn paths_from_the_root_are_file_uris() {
    let folder = Folder::with(&[("a.anf", BAD), ("good.anf", GOOD)]);
    let (code, log) = run(&folder, "erase \"$(pwd -P)/a.anf\"");
    let root = log["originalUriBaseIds"]["%SRCROOT%"]["uri"].as_str().unwrap();
    assert!(code == 1 && root.starts_with("file:///") && root.ends_with('/'), "{root}");
    assert_eq!(log["artifacts"][0]["location"], json!({ "uri": format!("{root}a.anf") }));
    assert_eq!(run(&folder, "good.anf").1["results"], json!([]));
}

#[test]
fn the_steps_of_a_run_are_a_code_flow() {
    let text = "globals x;\nmain :: x := new;\n x := nil;\n x := new\nproperty p: X X X {!x};";
    let (lines, messages) = flow("a.shy", text);
    assert_eq!(lines, json!([2, 3, 4]));
    assert_eq!(messages, json!(["stem 1: x := new", "stem 2: x := nil", "stem 3: x := new"]));
}

#[test]
fn the_calls_that_lead_to_a_fault_are_a_code_flow() {
    let text = "fn inner(n: int) { let q = 1 / n; }
        fn middle(n: int) { inner(n - 1); }
        fn main(n: int) { middle(n); }";
    assert_eq!(flow("a.anf", text).0, json!([3, 2, 1]));
}

#[test]
fn the_effects_of_a_protocol_are_a_code_flow_in_their_order() {
    let text = "class C { effects a, b; fn a() asserts a; fn b() asserts b;
          scoped fn s() permits [a b a] {} }
        fn main() { let c = new C(); scope c.s() { for i in 0..2 {
          c.a();
          c.b();
        } } }";
    let (lines, messages) = flow("a.anf", text);
    assert_eq!((lines, &messages[3]), (json!([3, 4, 5, 4, 5, 5]), &json!("effect 3: a")));
}

#[test]
fn a_cycle_that_gains_cells_is_a_code_flow() {
    let text = "fn main() { serve(); }
        fn serve() { while true {
          let p = malloc(); } }";
    let (lines, messages) = flow("a.anf", text);
    assert_eq!(lines, json!([1, 3, 2]), "{messages}");
    assert_eq!(messages[1], "the cycle: malloc");
}
