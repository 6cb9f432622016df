//! `resverify-check` as its users call it.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

/// The exit code and all output, in a folder that has `files`.
fn run(files: &[(&str, &str)], args: &[&str]) -> (i32, String) {
    let scratch = tempfile::tempdir().expect("a folder");
    for (name, text) in files {
        let path = scratch.path().join(name);
        fs::create_dir_all(path.parent().expect("a folder")).expect("a new folder");
        fs::write(path, text).expect("a file");
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_resverify-check"));
    let output = command.current_dir(&scratch).args(args).output().expect("the program starts");
    let text = String::from_utf8([output.stdout, output.stderr].concat()).expect("text");
    (output.status.code().expect("an exit code"), text)
}

const PROGRAM: &str = "spec fn paid() -> bool;
axiom settled: paid();
extern fn roll() -> (n: int) ensures n > 0;
fn helper() {}
fn main(n: int) requires n > 1 { helper(); assert paid(); }
lemma nothing() ensures true;
";
const CERTIFICATE: &str = "resverify certificate 1\nprove 2\nassumed 0\nqed 0\nend\n";
const FILES: [(&str, &str); 2] = [("a.anf", PROGRAM), ("a.cert", CERTIFICATE)];

#[test]
fn it_says_what_is_guaranteed_and_what_is_assumed() {
    let report = "a.anf: proved
No run of these entries overspends a grant, or breaks a protocol or a clause:
  main requires n > 1
These lemmas hold:
  nothing
It is assumed:
  axiom `settled`: paid()
  host function `roll` ensures n > 0
";
    assert_eq!(run(&FILES, &["a.anf", "a.cert"]), (0, report.into()));
}

#[test]
fn it_tells_the_heap_bounds() {
    let program = "fn one() { free(malloc()); } fn two() heap <= 1 + 1 { free(malloc()); }";
    let certificate = "resverify certificate 1\nt int 1\ninfer 0 heap 0\nend\n";
    let (_, report) = run(&[("a.anf", program), ("a.cert", certificate)], &["a.anf", "a.cert"]);
    assert!(report.contains("\n  one heap <= 1\n  two heap <= 1 + 1\n"), "{report}");
    assert!(report.contains("left to run time"), "{report}");
}

#[test]
fn axioms_can_be_refused() {
    let refusal = "not proved: a.anf:2:16: `--no-axioms` refuses the axiom `settled`\n";
    assert_eq!(run(&FILES, &["--no-axioms", "a.anf", "a.cert"]), (1, refusal.into()));
    let plain = [("a.anf", "fn main() {}"), ("a.cert", "resverify certificate 1\nend\n")];
    assert_eq!(run(&plain, &["--no-axioms", "a.anf", "a.cert"]).0, 0);
}

#[test]
fn a_refusal_names_the_line_and_the_obligation() {
    let broken = PROGRAM.replace("assert paid", "assert !paid");
    let refusal = "not proved: a.cert:4: the clauses lead to no conflict, \
                   in the proof of the `assertion` obligation at a.anf:5:51\n";
    assert_eq!(run(&[("a.anf", &broken), FILES[1]], &["a.anf", "a.cert"]), (1, refusal.into()));
}

#[test]
fn a_certificate_covers_every_file_wherever_they_lie() {
    let library = include_str!("../golden/managers.anf");
    let check = |folder: &str, library: Option<&str>| {
        let [main, imported] = ["main.anf", "lib/managers.anf"].map(|it| format!("{folder}/{it}"));
        let mut files = vec![
            (&*main, "import \"lib/managers.anf\";"),
            ("a.cert", include_str!("../golden/managers.cert")),
        ];
        files.extend(library.map(|text| (&*imported, text)));
        run(&files, &[&main, "a.cert"]).0
    };
    assert_eq!(["app", "moved"].map(|folder| check(folder, Some(library))), [0, 0]);
    let weakened = library.replace("requires ", "requires true || ");
    let longer = format!("{library}fn extra(n: int) {{ assert n > 0; }}");
    assert_eq!([Some(&*weakened), Some(&*longer), None].map(|it| check("app", it)), [1, 1, 1]);
}

#[test]
fn what_is_no_program_or_no_certificate_proves_nothing() {
    assert_eq!(run(&FILES, &["a.anf", "a.anf"]).0, 1);
    assert_eq!(run(&FILES, &["a.cert", "a.cert"]).0, 1);
}

#[test]
fn unusable_arguments_exit_with_2() {
    let calls: [&[_]; 5] =
        [&[], &["a.anf"], &["a.anf", "none"], &["none.anf", "a.cert"], &["a.anf", "."]];
    for args in calls {
        assert_eq!(run(&FILES, args).0, 2, "{args:?}");
    }
}

#[test]
fn it_depends_on_the_trusted_crates_alone() {
    let tree = "tree --offline --edges normal,build --prefix none --package resverify-check";
    let output = Command::new(env!("CARGO")).args(tree.split(' ')).output().unwrap();
    let tree = String::from_utf8(output.stdout).unwrap();
    let crates: BTreeSet<_> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
    let own: Vec<_> = crates.iter().filter_map(|name| name.strip_prefix("resverify-")).collect();
    let trusted =
        ["anf", "check", "diagnostics", "effects", "logic", "parser", "reduction", "theories"];
    assert_eq!(own, trusted);
    assert!(!crates.iter().any(|name| name.contains("z3") || name.contains("smt")), "{tree}");
}
