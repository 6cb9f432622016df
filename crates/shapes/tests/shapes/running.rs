//! The matcher and the interpreter.

use diagnostics::Code;

use crate::support::{LIST, run};

fn main_of(signature: &str, body: &str) -> String {
    format!(
        "{signature} list main() {{ list $s; list $t; int $n := 0; ptr(cell) $p := 0; {body}; return $s }}"
    )
}

fn output(body: &str) -> Vec<String> {
    let (output, trap) = run(&main_of(LIST, body));
    assert_eq!(trap, None);
    output
}

const THREE: &str = "$s := {a, b, c}[root a, cell a (1, b), cell b (2, c), cell c (2, 0)]";

#[test]
fn matching_backtracks_in_clause_order_and_compares_bound_names() {
    let finder = "skip_to : (+,sf) ptr(cell) -> (-,sf) ptr(cell) -> - int -> o.
        skip_to X Y N o- Y = X, N = 0; cell X (D, Z), skip_to Z Y M, N = M + 1. }";
    let body = format!(
        "{THREE}; if $s?[root r, skip_to r x i, cell x (2, n), list n] then print i;
         if $s?[root r, skip_to r x i, cell x (i, n), list n] then print i;
         if $s?[root r, skip_to r x 4, list x] then print 4"
    );
    assert_eq!(
        run(&main_of(&LIST.replace('}', finder), &body)),
        (vec!["1".into(), "2".into()], None)
    );
}

#[test]
fn a_pattern_uses_no_cell_twice() {
    let twice = "if $s?[root r, list r, list r] then print 1 else print 0";
    let apart = "if $s?[root r, list r], $s?[root r, list r] then print 1 else print 0";
    assert_eq!(output(&format!("{THREE}; {twice}; {apart}")), ["0", "1"]);
}

#[test]
fn integers_are_unbounded() {
    let body =
        "$s := [root 0]; $n := 9223372036854775807 + 0; $n := $n + $n; print $n; print $n - $n - 1";
    assert_eq!(output(body), ["18446744073709551614", "-1"]);
}

#[test]
fn an_unverified_program_traps() {
    let taken = "if $s:[root r, cell r (v, n), list n] then";
    for (body, code) in [
        (format!("{taken} {{ free r; free r; $s := [root n] }}"), Code::Free),
        (format!("{taken} {{ free r; $s := [root r, cell r (v, n)] }}"), Code::Memory),
        (format!("{taken} {{ free r; $s := [root r] }}"), Code::Shape),
        (format!("{taken} $s := [root n, list n]"), Code::Leak),
        (format!("{taken} {{ $s := [root r]; free n }}; {taken} $s := [root r]"), Code::Memory),
        ("switch $s of ?[root 0] -> skip".into(), Code::Shape),
    ] {
        assert_eq!(run(&main_of(LIST, &format!("{THREE}; {body}"))).1, Some(code), "{body}");
    }
}

/// Without shortcuts, the pushes alone would take five thousand million steps.
#[test]
fn long_lists_and_deep_calls_need_no_native_stack() {
    let text = format!(
        "{LIST}
         list fill(list $s, int $n) {{
           if $n > 0, $s:[root r, list r]
           then {{ $s := {{a}}[root a, cell a ($n, r), list r]; $s := fill($s, $n - 1) }};
           return $s
         }}
         list main() {{ list $s; ptr(cell) $end := 0;
           $s := [root 0]; $s := fill($s, 100000);
           if $s?[root r, seg r $end, list $end] then print \"whole\";
           while $s:[root r, cell r (v, n), list n, v < 100000] do {{ free r; $s := [root n, list n] }};
           if $s?[root r, cell r (v, 0)] then print v;
           return $s
         }}"
    );
    assert_eq!(run(&text), (vec!["whole".into(), "100000".into()], None));
}

/// `even` is not implied by the shape, so it is still matched once the run has become long.
#[test]
fn shortcuts_change_no_answer() {
    let even =
        "even : (+,sf) ptr(cell) -> o. even X o- X = 0; cell X (D, Y), cell Y (E, Z), even Z. }";
    let body = "$s := [root 0];
        while $n < 2001, $s:[root r, list r] do { $s := {a}[root a, cell a (0, r), list r]; $n := $n + 1 };
        if $s?[root r, even r] then print 0;
        if $s?[root r, cell r (v, n), even n] then print 1";
    assert_eq!(run(&main_of(&LIST.replace('}', even), body)), (vec!["1".into()], None));
}
