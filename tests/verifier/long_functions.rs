//! Functions of hundreds of statements, in pairs that differ by one unit.

use crate::cli_support::Folder;

const HELPERS: &str = "extern fn coin() -> (b: bool);
fn spend(c: res, m: mgr) -> (rest: mgr) requires count(m, c) >= 1 ensures m == rest + {c: 1} {
  return take(c, m); }
fn take(c: res, m: mgr) -> (rest: mgr) {
  let (rest, one) = split(m, {c: 1}); consume(assertAtLeast(one, {c: 1})); return rest; }
";
const LINE_OF_TAKE: usize = 5;
/// The line of the last repeated statement.
const LAST: usize = 6 + STATEMENTS;
const STATEMENTS: usize = 150;

/// In `statement`, `@` is its number. In `start` and `end`, `#` is [`STATEMENTS`] where the program
/// is to verify, and one less where it is to fail.
#[track_caller]
fn pair([start, statement, end]: [&str; 3], code: &str, line: usize) {
    let body = (1..=STATEMENTS).map(|n| statement.replace('@', &n.to_string()) + "\n");
    let text = format!("{HELPERS}{start}\n{}{end}\n", body.collect::<String>());
    let [right, wrong] = [STATEMENTS, STATEMENTS - 1].map(|n| text.replace('#', &n.to_string()));
    let folder = Folder::with(&[("right.anf", &right), ("wrong.anf", &wrong)]);
    let done = folder.run("resverify right.anf");
    assert_eq!(done.code, 0, "{done:?}");
    let (exit, report) = folder.json("resverify wrong.anf");
    let [found] = &report["files"][0]["diagnostics"].as_array().expect("a list")[..] else {
        panic!("{report}")
    };
    assert_eq!((exit, &found["code"], &found["line"]), (1, &code.into(), &line.into()));
    assert_eq!(found["counterexample"]["confirmed"], true);
}

const GRANT: &str = "pub fn main(c: res, g: mgr) requires count(g, c) >= # { var m = g;";

#[test]
fn spends() {
    pair([GRANT, "m = spend(c, m);", "consume(m); }"], "precondition", LAST);
    pair([GRANT, "m = take(c, m);", "consume(m); }"], "resource", LINE_OF_TAKE);
}

#[test]
fn conditional_spends() {
    pair([GRANT, "if coin() { m = spend(c, m); }", "consume(m); }"], "precondition", LAST);
}

#[test]
fn spends_under_infinity() {
    let start = format!("use infinity; {GRANT}");
    pair([&start, "m = spend(c, m);", "consume(m); }"], "precondition", LAST);
    pair([&start, "if coin() { m = spend(c, m); }", "consume(m); }"], "precondition", LAST);
}

#[test]
fn elements_of_an_array() {
    let start = "pub fn main(a: res[], g: mgr) requires len(a) > # && bagof(a) <= g { var m = g;";
    pair([start, "m = spend(a[@], m);", "consume(m); }"], "bounds", LAST);
    let start = "fn main(a: res[], t: res{}) requires len(a) > # && size(bagof(a)) <= size(t) {";
    pair([start, "if count(t, a[@]) >= 1 { assert {a[@]: 1} <= t; }", "}"], "bounds", LAST);
}

#[test]
fn conditional_increments() {
    let parts = ["fn main() { var n = 0;", "if coin() { n = n + 1; }", "assert n <= #; }"];
    pair(parts, "assertion", LAST + 1);
}

#[test]
fn array_reads() {
    let start = "fn main(a: int[]) requires len(a) > # { var sum = 0;";
    pair([start, "sum = sum + a[@];", "}"], "bounds", LAST);
}

#[test]
fn distinct_resources() {
    let others: String = (1..STATEMENTS).map(|n| format!("fromstr(\"r{n}\"): 1, ")).collect();
    let start =
        format!("pub fn main(g: mgr) requires {{{others}fromstr(\"r#\"): 1}} <= g {{ var m = g;");
    pair([&start, "m = spend(fromstr(\"r@\"), m);", "consume(m); }"], "precondition", LAST);
}

#[test]
fn a_fact_with_shared_parts_is_not_learnt_way_by_way() {
    let level = |n: usize| {
        let below = n - 1;
        format!(
            "spec fn f{n}(x: int) -> bool = (x != {n} ==> f{below}(x)) && (x != -{n} ==> f{below}(x));"
        )
    };
    let levels: String = (1..=40).map(level).collect();
    let padding: String = (1..=30).map(|n| format!("assert x + {n} > x;")).collect();
    for (least, code) in [(0, 0), (1, 1)] {
        let text = format!(
            "spec fn f0(x: int) -> bool = x >= 0; {levels}
             fn main(x: int) requires f40(x) {{ {padding} assert x >= {least}; }}"
        );
        assert_eq!(Folder::with(&[("a.anf", &text)]).run("resverify a.anf").code, code);
    }
}
