//! Heap bounds: their values, their reports, and what `infer` makes of them.

mod program;
mod random;

use std::fs;

use serde_json::Value as Json;

use crate::cli_support::Folder;
use crate::{files_under, report};

fn bound(file: &Json, name: &str) -> Option<String> {
    let item = file["items"].as_array()?.iter().find(|item| item["name"] == name)?;
    Some(item.get("heap_bound")?.to_string())
}

/// A line `// heap: NAME N` says what the bound of an entry is.
#[test]
fn programs_get_the_bounds_that_they_state() {
    let mut checked = 0;
    for path in
        ["tests/programs/heap", "examples/heap"].map(|it| files_under(it, &["anf"])).concat()
    {
        let (text, mut file) = (fs::read_to_string(path).unwrap(), None);
        for line in text.lines().filter_map(|line| line.strip_prefix("// heap: ")) {
            let (name, expected) = line.split_once(' ').unwrap();
            let file = file.get_or_insert_with(|| report(&text));
            assert_eq!(bound(file, name).as_deref(), Some(expected), "{name} in\n{text}");
            checked += 1;
        }
    }
    assert!(checked > 0);
}

#[test]
fn a_bound_past_any_machine_integer_is_exact() {
    let link = |n| format!("fn f{n}() {{ f{0}(); f{0}(); }}\n", n + 1);
    let text = (0..70).map(link).collect::<String>() + "fn f70() { malloc(); }";
    let file = report(&text);
    assert_eq!(file["verdict"], "verified");
    assert_eq!(bound(&file, "f0"), Some((1_u128 << 70).to_string()));
    assert_eq!(bound(&file, "f1"), None);
}

/// Only the solver finds runs this long, by trying a bound that is too small.
#[test]
fn the_search_for_one_entrys_peak_leaves_nothing_for_the_next() {
    let pair = |n| {
        format!(
            "pub fn fill{n}() ensures live == 200000 {{
               for i in 0..200000 invariant live == i {{ malloc(); }} }}
             pub fn more{n}() {{ malloc(); fill{n}(); }}"
        )
    };
    let folder = Folder::with(&[("a.anf", &(0..2).map(pair).collect::<String>())]);
    let file = &folder.json("resverify a.anf --jobs 1").1["files"][0];
    let bounds = ["fill0", "more0", "fill1", "more1"].map(|name| bound(file, name));
    assert_eq!(bounds, [200_000, 200_001, 200_000, 200_001].map(|it| Some(it.to_string())));
}

const LEAKY: &str = "\
extern fn coin() -> (b: bool);
fn handle() {
  let query = malloc();
  let answer = malloc();
  free(answer);
  if coin() { free(query); }
}
fn serve() {
  while true { handle(); }
}
fn main() {
  serve();
}
";

#[test]
fn a_leak_shows_the_way_in_and_the_cycle() {
    let file = report(LEAKY);
    let fault = &file["diagnostics"][0];
    assert_eq!((&fault["code"], &fault["item"]), (&"heap-unbounded".into(), &"main".into()));
    assert_eq!(fault["line"], 9);
    assert_eq!(fault["notes"][0], "the way in: `main`, call of `serve` on line 12");
    assert_eq!(
        fault["notes"][1],
        "the cycle: call of `handle` on line 9, malloc on line 3, malloc on line 4, free on line 5"
    );
}

#[test]
fn a_broken_bound_has_a_run_that_replays() {
    let folder = Folder::with(&[("a.anf", &LEAKY.replace("main()", "main() heap <= 4"))]);
    let (code, json) = folder.json("resverify a.anf");
    let fault = &json["files"][0]["diagnostics"][0];
    assert_eq!((code, &fault["code"], &fault["line"]), (1, &"heap-bound".into(), &4.into()));
    let (code, run) = folder.json(fault["counterexample"]["command"].as_str().unwrap());
    assert_eq!((code, &run["trap"]["code"]), (1, &"heap-bound".into()));
}

#[test]
fn the_report_gives_the_bound_and_what_is_left_to_run_time() {
    let text = "fn main() { let p = malloc(); const *p {} free(p); }";
    let out = Folder::with(&[("a.anf", text)]).run("resverify a.anf").out;
    for part in ["inferred: `main` has heap <= 1", "(trap `memory`)", "(trap `const`)"] {
        assert!(out.contains(part), "{out}");
    }
}

#[test]
fn infer_shows_behavioural_types_and_writes_bounds() {
    let text = "\
fn fill(n: int) {
  for i in 0..n { malloc(); }
}
fn poll(flag: ptr) {
  const *flag {
    if *flag != null { free(malloc()); }
  }
  poll(flag);
}
fn main(flag: ptr) {
  fill(2);
  poll(flag);
}
";
    let folder = Folder::with(&[("a.anf", text)]);
    let shown = folder.run("resverify infer a.anf").out;
    for part in [
        "fill\n  // behaves as (μβ.((malloc; β) + 0))\n  heap <= max(0, n)\n",
        "poll\n  // behaves as μα.const(*flag); (*flag)(0, malloc; free); endconst(*flag); α\n  heap <= 1\n",
        "main\n  // behaves as fill; poll\n  heap <= 3\n",
    ] {
        assert!(shown.contains(part), "{shown}");
    }
    assert_eq!(folder.run("resverify infer --write a.anf").code, 0);
    let written = fs::read_to_string(folder.path("a.anf")).unwrap();
    assert!(written.contains("fn main(flag: ptr)\n  heap <= 3\n{"), "{written}");
    assert_eq!(report(&written)["verdict"], "verified");
}

#[test]
fn infer_writes_no_clause_that_a_caller_cannot_afford() {
    let text =
        "fn some(two: bool) { malloc(); if two { malloc(); } }\nfn main() { some(false); }\n";
    let folder = Folder::with(&[("a.anf", text)]);
    assert_eq!(folder.run("resverify infer --write a.anf").code, 0);
    let written = fs::read_to_string(folder.path("a.anf")).unwrap();
    assert!(written.contains("heap <= 1") && !written.contains("heap <= 2"), "{written}");
}
