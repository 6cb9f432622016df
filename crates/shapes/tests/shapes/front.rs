//! What makes a file `invalid`.

use diagnostics::{Code, Verdict};

use crate::support::{LIST, check, expect, function};

const CELL: &str = "struct c : (+,sf) ptr(c) -> (- int, (-,sf) ptr(c)) -> o.";

fn definitions(text: &str) {
    expect(&format!("d {{ {CELL}\n{text}\n}}"));
}

#[test]
fn every_spelling_is_read() {
    expect(
        "/* a /* nested */ comment */ s {
           struct c : (+,sf) ptr(c) -> <(-,sf) ptr(c)> -> o.
           s : (+,sf) ptr(c) -> o.
           t : (+,sf) ptr(c) -> (+,unsf sf) ptr(c) -> - set -> o.
           s X ⊸ t X (0) U.
           t X X [].
           t X Y ([X] ∪ U) o- not (X = Y), (c X <Z>, (emp; emp)), t Z Y U.
         };
         s main() { s $s; int $n := -(1 - 2);
           $s:s := {a:ptr(c)}[root(a), c a (0)];
           while ($n > 0, ($s?[root r, s r])) do { $n := $n - 1; };
           switch $s of |:[root r, c r (0)] -> { free(r); $s := [root 0] } |_ -> skip;
           return $s }",
    );
}

#[test]
fn one_run_reports_several_syntax_errors() {
    expect(
        "s {
           s : ptr(c) -> o. // syntax
           s X o- X = . // syntax
         }
         lemma a: emp |- . // syntax
         s main() {
           $s = 1; // syntax
           if $s:[r] then skip; // syntax
           return $s }",
    );
    expect(&function("print 1 != 2 // syntax"));
    expect(&function("if $s?[root r, r = 0; list r] then skip // syntax"));
}

#[test]
fn deep_nesting_is_a_limit() {
    for body in ["if 1 = 1 then ".repeat(5_000) + "skip", "print ".to_owned() + &"(".repeat(5_000)]
    {
        assert_eq!(check(&function(&body)).0.diagnostics[0].code, Code::Limit);
    }
    expect(&format!("lemma a: {}emp |- emp. // limit", "(A = 1; A = 2), ".repeat(30)));
}

#[test]
fn damaged_text_gets_a_verdict() {
    let text =
        function("if $s:[root r, cell r (v, n), list n] then { free r; $s := [root n, list n] }");
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let mut chars: Vec<_> = text.chars().collect();
        let at = rng.usize(..chars.len() - 8);
        chars.splice(at..at + rng.usize(..8), "(){}[];.,\"$é\\".chars().nth(rng.usize(..16)));
        let (findings, _) = check(&String::from_iter(chars));
        assert_eq!(findings.verdict() == Verdict::Verified, findings.diagnostics.is_empty());
    }
}

#[test]
fn names() {
    expect(&function("print $z // name"));
    expect(&function("if $s?[root r, list r] then skip else $p := r // name"));
    expect(&function("$t := g() // name"));
    expect(&function("if $s:[root r, list r] then $s := {r}[root r, cell r (1, 0)] // name"));
    expect(&format!("{LIST}\nother {{ seg : o. }} // name"));
    expect(&format!("{LIST}\nlemma list: emp |- emp. // name"));
}

#[test]
fn types() {
    for body in
        ["$p := $p + 1", "$p := 1", "$k := $p", "if $p > 0 then skip", "print $p", "$t := $s"]
    {
        expect(&function(&format!("{body} // type")));
    }
    expect(&function("$t := {a}[root 0] // type"));
    expect(&function("$s := f($s) // type"));
    expect(&function("if $s?[root r, cell r (v)] then skip // type"));
    definitions("p : + set -> o. p S o- S < [1]. // type");
    definitions("c X (D, Y) o- emp. // type");
    definitions("d : + int -> o. // type");
}

#[test]
fn modes_of_definitions() {
    definitions("p : (+,sf) ptr(c) -> - int -> o. p X N o- c X (D, Y), N = D + 1.");
    definitions("p : (+,sf) ptr(c) -> - int -> o. p X N o- c X (D, Y), N > D. // mode");
    definitions("p : (+,sf) ptr(c) -> - int -> o. p X N o- c X (D, Y). // mode");
    definitions("p : (+,unsf) ptr(c) -> o. p X o- c X (D, Y). // mode");
    definitions("p : (+,unsfsf) ptr(c) -> o. p X o- X = 0.");
    definitions("p : (+,unsfsf) ptr(c) -> o. p X o- not (X = 0). // mode");
    definitions("p : * int -> o. q : - int -> o. p N o- N = 1. q N o- p N. // mode");
    definitions("p : + int -> o. q : + int -> o. p N o- N = 1. q N o- p M. // mode");
    definitions("struct e : (+,unsf) ptr(e) -> (- int) -> o. // mode");
}

#[test]
fn modes_of_patterns() {
    expect(&function("if $s?[root r, r = $p, cell $p (v, n), list n] then skip"));
    expect(&function("if $s?[root r, cell $p (v, n), r = $p, list n] then skip // mode"));
    expect(&function(
        "if $s?[root r, cell r (v, n), list n] then
         if $s?[root x, cell n (w, m), seg x n, list m] then skip // mode",
    ));
}

#[test]
fn termination() {
    let declared = "p : (+,sf) ptr(c) -> o. q : (+,sf) ptr(c) -> (-,sf) ptr(c) -> o.";
    definitions(&format!("{declared} q X Y o- c X (D, Y). p X o- X = 0; q X Y, p Y."));
    definitions(&format!(
        "{declared} q X Y o- c X (D, Y); Y = X. p X o- X = 0; q X Y, p Y. // termination"
    ));
}

#[test]
fn linearity() {
    expect(&function("if $t?[root r, list r] then skip // linearity"));
    expect(&function("if $s:[root r, r = 0] then skip // linearity"));
    expect(&function("while $k > 0 do $t := f($s, 0, 0) // linearity"));
    expect(&function("if $s:[root r, list r], $s?[root x, list x] then skip // linearity"));
    expect(&format!(
        "{LIST}\nlist g(list $a, list $b) {{ $a := g($a, $a); return $a }} // linearity"
    ));
}
