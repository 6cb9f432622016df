//! What `infer` spends: one time limit, and solver calls in step with the size of the program.

use crate::cli_support::{Folder, first_code};

/// Notes each time that it is asked, and never answers.
const SILENT: &str = "#!/bin/sh
[ \"$1\" = --version ] && exec echo Z3
read line; echo >> asked; exec sleep 100000";

#[test]
fn no_solver_is_asked_once_the_time_limit_has_passed() {
    let lemma = "lemma l(a: res{}, b: res{}) ensures (a & b) <= (a | b);";
    let folder = Folder::with(&[("a.anf", lemma), ("silent", SILENT)]);
    let done = folder.run("chmod +x silent; resverify infer a.anf --solver ./silent --timeout 3");
    assert_eq!((done.code, &*folder.run("cat asked").out), (3, "\n"), "{done:?}");
}

#[test]
fn clauses_that_were_cut_short_are_neither_shown_nor_written() {
    // Only the contract of `next` needs a solver.
    let text = "fn next(n: int) -> (r: int) { return n + 1; }
        fn main() { let two = next(1); assert two == 2; }";
    let folder = Folder::with(&[("a.anf", text), ("silent", SILENT)]);
    let (code, report) =
        folder.json("chmod +x silent; resverify infer a.anf --write --solver ./silent --timeout 3");
    let file = &report["files"][0];
    assert_eq!((code, first_code(&report)), (3, "undecided"), "{report}");
    assert!(file["items"][1]["verdict"] == "verified" && file["inferred"][0].is_null(), "{report}");
    assert_eq!(folder.run("cat a.anf").out, text);
}

#[test]
fn the_dumps_are_those_of_the_program_as_it_was() {
    let text =
        "fn main(n: int) requires n >= 0 { var i = 0; while i < n { i = i + 1; } assert i == n; }";
    let folder = Folder::with(&[("a.anf", text)]);
    let done = folder.run(
        "set -e; resverify a.anf --dump-smt was --dump-proofs was
        resverify infer a.anf --write --dump-smt is --dump-proofs is; diff -r was is",
    );
    assert!(done.code == 0 && done.out.contains("the clauses were written"), "{done:?}");
}

fn solver_calls(command: &str, text: &str) -> usize {
    let done = Folder::with(&[("a.anf", text)]).run(&format!("resverify {command} a.anf -vv"));
    assert_eq!(done.code, 0, "{}", done.out);
    done.err.matches("solve{").count()
}

#[test]
fn a_chain_of_contracts_is_trimmed_in_linear_time() {
    let calls = |length| {
        let link = |n| format!("fn f{n}(n: int) -> (r: int) {{ return f{}(n) + 1; }}\n", n + 1);
        let ends = format!(
            "fn f{length}(n: int) -> (r: int) {{ return n; }}
            fn main(n: int) {{ let r = f0(n); assert r >= n; }}"
        );
        solver_calls("infer", &((0..length).map(link).collect::<String>() + &ends))
    };
    let [short, long] = [15, 30].map(calls);
    assert!(short > 0 && 2 * long <= 5 * short, "{short}, then {long}");
}

#[test]
fn false_guesses_at_what_a_deep_call_keeps_never_reach_the_solver() {
    const LENGTH: usize = 100;
    let link = |n| {
        format!(
            "fn f{n}() {{ let own = malloc(); let traced = coin(); var trace: ptr = null;
              if traced {{ trace = malloc(); }} while coin() {{ *own = trace; }}
              if traced {{ free(trace); }} f{}(); free(own); }}\n",
            n + 1
        )
    };
    let ends = format!("extern fn coin() -> (b: bool); fn f{LENGTH}() {{}} fn main() {{ f0(); }}");
    let calls = solver_calls("check", &((0..LENGTH).map(link).collect::<String>() + &ends));
    assert!((1..LENGTH * 3 / 4).contains(&calls), "{calls}");
}
