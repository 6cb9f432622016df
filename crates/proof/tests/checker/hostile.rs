//! Certificates that are made to cost more than their size, or are no certificates at all.

use proof::Fault::*;
use proof::limits;

use crate::support::{compile, refused};

/// Its goal takes the terms 0 and 1.
const HOPELESS: &str = "lemma l(goal: bool) ensures goal;";

fn repeated(range: std::ops::Range<usize>, line: impl Fn(usize) -> String) -> String {
    range.map(|number| line(number) + ";").collect()
}

#[test]
fn the_first_line_names_the_format() {
    let program = compile("fn main() {}");
    let fault = |text: &[u8]| proof::check(&program, text).err().map(|refusal| refusal.fault);
    assert_eq!(fault(b"resverify certificate 1\nend\n"), None);
    assert_eq!(fault(b"resverify certificate 1\r\nend\r\n"), None);
    assert_eq!(fault(b"resverify certificate 2\nend\n"), Some(OtherVersion));
    assert_eq!(fault(b""), Some(NoCertificate));
    assert_eq!(fault(b"\xff\xfe\0binary"), Some(NoCertificate));
    assert_eq!(fault(&vec![0; limits::BYTES + 1]), Some(Exceeds("size")));
}

#[test]
fn numbers_and_sorts_are_short() {
    let step = |line: String, fault| refused(HOPELESS, &format!("prove 0; {line}"), fault);
    step(format!("t int {}", "9".repeat(limits::DIGITS + 1)), Exceeds("digits"));
    step(format!("t empty int{}", "[]".repeat(limits::DIMENSIONS + 1)), Exceeds("dimensions"));
    step(format!("t bound {} int", u32::MAX), Exceeds("nested quantifiers"));
    step(format!("t var {} str", usize::MAX), Expected("a number"));
}

#[test]
fn terms_are_not_too_deep() {
    let tower = repeated(2..limits::DEPTH as usize + 3, |below| format!("t neg {below}"));
    refused(HOPELESS, &format!("prove 0; t var 1 int; {tower}"), Exceeds("depth"));
}

#[test]
fn factors_do_not_grow_without_end() {
    let tower = repeated(3..20, |below| format!("t mul 2 {below}"));
    let steps =
        format!("prove 0; t int {}; t var 1 int; {tower} t le 20 3; sum 1 21", "9".repeat(9000));
    refused(HOPELESS, &steps, Exceeds("digits"));
}

#[test]
fn a_shared_sum_is_gone_through_once() {
    let doubled = repeated(2..202, |below| format!("t add {below} {below}"));
    refused(
        HOPELESS,
        &format!("prove 0; t var 1 int; {doubled} t le 202 2; sum 1 203"),
        NoContradiction,
    );
}

#[test]
fn a_costly_step_cannot_be_repeated_for_free() {
    let big = format!("prove 0; t int {}; t var 1 int;", "9".repeat(limits::DIGITS));
    refused(HOPELESS, &format!("{big} {}", "axiom division 2 3;".repeat(100)), Exceeds("work"));
}

#[test]
fn a_clause_does_not_unfold_into_a_huge_one() {
    let doubled = repeated(0..60, |below| format!("t and {below} {below}"));
    let lines = format!("t var 0 bool; {doubled} infer 0 ensures 60; end");
    refused("fn f(p: bool) {}", &lines, Exceeds("work"));
}

#[test]
fn transparent_functions_do_not_multiply() {
    let level = |n: usize| format!("fn f{}() {{ f{n}(); f{n}(); }}\n", n + 1);
    let program = format!("fn f0() {{}}\n{}", (0..60).map(level).collect::<String>());
    let all: String = (0..60).map(|function| format!(" {function}")).collect();
    refused(&program, &format!("transparent{all}; end"), Exceeds("transparency"));
}

#[test]
fn rows_do_not_all_meet_each_other_for_free() {
    let class = "class C { effects a; scoped fn s() permits [a*] {} } fn f(o: C) { f(o); }";
    let states = (0..2_000).map(|state| format!(" {state}")).collect::<String>();
    let next = (1..=300).map(|row| format!(" {row}")).collect::<String>();
    let starts = format!("row 0 values; next{next}; call 2 0;").repeat(300);
    let after = format!("row 2 open 0 0{states};").repeat(300);
    let duty = "summary 0; row 0 locals; summary 1; row 0 locals; summary 2; row 0 locals";
    let lines =
        format!("t var 0 ptr; summary 2; row 0 values; {after} {starts} row 1 values; {duty}; end");
    refused(class, &lines.replace("row 1 values;", &"row 1 values;".repeat(100)), Exceeds("work"));
}

#[test]
fn a_row_does_not_unfold_into_a_huge_one() {
    let doubled = repeated(1..60, |below| format!("t and {below} {below}"));
    let claim = format!("t int 0; t bound 0 bool; {doubled} t forall bool 60");
    refused(
        "fn f() {}",
        &format!("{claim}; summary 0; row 0 values; claim 61; end"),
        Exceeds("work"),
    );
}
