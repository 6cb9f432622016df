//! `check`, `erase` and `lower`, as a user calls them.

mod cli_support;

use std::fs;

use cli_support::{Folder, first_code};
use diagnostics::Code;
use serde_json::json;

const GOOD: &str = "extern fn send(n: int);
fn main(n: int) requires n >= 0 {
  let want = {fromstr(\"sms\"): n};
  let (m, denied) = enable(init(), want);
  if size(denied) == 0 { consume(assertAtLeast(m, want)); send(n); } else { consume(m); }
}";
const BAD: &str = "fn main(n: int) -> (r: int) {\n  return 1 / n;\n}";
const BROKEN: &str = "fn main() {\n  let x = y;\n}";
const VACUOUS: &str = "fn main(n: int) requires n < n {}";
/// True, but no counterexample could be evaluated and no proof is in reach.
const OPEN: &str = "lemma cubes(a: int, b: int, c: int) requires a > 0 && b > 0
    ensures a * a * a + b * b * b != c * c * c;";

fn folder() -> Folder {
    let names = ["good.anf", "bad.anf", "broken.anf", "vacuous.anf", "open.anf"];
    Folder::with(&names.into_iter().zip([GOOD, BAD, BROKEN, VACUOUS, OPEN]).collect::<Vec<_>>())
}

#[test]
fn the_worst_verdict_gives_the_exit_code() {
    let folder = folder();
    for (files, code, verdict) in [
        ("good.anf", 0, "verified"),
        ("check good.anf --jobs 1 --timeout 1e30", 0, "verified"),
        ("--rlimit 1000 open.anf vacuous.anf", 3, "unknown"),
        ("--rlimit 1000 open.anf bad.anf", 1, "failed"),
        ("broken.anf bad.anf", 2, "invalid"),
        ("missing.anf good.anf", 2, "invalid"),
        ("- < bad.anf", 1, "failed"),
        ("vacuous.anf", 0, "verified"),
        ("vacuous.anf --deny-warnings", 1, "verified"),
    ] {
        let (status, report) = folder.json(&format!("resverify {files}"));
        assert_eq!((status, &report["verdict"]), (code, &json!(verdict)), "{files}");
    }
}

#[test]
fn wrong_calls_exit_with_2() {
    let folder = folder();
    for flags in [
        "",
        "check",
        "good.anf --jobs 0",
        "good.anf --rlimit 0",
        "good.anf --timeout nan",
        "good.anf --format xml",
        "--rlimit 5 check good.anf",
        "erase good.anf --to c",
        "run good.anf --format sarif",
        "--watch -",
        "good.anf --watch --dump-smt out",
        "fmt",
        "explain nothing",
        "completions sh",
    ] {
        let done = folder.run(&format!("resverify {flags}"));
        assert!(done.code == 2 && done.out.is_empty() && !done.err.is_empty(), "{flags}: {done:?}");
    }
}

#[test]
fn formats_and_colour() {
    let folder = folder();
    let short = folder.run("resverify --format short check bad.anf").out;
    assert!(short.starts_with("bad.anf:2:10: error[division]: "), "{short}");
    let human = folder.run("resverify bad.anf").out;
    assert!(human.contains("return 1 / n;") && human.contains("n = 0"), "{human}");
    assert!(!human.contains('\x1b'));
    assert!(folder.run("NO_COLOR=1 resverify bad.anf --color always").out.contains('\x1b'));
}

#[test]
fn verbose_times_go_to_standard_error() {
    let folder = folder();
    let (quiet, verbose) = (folder.run("resverify good.anf"), folder.run("resverify -v good.anf"));
    assert_eq!((&quiet.out, &*quiet.err), (&verbose.out, ""));
    assert!(verbose.err.contains("good.anf") && verbose.err.contains("time.busy"), "{verbose:?}");
}

#[test]
fn the_printed_command_replays_a_counterexample() {
    let folder = Folder::with(&[(
        "-it's \x1b.anf",
        "extern fn roll() -> (n: int, ok: bool);
         fn go'(user: str) requires user == \"o'$hara\\n\" {
           let (n, ok) = roll();
           let (m, denied) = enable(init(), {fromstr(user): 2});
           if n == 3 && ok { consume(assertAtLeast(m, {fromstr(user): 1})); } else { consume(m); }
         }",
    )]);
    let report = folder.run("resverify -- *.anf").out;
    let command = report.lines().find_map(|line| line.strip_prefix("  replay: "));
    let (code, run) = folder.json(command.unwrap_or_else(|| panic!("{report}")));
    assert_eq!((code, &run["trap"]["code"]), (1, &json!("resource")), "{report}");
}

#[test]
fn a_folder_means_the_programs_under_it_in_order() {
    let folder = Folder::with(&[("d/z.anf", ""), ("d/a/B.ANF", ""), ("d/notes.txt", "?")]);
    let (code, report) = folder.json("ln -s .. d/a/loop; mkfifo d/pipe.anf; resverify d");
    let paths: Vec<_> = report["files"].as_array().unwrap().iter().map(|f| &f["path"]).collect();
    assert_eq!((code, paths), (0, vec![&json!("d/a/B.ANF"), &json!("d/z.anf")]));
}

#[test]
fn what_is_no_program_is_invalid_with_a_reason() {
    let folder = Folder::with(&[("a.Shape", "?"), ("a.shy", ""), ("empty/a.txt", "")]);
    folder.write("latin.anf", b"\n// caf\xe9");
    for (path, code, reason) in [
        ("a.Shape", "syntax", "expected"),
        ("a.shy", "syntax", "no procedure"),
        ("empty/a.txt", "io", "does not tell its language"),
        ("empty", "io", "no program under"),
        ("chek", "io", "cannot read `chek`"),
        ("latin.anf", "encoding", "0xE9"),
    ] {
        let (status, report) = folder.json(&format!("resverify {path}"));
        assert_eq!((status, first_code(&report)), (2, code), "{path}");
        assert!(report.to_string().contains(reason), "{report}");
    }
}

#[test]
fn each_file_has_its_own_dumps() {
    let folder = Folder::with(&[("a/x.anf", GOOD), ("b/x.anf", GOOD)]);
    assert_eq!(folder.run("resverify a b --dump-smt out").code, 0);
    for name in ["out/1-x", "out/2-x"] {
        assert!(fs::read_dir(folder.path(name)).unwrap().count() > 0);
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = folder();
    folder.write("loop.anf", "extern fn tick(); fn main() { while true { tick(); } }");
    for line in [
        "resverify good.anf",
        "resverify good.anf --watch",
        "resverify bad.anf --format sarif",
        "resverify lower good.anf",
        "resverify run loop.anf",
        "resverify erase good.anf",
        "resverify certify good.anf -o -",
        "resverify infer good.anf",
        "resverify fmt - < good.anf",
        "resverify fmt --check good.anf",
        "resverify explain",
        "resverify completions bash",
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let done = folder.shell(line).stdout(closed).output().unwrap();
        assert_eq!((done.status.code(), &done.stderr[..]), (Some(141), &[][..]), "{line}");
    }
}

#[test]
fn erase_writes_a_program_that_makes_the_same_calls() {
    let folder = folder();
    assert_eq!(
        folder.json("resverify erase good.anf --to anf -o out.anf").1["verdict"],
        "verified"
    );
    let erased = fs::read_to_string(folder.path("out.anf")).unwrap();
    assert!(erased.contains("request") && !erased.contains("assertAtLeast"), "{erased}");
    assert_eq!(folder.run("resverify erase good.anf").out, erased);
    let appended = "echo first > log; resverify erase good.anf -o /dev/stdout >> log; cat log";
    assert_eq!(folder.run(appended).out, format!("first\n{erased}"));
    for flags in ["--args [2]", "--args [2] --policy deny"] {
        let run = |file| folder.json(&format!("set -f; resverify run {file} {flags}"));
        assert_eq!(run("out.anf"), run("good.anf"));
    }
}

#[test]
fn erase_refuses_without_touching_any_file() {
    let folder = folder();
    folder.write("out.anf", "mine");
    for (line, code) in [
        ("resverify erase bad.anf -o out.anf", 1),
        ("resverify erase broken.anf -o out.anf", 2),
        ("resverify erase open.anf --rlimit 1000 -o out.anf", 3),
        ("resverify erase vacuous.anf --deny-warnings -o out.anf", 1),
        ("resverify erase bad.anf", 1),
        ("resverify erase good.anf -o ./good.anf", 2),
        ("resverify erase - -o good.anf < good.anf", 2),
        ("ln -s good.anf link.anf; resverify erase good.anf -o link.anf", 2),
        ("resverify erase good.anf -o nowhere/out.anf", 2),
    ] {
        let done = folder.run(line);
        assert!(
            done.code == code && done.out.is_empty() && !done.err.is_empty(),
            "{line}: {done:?}"
        );
        assert_eq!(folder.run("cat out.anf good.anf").out, format!("mine{GOOD}"));
    }
}

#[test]
fn no_output_replaces_an_imported_file() {
    let folder = Folder::with(&[("main.anf", "import \"lib/a.anf\";"), ("lib/a.anf", GOOD)]);
    for command in ["erase", "certify"] {
        let (code, report) =
            folder.json(&format!("resverify {command} main.anf -o lib/../lib/a.anf"));
        assert_eq!((code, first_code(&report)), (2, "io"));
        assert_eq!(folder.run("cat lib/a.anf").out, GOOD);
    }
}

#[test]
fn every_format_names_the_imported_file_that_is_at_fault() {
    let folder = Folder::with(&[("main.anf", "import \"lib/a.anf\";"), ("lib/a.anf", BAD)]);
    for (format, place) in [
        ("human", "lib/a.anf:2:10"),
        ("short", "lib/a.anf:2:10"),
        ("json", r#""path":"lib/a.anf","line":2,"column":10"#),
        ("sarif", r#""uri":"lib/a.anf","uriBaseId":"%SRCROOT%"},"region":{"startLine":2"#),
    ] {
        let done = folder.run(&format!("resverify main.anf --format {format}"));
        assert!(done.code == 1 && done.out.contains(place), "{done:?}");
    }
}

#[test]
fn lower_keeps_the_verdict() {
    let folder = folder();
    for (file, code) in [("good.anf", 0), ("bad.anf", 1)] {
        assert_eq!(folder.run(&format!("resverify lower {file} > core.anf")).code, 0);
        assert_eq!(folder.run("resverify core.anf").code, code);
    }
    assert_eq!(first_code(&folder.json("resverify lower broken.anf").1), "name");
}

#[test]
fn the_library_agrees_with_the_command_line() {
    let (folder, options) = (folder(), resverify::Options::new());
    let (good, bad) = (folder.path("good.anf"), folder.path("bad.anf"));
    let report = resverify::check([&bad], &options);
    assert_eq!((report.verdict(), report.has_warnings()), (resverify::Verdict::Failed, false));
    let printed = |flags| folder.run(&format!("resverify '{}' {flags}", bad.display())).out;
    assert_eq!(
        (report.to_string(), report.to_json() + "\n"),
        (printed(""), printed("--format json"))
    );
    assert_eq!(
        resverify::erase(&good, &options).unwrap(),
        folder.run("resverify erase good.anf").out
    );
    assert_eq!(resverify::lower(&bad).unwrap(), folder.run("resverify lower bad.anf").out);
    assert_eq!(resverify::erase(&bad, &options).unwrap_err().verdict(), resverify::Verdict::Failed);
}

const MANUAL: &str = include_str!("../docs/command-line.md");

#[test]
fn the_manual_lists_every_code() {
    let section = MANUAL.split("\n## ").find(|section| section.starts_with("Codes")).unwrap();
    let listed: Vec<_> = section.lines().filter(|line| line.starts_with("| `")).collect();
    let row = |code: &Code| format!("| `{code}` | {} | {} |", code.verdict(), code.meaning());
    assert_eq!(listed, Code::ALL.iter().map(row).collect::<Vec<_>>());
}

#[test]
fn the_manual_lists_every_flag() {
    let help = folder()
        .run("for command in check run erase lower infer fmt; do resverify $command -h; done");
    let flags = help.out.split([' ', ',', '.', '\n']).filter(|word| word.starts_with("--"));
    let missing: Vec<_> = flags.filter(|flag| !MANUAL.contains(&format!("`{flag}"))).collect();
    assert!(help.out.contains("--fuel") && missing.is_empty(), "{missing:?}");
}
