//! `resverify run`, as a user calls it.

mod cli_support;

use cli_support::{Folder, first_code};
use serde_json::json;

const PROGRAM: &str = r#"extern fn roll(sides: int) -> (n: int) ensures 0 <= n <= sides;
extern fn pair() -> (a: str, b: bool);
fn ask(n: int) -> (got: int) requires n >= 0 {
  return n - size(request({fromstr("sms"): n}));
}
fn twice(n: int) -> (a: int, b: int) requires n >= 0 { return (ask(n), ask(n)); }
fn both() -> (a: str, b: bool) { return pair(); }
fn spin() { while true {} }
fn main(n: int) -> (r: int) {
  return n / roll(6);
}"#;

fn folder() -> Folder {
    Folder::with(&[("p.anf", PROGRAM)])
}

#[test]
fn the_three_outcomes() {
    let folder = folder();
    let huge = "1".repeat(60);
    let done = folder.run(&format!(
        r#"resverify run p.anf --args '[{huge}]' --host '{{"roll": [1]}}' --format json"#
    ));
    let expected = format!(
        r#"{{"version":1,"outcome":"returned","results":[{huge}],"events":[{{"call":"roll","args":[6]}}],"output":[]}}"#
    );
    assert_eq!((done.code, done.out.trim_end()), (0, &*expected));

    let (code, run) = folder.json("resverify run p.anf --args '[1]'");
    assert_eq!((code, &run["outcome"]), (1, &json!("trapped")));
    assert_eq!((&run["trap"]["code"], &run["trap"]["line"]), (&json!("division"), &json!(10)));

    let (code, run) = folder.json("resverify run p.anf --entry spin --fuel 100");
    assert_eq!((code, &run["outcome"]), (3, &json!("out-of-fuel")));
}

#[test]
fn people_see_the_calls_and_then_the_end() {
    let folder = folder();
    let run = |flags| folder.run(&format!("resverify run p.anf --args '[8]' {flags}")).out;
    assert_eq!(run(r#"--host '{"roll": [2]}'"#), "roll(6) -> 2\nreturned r = 4\n");
    let short = "roll(6) -> 0\np.anf:10:10: error[division]: 8 is divided by zero\ntrapped\n";
    assert_eq!(run("--format short"), short);
    let human = run(r#"--host '{"roll": [7]}'"#);
    assert!(["error[host]", "p.anf:10:14", "n = 7"].iter().all(|it| human.contains(it)), "{human}");
}

#[test]
fn policies_and_denials() {
    let folder = folder();
    folder.write("q.toml", "\u{feff}[[quota]]\r\npattern = 's*'\r\ntotal = 4\r\n");
    for (flags, granted) in [
        ("", [3, 3]),
        ("--policy deny", [0, 0]),
        ("--policy q.toml", [3, 1]),
        ("--policy ask", [0, 0]),
        ("--policy ask <<< $'some\\n2\\nall'", [2, 3]),
        (r#"--denials '[{"sms": 1, "other": 4}]' --policy deny"#, [2, 0]),
    ] {
        let (_, run) =
            folder.json(&format!("resverify run p.anf --entry twice --args '[3]' {flags}"));
        assert_eq!(run["results"], json!(granted), "{flags}");
    }
}

#[test]
fn a_host_file_lists_several_results_as_an_array() {
    let folder = folder();
    folder.write("host.json", r#"{"pair": [["x", true]]}"#);
    let (_, run) = folder.json("resverify run p.anf --entry both --host host.json");
    assert_eq!(run["results"], json!(["x", true]));
}

#[test]
fn the_default_entry_is_main_or_the_only_one() {
    let folder = Folder::with(&[
        ("one.anf", "fn f() { g(); } fn g() {}"),
        ("two.anf", "fn f() {} fn g() {}"),
    ]);
    assert_eq!(folder.run("resverify run - < one.anf").out, "returned\n");
    let done = folder.run("resverify run two.anf");
    assert!(done.code == 2 && done.err.contains("`f`, `g`"), "{done:?}");
}

#[test]
fn a_wrong_call_is_invalid_and_runs_nothing() {
    let folder = folder();
    folder.write("q.toml", "[[quota]]\npattern = 'a'\nlimit = 1");
    folder.write("host.json", "{\n\"λ\": [1,]}");
    for (flags, code, detail) in [
        ("", "type", "(n: int)"),
        ("--args '[1, 2]'", "type", "length 1"),
        ("--args '[1.5]'", "type", "expected an integer"),
        ("--args '[1'", "syntax", "<--args>"),
        ("--args ''", "syntax", "<--args>"),
        ("--entry twice --args '[-1]'", "precondition", "n = -1"),
        ("--entry roll", "name", "host function"),
        ("--entry mian", "name", "`main`"),
        ("--entry both --host '{\"rol\": []}'", "name", "`roll`"),
        ("--entry both --host '{\"pair\": 1}'", "type", "object of arrays"),
        ("--entry both --host '{\"pair\": [\"x\"]}'", "type", "answer 1 of `pair`"),
        ("--entry both --host host.json", "syntax", r#""line":2,"column":9"#),
        ("--entry both --denials '[3]'", "type", "denial 1"),
        ("--entry both --policy allow", "io", "`grant`, `deny`"),
        ("--entry both --policy q.toml", "syntax", r#""path":"q.toml","line":3"#),
    ] {
        let (status, report) = folder.json(&format!("resverify run p.anf {flags}"));
        assert_eq!((status, first_code(&report)), (2, code), "{flags}");
        assert_eq!(report["verdict"], "invalid");
        assert!(report.to_string().contains(detail), "{report}");
    }
}
