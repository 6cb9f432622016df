//! Entailments over lists, trees, lengths, orders and sets, and the order in which claims count.

use diagnostics::Verdict;

use crate::support::{LIST, check, expect};

const STRUCTURES: &str = include_str!("structures.shape");

/// The signature cut down to the predicates that `claim` needs, which saves time.
fn signature_for(claim: &str) -> String {
    let words =
        |text: &'static str| text.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty());
    let mut needed: Vec<_> = claim.split([' ', ',']).chain(["struct", "structures"]).collect();
    let lines = || STRUCTURES.lines().skip(1);
    let is_needed =
        |needed: &[&str], line| words(line).next().is_none_or(|it| needed.contains(&it));
    for _ in 0..2 {
        let more: Vec<_> =
            lines().filter(|line| is_needed(&needed, line)).flat_map(words).collect();
        needed.extend(more);
    }
    lines().filter(|line| is_needed(&needed, line)).collect::<Vec<_>>().join("\n")
}

fn decide_each(outcome: &str, verdict: Verdict) {
    for claim in include_str!("lemmas.txt").lines().filter_map(|line| line.strip_prefix(outcome)) {
        let (findings, _) = check(&format!("{}\nlemma claim: {claim}.", signature_for(claim)));
        assert_eq!(findings.verdict(), verdict, "{claim}\n{:#?}", findings.diagnostics);
    }
}

#[test]
fn true_lemmas_are_proved() {
    decide_each("holds ", Verdict::Verified);
}

#[test]
fn false_lemmas_are_refuted() {
    decide_each("fails ", Verdict::Failed);
}

/// The claims are false only of lists too long for a counterexample to be found.
#[test]
fn no_claim_rests_on_itself_or_on_one_that_is_open() {
    expect(
        "d { struct c : (+,sf) ptr(c) -> ((-,sf) ptr(c)) -> o.
           len : (+,sf) ptr(c) -> - int -> o.
           short : (+,sf) ptr(c) -> o.
           len X N o- X = 0, N = 0; c X (Y), len Y M, N = M + 1.
           short X o- len X N, N < 100.
           with
           short X o- len X N. // undecided
           short X o- len X M. // undecided
         }
         lemma uses_it: len X N |- short X. // undecided",
    );
}

#[test]
fn a_trusted_axiom_is_used_and_listed() {
    let trusting = LIST.replace('}', "with trusted list X o- seg X Y. }");
    let (findings, _) = check(&format!("{trusting} lemma a: cell X (D, Y), seg Y Z |- list X."));
    assert_eq!(findings.verdict(), Verdict::Verified);
    assert!(findings.assumptions[0].contains("`list X o- seg X Y`"), "{findings:#?}");
}

#[test]
fn a_name_in_the_head_of_an_axiom_is_universal() {
    expect(&LIST.replace('}', "with seg X Y o- list X. } // axiom"));
    expect(&format!("{LIST} lemma a: list X |- seg X Y."));
    expect("lemma a: N - N = 0 |- N = 1. // shape");
}

#[test]
fn a_refutation_shows_its_heap() {
    let (findings, _) = check(&format!("{LIST} lemma a: cell X (7, Y) |- seg X Y."));
    let fault = &findings.diagnostics[0];
    let found = fault.counterexample.as_ref().expect("a counterexample");
    assert!(found.confirmed);
    assert!(found.values.contains(&("#1".into(), "cell (7, #1)".into())), "{found:?}");
    assert_eq!(fault.notes[0], "heap: X → [#1 cell] → #1");
}
