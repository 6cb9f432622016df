use crate::support::{judge, pair, sets_g_at};

#[test]
fn each_action_is_one_step() {
    sets_g_at(1, "main :: g := new");
    sets_g_at(4, "main :: skip; x := new; x.f := x; g := x.f.f.f");
    sets_g_at(2, "main :: p p :: g := new");
    sets_g_at(4, "main :: p; g := new p :: skip");
    sets_g_at(3, "main :: p; g := new p :: return nil; skip");
    sets_g_at(3, "main :: g := p() p :: x := new; return x");
}

#[test]
fn guards_and_choices_take_no_step() {
    sets_g_at(1, "main :: [x = y] [x = nil] ([x != y] skip + g := new)");
    sets_g_at(1, "main :: if x != nil (skip); while x != nil (skip); g := new");
    sets_g_at(1, "main :: if x != nil (skip) else (g := new)");
    sets_g_at(3, "main :: p; g := new p :: if x != nil (skip)");
}

#[test]
fn a_guard_takes_one_statement_and_sequences_bind_tighter_than_choices() {
    pair("main :: [g != nil] skip; skip + h := new", "X !{!h}", "G {!h}");
    pair("main :: g := new; skip + h := new", "G ({!g} || {!h})", "F !{!g}");
    pair("main :: g := new; (skip + h := new)", "F !{!g}", "G ({!g} || {!h})");
}

#[test]
fn a_run_without_a_next_step_repeats_its_state() {
    pair("main :: x := new; [g != nil] skip", "F G !{!x}", "G F {!x}");
    pair("main :: x := new", "X G !{!x}", "X X X X X {!x}");
    pair("main :: x := new; return nil; x := nil", "X G !{!x}", "G F {!x}");
    pair("main :: x := new; p p :: [g != nil] skip", "X X G {!x}", "G F !{!x}");
    pair("main :: while g = nil (if x != nil (skip)); h := new", "G {!h}", "F !{!h}");
}

#[test]
fn going_round_a_loop_without_an_action_is_no_run() {
    pair("main :: while g = nil (if x != nil (skip) + g := new)", "X !{!g}", "G {!g}");
}

#[test]
fn ending_is_one_of_the_ways() {
    pair("main :: if x != nil (skip) + g := new", "X !{!g} || G {!g}", "F !{!g}");
}

#[test]
fn the_run_starts_in_main_or_else_in_the_first_procedure() {
    pair("p :: g := new main :: h := new", "G {!g}", "G {!h}");
    pair("p(a) :: g := a; h := new q :: g := new", "G {!g}", "G {!h}");
}

#[test]
fn atoms_range_over_the_objects_in_view() {
    pair("main :: skip", "G {nil}", "!{nil}");
    pair("main :: x := new; p p :: skip", "X X {nil} && X X X X !{nil}", "X {nil}");
    pair("main :: x := new; p(x) p(a) :: [a = nil] skip", "X G !{nil}", "X X {nil}");
    // The old object is a cut point, and so tracked, but it is out of view.
    pair("main :: g := new; x := g; p p :: g := nil", "X X X X {nil}", "X X X X X {nil}");
}

#[test]
fn paths_may_pass_through_nil() {
    pair("main :: g := new", "G {f.e.f.nil.h.x}", "G {f.g}");
    pair("main :: g := new; g.f := g", "F G {f*.f.!nil.¬h.ε}", "F G {f*.nil}");
    pair("main :: g := new; h := new; g.e := h", "F G {(f + e)*.h}", "F G {f*.h + e*.f.h}");
    pair("main :: g := new; h := new; g.f := h", "F G {h + f.h}", "F G {(f.f)*.h}");
}

#[test]
fn operators_bind_as_documented() {
    pair("main :: skip", "true || true && false", "(true || true) && false");
    pair("main :: skip", "false -> false -> false", "true || false -> false");
    pair("main :: skip", "!true U true", "false && true U true");
    pair("main :: g := new", "true U false U !{!g}", "{!g} R false R {!g} && false");
}

#[test]
fn runs_that_write_to_nil_fail_the_file_and_refute_nothing() {
    assert_eq!(judge("main :: g := new; x.f := g", "false", None), "nil-write@2");
    assert_eq!(judge("main :: (g := new; x.f := g) + skip", "G {!g}", None), "nil-write@2");
    assert_eq!(judge("main :: x.f := g + g := new", "F !{!g}", None), "nil-write@2");
    assert_eq!(judge("main :: p; x.f := g p :: g := new", "G {!g}", None), "nil-write@2");
    let either = "main :: g := new; (x.f := g + skip)";
    assert_eq!(judge(either, "G {!g}", None), "nil-write@2 temporal@3");
    assert_eq!(judge("main :: [x != nil] x.f := g + y := x.f", "true", None), "verified");
}
