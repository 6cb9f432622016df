//! The linear type checker, in pairs of a right and a wrong program.

use diagnostics::Code;

use crate::support::{LIST, check, check_with, expect, function, settings};

fn body(text: &str) {
    expect(&function(text));
}

/// `text` in a branch that has the first cell `r` and the rest `n` in hand.
fn holding(text: &str) {
    body(&format!("if $s:[root r, cell r (v, n), list n] then {{\n{text}\n}}"));
}

#[test]
fn a_pattern_entails_the_shape() {
    body("if $s?[root r, seg r $p, list $p] then skip");
    body("if $s?[root r, seg r $p] then skip // shape");
    body("if $s?[root r, seg r $p, $p = 0] then skip");
    body("if $s?[root r, cell r (v, n), seg n r] then skip // shape");
}

#[test]
fn each_part_is_used_once() {
    holding("$s := [root r, cell r (v + 1, n), list n]");
    holding("$s := [root r, list r]");
    holding("$s := [root r, cell r (v, n), list r] // shape");
    holding("$s := {a}[root a, cell a (1, r), cell a (2, r), list r] // shape");
    holding("free r; $s := [root r, list r] // shape");
    holding("$s := [root r, cell r (v, n), cell n (0, 0)] // shape");
}

#[test]
fn a_new_cell_is_not_an_old_one() {
    holding("$s := {a}[root a, cell a (1, r), list r, not (a = $p)]");
    holding("$s := {a}[root a, cell a (1, r), list r, not (r = $p)] // shape");
}

#[test]
fn free_takes_a_struct_in_hand() {
    holding("$p := r; free $p; $s := [root n, list n]");
    holding("$p := r; $p := n; free $p; $s := [root n, list n] // free");
    holding("if $k > 0 then $p := r; free $p; $s := [root n, list n] // free");
    holding("$p := r; if $k > 0 then $p := n; free $p; $s := [root n, list n] // free");
    holding("$p := r; if $k > 0 then $k := 0; free $p; $s := [root n, list n]");
    holding(
        "$p := r; if $k > 0 then if v > 0 then $p := n; free $p; $s := [root n, list n] // free",
    );
    holding("$p := r; while $k > 0 do $p := n; free $p; $s := [root n, list n] // free");
    holding("while $k > 0 do free r; $s := [root n, list n] // free");
    holding("free r; free n; $s := [root 0] // free");
    body("if $s?[root r, cell r (v, n), list n] then free r // free");
    body("free $s // free");
}

#[test]
fn an_address_that_the_solver_gives_up_on_is_no_fault() {
    let mut starved = settings();
    starved.budget.rlimit = 1;
    for using in ["{ free $p; $s := [root n, list n] }", "$s := [root r, cell $p (v, n), list n]"] {
        let keep = "$s := [root r, cell r (v, n), list n]";
        let text = function(&format!(
            "if $s:[root r, cell r (v, n), list n] then
             if not ($p = r), $k > 0 then {keep} else if $k > 1 then {using} else {keep}"
        ));
        expect(&text);
        let found = check_with(&text, &starved).0.diagnostics;
        assert!(found.iter().all(|it| it.code == Code::Undecided), "{found:#?}");
        assert!(found.iter().any(|it| it.message.ends_with("struct is in hand")), "{found:#?}");
    }
}

#[test]
fn the_hand_has_the_values_at_the_match() {
    let taken = "if $s:[root r, r = $p, cell $p (v, n), list n] then";
    body(&format!("{taken} {{ $p := n; free r; $s := [root $p, list $p] }}"));
    body(&format!("{taken} {{ $p := n; $s := [root r, cell $p (v, n), list n] }} // shape"));
}

#[test]
fn a_loop_cannot_use_up_the_outer_hand() {
    holding("free r; $s := [root 0];\nwhile $s:[root x, x = 0] do $s := [root n, list n] // shape");
}

#[test]
fn nothing_stays_in_hand() {
    body("if $s:[root r, list r, r = 0] then $s := [root 0]");
    body("if $s:[root r, list r] then $s := [root 0] // leak");
    body("if $s:[root r, list r] then if r = 0 then $s := [root 0] else $s := [root r, list r]");
    body(
        "if $s:[root r, list r] then if r = $p then $s := [root 0] else $s := [root r, list r] // leak",
    );
    body("if $s:[root r, cell r (v, 0)] then { if v > 0 then free r else free r; $s := [root 0] }");
    body("if $s:[root r, cell r (v, 0)] then { if v > 0 then free r; $s := [root 0] } // leak");
    body("while $s:[root r, cell r (v, n), list n] do $s := [root n, list n] // leak");
}

#[test]
fn a_constant_excuses_no_branch() {
    body("$k := 0; if $k > 0, $s:[root r, list r] then $s := [root 0] // leak");
    body("$p := 0; while $s:[root r, r = $p, list r] do $s := [root 0] // leak");
}

#[test]
fn no_shape_is_lost() {
    body("$t := f($s, 0, 0); $s := f($t, 0, 0)");
    body("$s := [root 0] // leak");
    expect(&format!("{LIST}\nlist g(list $a, list $b) {{\nreturn $a }} // leak"));
}

#[test]
fn facts_of_an_assignment_are_proved() {
    holding("if v > 0 then $s := [root r, list r, v >= 1] else $s := [root r, list r, v < 1]");
    holding("$s := [root r, list r, v > 0] // shape");
    holding(
        "if $k > 0 then { $k := v; $s := [root r, list r, $k > 0] } else $s := [root r, list r] // shape",
    );
    holding("free r; $s := [root r, 1 = 2] // shape");
}

#[test]
fn a_switch_without_a_default_covers_the_shape() {
    let empty = "switch $s of ?[root 0] -> skip";
    body(&format!("{empty} | ?[root r, cell r (v, n), list n] -> skip"));
    body(&format!(
        "{empty} | ?[root r, seg r 0, $k > 0] -> skip | ?[root r, list r, $k < 1] -> skip"
    ));
    body(&format!("{empty} | ?[root r, cell r ($k, n), list n] -> skip // shape"));
    body(&format!("{empty} | ?[root r, cell r (v, 0)] -> skip // shape"));
    holding(
        "$s := [root r, list r]; switch $s of ?[root x, cell x (v, n), list n] -> skip // shape",
    );
}

#[test]
fn two_shapes_at_once() {
    let taken = "$t := [root 0]; if $s:[root a, cell a (v, 0)], $t:[root b, list b] then";
    let drain = "$s := g($s, $t); return $s }";
    let program = |built: &str| {
        format!(
            "{LIST}\nlist g(list $s, list $u) {{ list $t; $s := g($s, $u);\n{taken} {{ {built}\n}}; {drain}"
        )
    };
    expect(&program("$s := [root a, cell a (v, b), list b]; $t := [root 0]"));
    expect(&program("$s := [root a, cell a (v, b), list b]; $t := [root b, list b] // shape"));
    expect(&program("$t := [root b, list b]; $s := [root a, cell a (v, b)] // shape"));
}

#[test]
fn an_error_says_what_was_in_hand_and_needed() {
    let text =
        function("if $s:[root r, cell r (v, n), list n] then { free r; $s := [root r, list r] }");
    let notes = check(&text).0.diagnostics.remove(0).notes;
    assert!(notes.contains(&"in hand: list n".into()), "{notes:?}");
    assert!(notes.contains(&"needed: list r".into()), "{notes:?}");
}
