//! Outside solvers, budgets and dumps.

use crate::cli_support::Folder;

const PROGRAM: &str = "
fn spend(c: res, m: mgr) -> (rest: mgr) {
  let (left, part) = split(m, {c: 1});
  consume(assertAtLeast(part, {c: 1}));
  return left;
}
pub fn all(users: str[], m: mgr) -> (rest: mgr) requires bagof(users) <= m {
  var left = m;
  for user in users { left = spend(fromstr(user), left); }
  return left;
}
pub fn rare(n: int, m: res{}) { assert 7 * n - size(m) != -123456 || \"é\\\")\" == \"\"; }
lemma sizes(a: res{}, b: res{}, c: res{}) ensures size(a - c) <= size(a - b) + size(b - c);
";

const TRUE: &str = "lemma l(a: res{}, b: res{}) ensures (a & b) <= (a | b);";

fn verdicts(report: &serde_json::Value) -> Vec<&str> {
    let items = report["files"][0]["items"].as_array().expect("items");
    items.iter().filter_map(|item| item["verdict"].as_str()).collect()
}

/// The outside solvers on this machine. Continuous integration must have both.
pub fn installed(folder: &Folder) -> Vec<&'static str> {
    let is_there = |solver: &&str| folder.run(&format!("{solver} --version")).code == 0;
    let found: Vec<_> = ["z3", "cvc5"].into_iter().filter(is_there).collect();
    assert!(found.len() == 2 || std::env::var_os("CI").is_none(), "only {found:?} are installed");
    found
}

#[test]
fn every_solver_gives_the_same_verdicts() {
    let folder = Folder::with(&[("a.anf", PROGRAM)]);
    let flags = installed(&folder).into_iter().map(|solver| format!("--solver {solver}"));
    for flag in flags.chain([String::new()]) {
        let (code, report) = folder.json(&format!("resverify a.anf {flag}"));
        assert_eq!(
            (code, verdicts(&report)),
            (1, vec!["verified", "verified", "failed", "verified"]),
            "{flag}"
        );
        assert_eq!(report["files"][0]["diagnostics"][0]["counterexample"]["confirmed"], true);
    }
}

#[test]
fn dumped_scripts_run_alone() {
    let folder = Folder::with(&[("a.anf", PROGRAM)]);
    assert_eq!(folder.run("resverify a.anf --dump-smt out").code, 1);
    assert!(folder.run("cat out/*sizes*").out.contains("; larger_somewhere"));
    for solver in installed(&folder) {
        let answers = |pattern| {
            folder.run(&format!("for f in out/{pattern}; do {solver} $f; done | sort -u")).out
        };
        assert_eq!(answers("*.{all,sizes}.*"), "unsat\n", "{solver}");
        assert_eq!(answers("*.rare.*"), "sat\n", "{solver}");
    }
}

#[test]
fn a_solver_that_misbehaves_proves_nothing() {
    let mocks = [
        ("exit 1", "stopped without an answer"),
        ("read line; kill -9 $$", "stopped without an answer"),
        ("echo '(error \"no\")'; echo unsat; cat >/dev/null", "stopped without an answer"),
        ("echo perhaps; cat >/dev/null", "stopped without an answer"),
        (
            "while read l; do case $l in *check-sat*) echo unknown;; esac; done",
            "ran out of its budget",
        ),
    ];
    for (behaviour, message) in mocks {
        let mock = format!("#!/bin/sh\n[ \"$1\" = --version ] && exec echo Z3\n{behaviour}\n");
        let folder = Folder::with(&[("a.anf", TRUE), ("mock", &mock)]);
        let done = folder.run("chmod +x mock; resverify a.anf --solver ./mock");
        assert!(done.code == 3 && done.out.contains(message), "{behaviour}: {done:?}");
    }
}

#[test]
fn a_missing_or_foreign_solver_is_named() {
    let folder = Folder::with(&[("a.anf", TRUE), ("other", "#!/bin/sh\necho 1.0\n")]);
    for (solver, message) in
        [("./absent", "cannot start the solver `./absent`"), ("./other", "neither z3 nor cvc5")]
    {
        let done = folder.run(&format!("chmod +x other; resverify a.anf --solver {solver}"));
        assert!(done.code == 3 && done.out.contains(message), "{done:?}");
    }
}

#[test]
fn a_spent_budget_is_no_proof() {
    let folder = Folder::with(&[("a.anf", TRUE)]);
    for (flag, message) in
        [("--rlimit 1", "raise `--rlimit`"), ("--timeout 0.000000001", "raise `--timeout`")]
    {
        let done = folder.run(&format!("resverify a.anf {flag}"));
        assert!(done.code == 3 && done.out.contains(message), "{done:?}");
    }
}
