//! What the commands show of objects, scopes and cells.

use serde_json::json;

use crate::cli_support::Folder;
use crate::{check, errors, prelude};

const DOORS: &str = r#"
    extern fn coin() -> (b: bool);
    class Door {
      effects pass;
      field passed: int;
      new() { this.passed = 10; }
      private fn unlock(key: str);
      private fn lock(passed: int);
      fn pass() asserts pass { this.passed = this.passed + 1; }
      scoped fn opened(key: str) permits [pass{1,2}] {
        enter { this.unlock(key); }
        finally { this.lock(this.passed); }
      }
    }
    class Gate extends Door {
      new(more: int) { this.passed = this.passed + more; }
      fn pass() asserts pass;
    }
    fn through(door: Door) { door.pass(); if coin() { door.pass(); } }
    pub fn visit(door: Door) -> (same: Door) { scope door.opened("k") { through(door); return door; } }
    fn main() { visit(new Door()); visit(new Gate(5)); }"#;

#[test]
fn the_lowered_and_the_erased_program_run_alike() {
    let folder = Folder::with(&[("a.anf", DOORS)]);
    assert_eq!(
        folder.run("resverify lower a.anf > low.anf; resverify erase low.anf -o out.anf").code,
        0
    );
    let calls = [("Door.unlock", json!(["k"])), ("coin", json!([])), ("Door.lock", json!([11]))];
    let again =
        [calls[0].clone(), ("Gate.pass", json!([])), calls[1].clone(), ("Door.lock", json!([15]))];
    let events: Vec<_> = calls
        .iter()
        .chain(&again)
        .map(|(call, args)| json!({"call": call, "args": args}))
        .collect();
    for file in ["a", "low", "out"] {
        assert_eq!(folder.json(&format!("resverify run {file}.anf")).1["events"], json!(events));
    }
    let erased = folder.run("cat out.anf").out;
    assert!(
        ["scope", "permits", "asserts", "effects"].iter().all(|word| !erased.contains(word)),
        "{erased}"
    );
}

#[test]
fn objects_are_given_and_shown_as_json() {
    let folder = Folder::with(&[("a.anf", DOORS)]);
    let run =
        |args: &str| folder.json(&format!("resverify run a.anf --entry visit --args '{args}'"));
    assert_eq!(run(r#"[{"id": 4}]"#).1["results"], json!([{"class": "Door", "id": 4}]));
    assert_eq!(run(r#"[{"class": "Gate", "id": 1}]"#).1["events"][1]["call"], "Gate.pass");
    for wrong in ["[null]", r#"[{"class": "Dor", "id": 1}]"#, r#"[{"id": 0}]"#, "[3]"] {
        assert_eq!(run(wrong).0, 2, "{wrong}");
    }
}

#[test]
fn methods_are_items() {
    let report = check(DOORS);
    let names: Vec<_> =
        report["items"].as_array().unwrap().iter().map(|item| &item["name"]).collect();
    assert_eq!(
        names,
        ["Door.new", "Door.pass", "Door.opened", "Gate.new", "through", "visit", "main"]
    );
}

#[test]
fn a_violation_shows_a_shortest_trace_and_replays() {
    let text = prelude("(a b)* c?")
        + "fn turn(o: C) {
             o.a();
             if pick() != 77 { o.b(); }
           }
           fn main() { let o = new C(); scope o.s() {
             if coin() { turn(o); turn(o); o.c(); } else { for i in 0..5 { o.a(); o.b(); } }
           } }
           fn fine() { scope new C().s() {} }";
    let report = check(&text);
    let first = errors(&report)[0];
    assert_eq!(first["message"], "`o` gets `a` after [a], where the permit expects `b`");
    assert_eq!((&first["line"], &first["item"]), (&json!(3), &json!("main")));
    assert_eq!(report["items"][3], json!({"name": "fine", "verdict": "verified"}));

    let folder = Folder::with(&[("a.anf", &text)]);
    let shown = folder.run("resverify a.anf").out;
    assert!(shown.contains("1: a, 2: a"), "{shown}");
    let command =
        shown.lines().find_map(|line| line.find("resverify run").map(|at| &line[at..])).unwrap();
    let (code, run) = folder.json(command);
    assert_eq!(
        (code, &run["trap"]["code"], &run["trap"]["line"]),
        (1, &json!("protocol"), &json!(3))
    );
}

#[test]
fn a_trap_comes_before_the_host_call_and_skips_finally() {
    let twice = DOORS.replace("through(door); return", r#"scope door.opened("again") {} return"#);
    let thrice = DOORS
        .replace("visit(new Door()); ", "")
        .replace("through(door);", "door.pass(); door.pass(); door.pass();");
    let folder = Folder::with(&[("twice.anf", &twice), ("thrice.anf", &thrice)]);
    for (file, code, events) in [("twice", "nested-scope", 1), ("thrice", "protocol", 3)] {
        let run = folder.json(&format!("resverify run {file}.anf")).1;
        assert_eq!(
            (&run["trap"]["code"], run["events"].as_array().unwrap().len()),
            (&json!(code), events)
        );
    }
}

#[test]
fn infer_shows_emits_and_writes_those_that_suffice() {
    let text = prelude("a* b* (c c)?")
        + "fn nest(o: C) { o.a(); if coin() { nest(o); } o.b(); }
           fn many(o: C) { while coin() { if coin() { o.b(); } } }
           fn maybe(o: C, go: bool) { if go { o.c(); } }
           fn main(go: bool) { let o = new C(); scope o.s() { nest(o); many(o); maybe(o, go); maybe(o, go); } }";
    let folder = Folder::with(&[("a.anf", &text)]);
    let report = folder.json("resverify infer a.anf --write").1;
    let shown = |it: &serde_json::Value| (it["clauses"][0].clone(), it["writable"].clone());
    let inferred: Vec<_> =
        report["files"][0]["inferred"].as_array().unwrap().iter().map(shown).collect();
    let expected = [("[a+ b+]", true), ("[b*]", true), ("[c?]", false)];
    assert_eq!(
        inferred,
        expected.map(|(words, writable)| (json!(format!("emits o: {words}")), json!(writable)))
    );
    assert_eq!(folder.run("grep -c emits a.anf").out, "2\n");
}

#[test]
fn cells_trap_and_their_peak_is_reported() {
    let cases = [
        ("let q = malloc(); *q = p; free(*q); free(q);", "", None, 1),
        ("free(p); let q = *p;", "", Some("memory"), 0),
        ("free(*p);", "", Some("memory"), 0),
        ("let q = p; const *p { const *p {} *q = null; }", "", Some("const"), 0),
        ("hold(p); free(p);", "", None, 0),
        ("free(p); malloc(); malloc(); assert live == 1;", "heap <= 1 ensures live == 1", None, 1),
        ("malloc(); grow();", "heap <= 2", Some("heap-bound"), 3),
        ("malloc(); grow();", "ensures live == 2", Some("postcondition"), 3),
        ("for i in 0..3 invariant live == i { malloc(); } grow();", "", None, 5),
    ];
    for (body, clauses, trap, peak) in cases {
        let text = format!(
            "fn hold(p: ptr) {{ const *p {{ return; }} }}
             fn grow() heap <= 2 ensures live == 2 {{ malloc(); malloc(); }}
             fn main(p: ptr) {clauses} {{ {body} }}"
        );
        let run =
            Folder::with(&[("a.anf", &text)]).json(r#"resverify run a.anf --args '[{"id": 1}]'"#).1;
        assert_eq!((run["trap"]["code"].as_str(), &run["peak"]), (trap, &json!(peak)), "{body}");
    }
}
