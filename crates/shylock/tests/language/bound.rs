use resverify_shylock::Settings;

use crate::support::{DECLARATIONS, judge, outcome};

const GROW: &str = "while h = nil (x := new; x.f := g; g := x)";

#[track_caller]
fn tracks(objects: usize, procedures: &str) {
    assert_eq!(judge(procedures, "true", Some(objects)), "verified");
    assert_eq!(judge(procedures, "true", Some(objects - 1)), "bound-exceeded@2");
}

fn list(length: usize) -> String {
    format!("main :: {}", "x := new; x.f := g; g := x; ".repeat(length))
}

#[test]
fn the_bound_counts_the_view_and_what_cut_points_reach() {
    tracks(1, "main :: x := new; x := new");
    tracks(1, "main :: x := new; main");
    tracks(1, "main :: g := new; p p :: g := new");
    tracks(2, "main :: g := new; x := g; p; [x = nil] skip p :: g := new; [g = nil] skip");
    tracks(2, "main :: x := new; p(x) p(a) :: a := new");
    tracks(2, "main :: x := new; p p :: g := new");
    tracks(3, "main :: g := new; x := g; p p :: y := new; g.f := y; y := nil; g := new; g := nil");
}

#[test]
fn the_bound_rises_to_sixteen_unless_it_is_given() {
    assert_eq!(judge(&list(16), "G {f*.nil}", None), "verified");
    assert_eq!(judge(&list(17), "G {f*.nil}", None), "bound-exceeded@2");
    tracks(200, &list(200));
}

#[test]
fn nothing_is_verified_once_a_run_leaves_the_bound() {
    assert_eq!(judge(&format!("main :: {GROW}"), "X !{!x}", None), "bound-exceeded@2");
    let without_properties = format!("{DECLARATIONS}main :: {GROW}");
    assert_eq!(outcome(&without_properties, &Settings::default()), "bound-exceeded@2");
}

#[test]
fn a_violation_within_the_bound_outranks_it() {
    let only_grows = format!("main :: {GROW}");
    assert_eq!(judge(&only_grows, "G {f.f.nil}", Some(3)), "temporal@3");
    assert_eq!(judge(&only_grows, "G {f.f.nil}", Some(2)), "bound-exceeded@2");
    assert_eq!(judge(&only_grows, "G {f.nil} && F !{!h}", None), "temporal@3");
    assert_eq!(judge(&only_grows, "F !{!h}", None), "bound-exceeded@2");
    assert_eq!(judge(&format!("main :: {GROW} + skip"), "F !{!g}", None), "temporal@3");
    let also_writes = format!("main :: {GROW} + y.f := y");
    assert_eq!(judge(&also_writes, "G {f.nil}", None), "nil-write@2 temporal@3");
}
