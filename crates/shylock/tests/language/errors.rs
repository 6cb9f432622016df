use resverify_shylock::Settings;

use crate::support::{DECLARATIONS, check, outcome};

fn errors(rest: &str) -> String {
    outcome(&format!("{DECLARATIONS}{rest}"), &Settings::default())
}

#[test]
fn names_must_be_declared_once_and_used_as_declared() {
    for wrong in [
        "main :: z := new",
        "main :: x := y.z",
        "main :: x := f",
        "main :: x.y := x",
        "main :: q",
        "main :: x := main",
        "main :: a := new p(a) :: skip",
        "main :: skip main :: skip",
        "p(a, a) :: skip",
        "p(x) :: skip",
        "locals g; main :: skip",
        "fields x; main :: skip",
        "p(a) :: skip property q: {a};",
        "main :: skip property q: {!f};",
        "main :: skip property q: true; property q: true;",
    ] {
        assert_eq!(errors(wrong), "name@2", "{wrong}");
    }
    assert_eq!(errors("main :: p p(a) :: skip"), "type@2");
    assert_eq!(errors("main :: p(x, nil) p(a) :: skip"), "type@2");
}

#[test]
fn names_are_free_where_they_cannot_be_confused() {
    let text = "globals G, X, größe'; fields F; /* a /* nested */ comment */
                G :: G := new; G.F := G; X := G.F; X; property new: G {G + F*}; X :: skip";
    assert_eq!(outcome(text, &Settings::default()), "verified");
}

#[test]
fn syntax_errors_say_what_was_meant() {
    for (wrong, message, hint) in [
        ("main :: x = y", "found `=`", "`:=`"),
        ("main :: nil := x", "expected a statement", "constant"),
        ("main :: x.f := new", "found `new`", "to a variable"),
        ("main :: x := y z := y", "found `z`", "separated by `;`"),
        ("main :: x := y.f; x.f.f := y", "found `.`", "read it into a variable"),
        ("main :: while (x = y) (skip)", "found `(`", "no parentheses"),
        ("main :: if x == y (skip)", "found `=`", "to compare"),
        ("main :: skip globals z;", "found `globals`", "come before"),
        ("main :: skip property q: GF {x};", "expected a formula", "`G F`"),
        ("main :: skip property q: G x;", "expected a formula", "braces"),
        ("main :: skip property q: {x}", "found the end of the file", "add `;`"),
        ("main :: skip /* open", "never ends", "`*/`"),
        ("", "no procedure", "main"),
    ] {
        let (_, found) = check(&format!("{DECLARATIONS}{wrong}"), &Settings::default());
        let [error] = &found.diagnostics[..] else { panic!("{wrong}: {found:#?}") };
        let has_hint = error.hint.as_ref().is_some_and(|it| it.contains(hint));
        assert!(error.message.contains(message) && has_hint, "{wrong}: {error:#?}");
    }
}

#[test]
fn one_run_reports_several_syntax_errors() {
    let text = "locals a b;\nmain :: x := ;\n(y. + skip);\nskip\np :: (skip\nproperty q: G;";
    assert_eq!(errors(text), "syntax@2 syntax@3 syntax@4 syntax@7 syntax@7");
}

#[test]
fn damaged_programs_get_a_verdict_and_a_place() {
    let whole = include_str!("../../../../examples/temporal/reverse.shy");
    let words: Vec<_> = whole.split_inclusive(|c: char| !c.is_alphabetic()).collect();
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..400 {
        let mut damaged = words.clone();
        for _ in 0..rng.usize(1..4) {
            damaged[rng.usize(..words.len())] = words[rng.usize(..words.len())];
        }
        let text = damaged[..rng.usize(words.len() / 2..words.len() * 2).min(words.len())].concat();
        let (_, found) = check(&text, &Settings { states: 2000, ..Settings::default() });
        let is_placed = |span: diagnostics::Span| text.get(span.range()).is_some();
        assert!(found.diagnostics.iter().all(|it| it.span.is_some_and(is_placed)), "{text}");
    }
}
