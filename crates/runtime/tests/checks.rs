//! Each run-time check, passing and failing.

mod common;

use common::{compile, outcome};
use logic::{Bag, Int, Interpretation, SpecId, Table, Value};
use resverify_runtime::{Options, Outcome, Script};

fn bag(name: &str, count: impl Into<Int>) -> Bag {
    Bag::from_iter([(name.into(), count.into())])
}

#[test]
fn built_in_preconditions() {
    let cases = [
        (
            "a[i]",
            "int",
            "[2, 0]",
            "9",
            "[3, 0]",
            "bounds at 3: index 3 is outside an array of length 3",
        ),
        (
            "a[i]",
            "int",
            "[0, 0]",
            "7",
            "[-1, 0]",
            "bounds at 3: index -1 is outside an array of length 3",
        ),
        (
            "a[i := j]",
            "int[]",
            "[3, 1]",
            "[7, 8, 9, 1]",
            "[4, 1]",
            "bounds at 3: index 4 is outside an array of length 3",
        ),
        (
            "a[i..j]",
            "int[]",
            "[3, 3]",
            "[]",
            "[3, 4]",
            "bounds at 3: slice 3..4 is outside an array of length 3",
        ),
        (
            "a[i..j]",
            "int[]",
            "[1, 2]",
            "[8]",
            "[2, 1]",
            "bounds at 3: slice 2..1 ends before it starts",
        ),
        ("i / j", "int", "[-7, 2]", "-4", "[7, 0]", "division at 3: 7 is divided by zero"),
        ("i % j", "int", "[-7, -2]", "1", "[7, 0]", "division at 3: 7 is divided by zero"),
        (
            "{fromstr(\"a\"): i}",
            "res{}",
            "[0, 0]",
            "{}",
            "[-1, 0]",
            "multiplicity at 3: \"a\" is given the negative count -1",
        ),
        (
            "i - j",
            "int",
            r#"["inf", 1]"#,
            "inf",
            r#"[1, "inf"]"#,
            "infinity at 3: 1 - inf has no value",
        ),
        ("i * j", "int", "[2, 3]", "6", r#"[0, "inf"]"#, "infinity at 3: 0 * inf has no value"),
        ("-i", "int", "[2, 0]", "-2", r#"["inf", 0]"#, "infinity at 3: -inf has no value"),
    ];
    for (expression, ty, good, result, bad, trap) in cases {
        let text = format!(
            "fn main(i: int, j: int) -> (r: {ty}) {{\n let a = [7, 8, 9];\n return {expression};\n}}"
        );
        assert_eq!((&*outcome(&text, good), &*outcome(&text, bad)), (result, trap));
    }
}

#[test]
fn comparisons_of_multisets() {
    let text = "fn main(a: res{}, b: res{}) -> (le: bool, lt: bool, i: int, d: res{}) {
        return (a <= b, a < b, include(a, b), b - a); }";
    assert_eq!(outcome(text, r#"[{"x": 1}, {"x": 1}]"#), "true, false, 1, {}");
    assert_eq!(outcome(text, r#"[{"x": 1}, {"x": 3}]"#), r#"true, true, 1, {"x": 2}"#);
    assert_eq!(outcome(text, r#"[{"x": 1}, {"y": 3}]"#), r#"false, false, 0, {"y": 3}"#);
}

#[test]
fn manager_assertions() {
    let text = "fn main(m: mgr, r: res{}) {
        let (rest, part) = split(assertAtLeast(m, r), r);
        consume(assertEmpty(rest));
        consume(part); }";
    assert_eq!(outcome(text, r#"[{"a": 2}, {"a": 2}]"#), "");
    assert_eq!(
        outcome(text, r#"[{"a": 1}, {"a": 2}]"#),
        r#"resource at 2: the manager holds 1 of "a", this needs 2"#
    );
    assert_eq!(
        outcome(text, r#"[{"a": 3}, {"a": 2}]"#),
        r#"resource at 3: the manager should be empty, but holds 1 of "a""#
    );
}

#[test]
fn enable_adds_what_is_not_denied() {
    let program =
        compile("fn main(m: mgr, r: res{}) -> (n: mgr, d: res{}) { return enable(m, r); }");
    for (wanted, denial, results) in [
        ("3", bag("a", 1), r#"{"a": 3}, {"a": 1}"#),
        ("3", bag("a", 9), r#"{"a": 1}, {"a": 3}"#),
        ("3", bag("b", 1), r#"{"a": 4}, {}"#),
        (r#""inf""#, bag("a", 5), r#"{"a": inf}, {"a": 5}"#),
        (r#""inf""#, bag("a", Int::Inf), r#"{"a": 1}, {"a": inf}"#),
    ] {
        let args = format!(r#"[{{"a": 1}}, {{"a": {wanted}}}]"#);
        let script = Script { denials: vec![denial], ..Script::default() };
        let run = program.run(&args, &script, &Options::default());
        assert_eq!(program.show(&run), results);
        assert_eq!(program.run(&args, &run.script, &Options::default()), run);
    }
}

#[test]
fn an_unlimited_manager_stays_so_when_split() {
    let text = "fn main(m: mgr, r: res{}) -> (a: mgr, b: mgr) { return split(m, r); }";
    let split = |m, r| outcome(text, &format!(r#"[{{"a": {m}}}, {{"a": {r}}}]"#));
    assert_eq!(split(r#""inf""#, r#""inf""#), r#"{"a": inf}, {"a": inf}"#);
    assert_eq!(split("2", r#""inf""#), r#"{}, {"a": 2}"#);
}

const CLAUSES: &str = "extern fn send(n: int) requires n != 1;
    fn half(n: int) -> (h: int) requires n != 2 ensures n != 3 || h < 0 {
        return n / 2;
    }
    fn main(n: int) requires n >= 0 {
        send(n);
        let h = half(n);
        assert n != 4;
        for i in 0..2 invariant n != 5 && (n != 6 || i < 2) {}
    }";

#[test]
fn written_clauses() {
    for (n, expected) in [
        (-1, "refused"),
        (0, ""),
        (1, "precondition at 6: the arguments break the `requires` of `send`"),
        (2, "precondition at 7: the arguments break the `requires` of `half`"),
        (3, "postcondition at 3: `half` breaks its `ensures`"),
        (4, "assertion at 8: the assertion is false"),
        (5, "invariant at 9: the invariant is false on entry"),
        (6, "invariant at 9: the invariant is false after a turn"),
    ] {
        assert_eq!(outcome(CLAUSES, &format!("[{n}]")), expected);
    }
}

#[test]
fn a_trap_names_its_clause_values_and_calls_and_precedes_the_host_call() {
    let program = compile(CLAUSES);
    let run = |args| program.run(args, &Script::default(), &Options::default());
    assert_eq!((run("[1]").events.len(), run("[2]").events.len()), (0, 1));
    let Outcome::Trapped(trap) = run("[3]").outcome else { panic!("no trap") };
    assert_eq!(program.sources.quote(trap.clause.unwrap()), "n != 3 || h < 0");
    assert_eq!(trap.values, [("n".into(), Value::int(3)), ("h".into(), Value::int(1))]);
    assert_eq!(program.program[trap.function].name, "half");
    let lines: Vec<_> = trap.calls.iter().map(|&at| program.sources.position(at).line).collect();
    assert_eq!(lines, [7]);
}

#[test]
fn hosts_follow_the_script_and_then_give_zeros() {
    let program = compile(
        "extern fn roll() -> (n: int) ensures n >= 1;
         fn main() -> (n: int) { return roll() * roll(); }",
    );
    let run = |rolls: &[i32]| {
        let answers = rolls.iter().map(|&n| vec![Value::int(n)]).collect();
        let script = Script { answers: [("roll".into(), answers)].into(), denials: Vec::new() };
        program.run("[]", &script, &Options::default())
    };
    assert_eq!(program.show(&run(&[2, 3])), "6");
    let short = run(&[2]);
    assert_eq!(program.show(&short), "host at 2: the host's answer breaks the `ensures` of `roll`");
    assert_eq!(short.script.replay("main").host["roll"], serde_json::json!([2, 0]));
}

#[test]
fn a_clause_with_no_value_is_skipped_unless_it_is_given_a_meaning() {
    let program = compile(
        "spec fn price(n: int) -> int;
         fn main(n: int) requires price(n) > 0 { assert price(n) > 1; }",
    );
    let skipped = program.run("[0]", &Script::default(), &Options::default());
    assert_eq!((skipped.outcome, skipped.assumed), (Outcome::Returned(Vec::new()), true));

    let table = Table { entries: [].into(), otherwise: Value::int(1) };
    let meaning = Interpretation::from([(SpecId(0), table)]);
    let options = Options { interpretation: Some(&meaning), fuel: None };
    let run = program.run("[0]", &Script::default(), &options);
    assert_eq!(
        (&*program.show(&run), run.assumed),
        ("assertion at 2: the assertion is false", false)
    );
}

#[test]
fn a_lemma_is_evaluated() {
    let text = "lemma main(n: int) requires n > 0 ensures n > 1;";
    assert_eq!(outcome(text, "[2]"), "");
    assert_eq!(outcome(text, "[1]"), "postcondition at 1: `main` breaks its `ensures`");
}
