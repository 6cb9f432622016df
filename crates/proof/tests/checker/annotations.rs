//! What a certificate may claim was inferred, and what it cannot leave out.

use proof::Fault::*;

use crate::support::{UNPROVED, check, refused};

/// Variable 0 is `ok`. Only a `requires` on `inner`, or its body in place of the call, proves it.
const HELPER: &str = "fn inner(ok: bool) { assert ok; } fn main() { inner(true); }";

#[test]
fn a_helper_is_proved_by_a_contract_or_in_place() {
    assert_eq!(
        check(HELPER, "t var 0 bool; infer 0 requires 0; prove 0; known 0; qed 0; end"),
        Ok(())
    );
    assert_eq!(check(HELPER, "transparent 0; end"), Ok(()));
    refused(HELPER, "end", UNPROVED);
}

#[test]
fn callers_must_prove_what_was_inferred() {
    let broken = HELPER.replace("true", "false");
    refused(&broken, "t var 0 bool; infer 0 requires 0; prove 0; known 0; qed 0; end", UNPROVED);
    refused(&broken, "transparent 0; end", UNPROVED);
}

#[test]
fn entries_lemmas_and_hosts_gain_no_assumptions() {
    let cheat =
        |place: &str, function| format!("t false; infer 0 {place} 0; prove {function}; known 0");
    for program in ["fn f(ok: bool) { assert ok; }", "lemma l(ok: bool) ensures ok;"] {
        refused(program, &cheat("requires", 0), Unknown("fact"));
    }
    refused(&HELPER.replace("fn inner", "pub fn inner"), &cheat("requires", 0), Unknown("fact"));
    refused(
        "extern fn h(); fn f(ok: bool) { h(); assert ok; }",
        &cheat("ensures", 1),
        Unknown("fact"),
    );
}

#[test]
fn entries_and_recursive_functions_do_not_hide_behind_transparency() {
    refused("fn f(ok: bool) { assert ok; }", "transparent 0; end", UNPROVED);
    let recursive = "fn f(ok: bool) { assert ok; f(ok); } fn main() { f(true); }";
    refused(recursive, "transparent 0; end", UNPROVED);
}

#[test]
fn callers_know_only_a_written_contract() {
    let program = "fn g() -> (ok: bool) { return true; } fn main() { let ok = g(); assert ok; }";
    assert_eq!(check(program, "transparent 0; end"), Ok(()));
    refused(&program.replace("bool)", "bool) requires true"), "transparent 0; end", UNPROVED);
}

#[test]
fn assertions_invariants_and_promises_are_obligations() {
    let program = "extern fn h() -> (b: bool); fn f() { while h() {} }";
    assert_eq!(check(program, "end"), Ok(()));
    for place in ["assert 0", "invariant 0", "ensures"] {
        refused(program, &format!("t false; infer 1 {place} 0; end"), UNPROVED);
    }
}

#[test]
fn clauses_mention_only_what_is_in_scope() {
    // The variables are `n`, `r`, `a` and `b`; the places are the call, the `if`, and two in a branch.
    let program = r"f :: \ let (a) = add(n, 1) in if a then let (b) = add(a, 1) in ret (b) else ret (a)
                    : (n: int) -> (r: int)";
    let about = |var: &str, place: &str| format!("t var {var}; t eq 0 0; infer 0 {place} 1; end");
    for (var, place) in [("0", "requires"), ("1", "ensures"), ("2", "assert 1"), ("3", "assert 3")]
    {
        assert_eq!(check(program, &about(&format!("{var} int"), place)), Ok(()));
    }
    for (var, place) in [
        ("1 int", "requires"),
        ("1 int", "assert 3"),
        ("2 int", "ensures"),
        ("2 int", "assert 0"),
        ("3 int", "assert 4"),
        ("0 bool", "assert 1"),
        ("99 int", "assert 1"),
    ] {
        refused(program, &about(var, place), OutOfScope);
    }
    refused(program, "t resource; t eq 0 0; infer 0 ensures 1; end", OutOfScope);
    for place in ["assert 5", "invariant 0"] {
        refused(program, &about("0 int", place), Unknown("place in the function"));
    }
}

#[test]
fn clauses_are_formulas_that_a_program_could_have() {
    refused(HELPER, "t int 1; infer 0 requires 0", IllSorted);
    refused(HELPER, "t bound 0 bool; infer 0 requires 0", Open);
    refused(HELPER, "t true; infer 2 requires 0", Unknown("function"));
    refused(HELPER, "transparent 2", Unknown("function"));
    for terms in ["t bound 0 bool; t forall bool 0; t witness 1", "t nothing; t rest 0 0", "t inf"]
    {
        refused(HELPER, terms, IllSorted);
    }
}

#[test]
fn every_function_is_proved_in_its_turn() {
    let program = "lemma a(p: bool) requires p ensures p; lemma b(p: bool) requires p ensures p;";
    let proof = |function| format!("prove {function}; known 0; qed 0;");
    assert_eq!(check(program, &format!("{}{} end", proof(0), proof(1))), Ok(()));
    refused(program, &format!("{} end", proof(0)), UNPROVED);
    refused(program, &format!("{}{} end", proof(1), proof(0)), UNPROVED);
    refused(program, &format!("{} prove 1; qed 0", proof(0)), Unknown("clause"));
    refused(program, &format!("{}{}", proof(0), proof(1)), Expected("`end`"));
    refused(
        program,
        &format!("{}{} end; end", proof(0), proof(1)),
        Expected("nothing after `end`"),
    );
}

#[test]
fn a_heap_bound_is_stated_and_proved() {
    let two = "fn main() { let p = malloc(); let q = malloc(); }";
    assert_eq!(check(two, "t int 2; infer 0 heap 0; end"), Ok(()));
    for lines in ["end", "t int 1; infer 0 heap 0; end", "t true; infer 0 heap 0; end"] {
        refused(two, lines, UNPROVED);
    }
    refused(&two.replace("main()", "main() heap <= 1"), "t int 2; infer 0 heap 0; end", UNPROVED);
    refused(two, "t var 0 ptr; t eq 0 0; infer 0 heap 1; end", OutOfScope);
    refused(two, "t null; infer 0 heap 0; end", IllSorted);
    refused("extern fn h();", "t int 0; infer 0 heap 0; end", Unknown("place in the function"));
}

#[test]
fn a_callee_without_a_bound_may_take_any_number_of_cells() {
    let program = "fn grab() { free(malloc()); } fn main() heap <= 1 { grab(); }";
    assert_eq!(check(program, "transparent 0; end"), Ok(()));
    refused(program, "end", UNPROVED);
}

#[test]
fn no_clause_reads_a_cell_that_a_quantifier_names() {
    let program = "fn main(p: ptr) { free(p); }";
    assert_eq!(check(program, "t var 0 ptr; t spec 0 ptr 0; end"), Ok(()));
    refused(program, "t bound 0 ptr; t spec 0 ptr 0; end", IllSorted);
}
