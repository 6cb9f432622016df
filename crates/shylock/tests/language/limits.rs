use std::time::Duration;

use resverify_shylock::Settings;

use crate::support::{DECLARATIONS, judge, outcome, pair};

/// Grows a list along `f`, and sets the fields `e` in every possible way.
const TANGLE: &str = "main :: while h = nil ((y := new; y.f := g; g := y) + x := g + x := x.f \
                      + y := x + [x != nil] x.e := y)";

fn limited(formula: &str, settings: Settings) -> String {
    outcome(&format!("{DECLARATIONS}{TANGLE}\nproperty p: {formula};"), &settings)
}

#[test]
fn too_many_states_are_unknown_unless_a_violation_is_among_them() {
    let few = |bound| Settings { states: 8000, bound: Some(bound), timeout: None };
    assert_eq!(limited("G {f*.nil}", few(1000)), "undecided@2");
    assert_eq!(limited("G {f*.nil}", few(16)), "bound-exceeded@2");
    assert_eq!(limited("G {f.nil}", few(16)), "temporal@3");
    assert_eq!(limited("F !{!y}", few(16)), "temporal@3");
    // Far more heaps than the limit allows are smaller than the first that breaks this.
    assert_eq!(limited(&format!("G {{{}nil}}", "f.".repeat(12)), few(16)), "temporal@3");
}

#[test]
fn the_whole_limit_is_there_for_what_can_be_verified() {
    let text =
        format!("{DECLARATIONS}main :: {}g := new\nproperty p: G {{!h}};", "skip; ".repeat(97));
    let at_most = |states| outcome(&text, &Settings { states, ..Settings::default() });
    assert_eq!((at_most(100), at_most(99)), ("verified".into(), "undecided@2".into()));
}

#[test]
fn running_out_of_time_is_unknown() {
    let hurried = Settings { timeout: Some(Duration::ZERO), ..Settings::default() };
    assert_eq!(limited("true", hurried), "undecided@2");
}

#[test]
fn many_fairness_conditions_are_cheap() {
    let atoms = (0..40).map(|length| format!("G F {{{}nil}}", "f.".repeat(length)));
    let fair = atoms.collect::<Vec<_>>().join(" && ");
    let program = "main :: while h = nil (g := new; g.f := g; g := nil + skip)";
    pair(program, &format!("{fair} -> G F {{!g}}"), &format!("{fair} -> G F !{{!g}}"));
}

#[test]
fn an_automaton_that_blows_up_is_unknown() {
    let atom = |length| format!("{{{}nil}}", "f.".repeat(length));
    let parts: Vec<_> = (0..40).map(|n| format!("X {} && X {}", atom(n), atom(n + 40))).collect();
    assert_eq!(judge("main :: skip", &parts.join(" || "), None), "undecided@3");
}

#[test]
fn deep_input_is_checked_up_to_a_limit() {
    let nested = |depth| format!("main :: {}skip{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(judge(&nested(1024), "true", None), "verified");
    assert_eq!(judge(&nested(1025), "true", None), "limit@2");
    assert_eq!(judge("main :: skip", &("X ".repeat(4096) + "{g}"), None), "verified");
    assert_eq!(judge("main :: skip", &("X ".repeat(4097) + "{g}"), None), "limit@3");
    let long = format!("main :: {}skip", "[x = y] ".repeat(10_000) + &"skip; ".repeat(10_000));
    assert_eq!(judge(&long, "G {!g}", None), "verified");
}
