//! Closedness, uniqueness and vacuity.

use crate::support::expect;

fn shape(verdict: &str, text: &str) {
    expect(&format!(
        "s {{ {verdict}
           struct c : (+,sf) ptr(c) -> (- int, (-,sf) ptr(c), (-,sf) ptr(c)) -> o.
           s : (+,sf) ptr(c) -> o.
           {text}
         }}"
    ));
}

#[test]
fn a_root_must_be_null_or_inside() {
    shape("", "s X o- X = 0; c X (D, X, 0).");
    shape("// open-shape", "s X o- emp.");
}

#[test]
fn back_pointers_are_inside() {
    let declared =
        "up : (+,sf) ptr(c) -> (+,sf) ptr(c) -> o. up X P o- X = 0; c X (D, P, N), up N X.";
    shape("", &format!("{declared} s X o- up X 0."));
    shape("// open-shape", &format!("{declared} s X o- c X (D, P, N), up N X."));
}

#[test]
fn sets_can_keep_pointers_inside() {
    let declared = "l : (+,sf) ptr(c) -> - set -> - set -> o.
        l X A B o- X = 0, A = [], B = []; c X (D, E, N), l N F G, A = [X] U F, B = [E] U G.";
    shape("", &format!("{declared} s X o- l X A B, B <= A U [0]."));
    shape("// open-shape", &format!("{declared} s X o- l X A B."));
}

#[test]
fn a_pointer_that_dangles_only_far_away_is_not_verified() {
    let declared = "l : (+,sf) ptr(c) -> + int -> o. s X o- l X 0.";
    let clauses = "l X N o- X = 0; N < 99, c X (D, 0, Y), l Y (N + 1); N = 99, c X (D, Z, 0).";
    shape("// undecided", &format!("{declared} {clauses}"));
}

#[test]
fn clauses_that_overlap() {
    shape("", "s X o- X = 0; c X (D, 0, Y), s Y; c X (D, 0, Y), s Y, D > 0.");
    shape("// open-shape", "s X o- c X (D, 0, Y), D <= 0; c X (D, 0, Y), s Y, D > 0.");
    shape(
        "// open-shape ambiguous-shape",
        "s X o- c X (D, 0, Y), D <= 1; c X (D, 0, Y), s Y, D > 0.",
    );
}

#[test]
fn a_predicate_that_nothing_satisfies() {
    shape("", "s X o- X = 0.\np : (+,sf) ptr(c) -> o. p X o- c X (D, Y, Z), p Y. // vacuous");
    shape("", "s X o- X = 0.\np : + int -> o. p N o- N > 1, N < 2. // vacuous");
}
