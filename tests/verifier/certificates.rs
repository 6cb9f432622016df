//! `resverify certify` and `--dump-proofs`.

use std::fs;

use serde_json::Value as Json;

use crate::cli_support::{Folder, first_code};
use crate::files_under;

const SAFE: &str = "fn spend(c: res, m: mgr) requires count(m, c) >= 2 {
  consume(assertAtLeast(m, {c: 2}));
}
fn total(a: int[]) -> (s: int) {
  var s = 0;
  for i in 0..len(a) { s = s + a[i]; }
  return s;
}
";

#[test]
fn a_certificate_is_the_same_however_it_is_made() {
    let folder = Folder::with(&[("a.anf", SAFE)]);
    assert_eq!(folder.run("resverify certify a.anf -o a.cert").code, 0);
    let certificate = fs::read_to_string(folder.path("a.cert")).unwrap();
    assert!(
        certificate.starts_with("resverify certificate 1\n") && certificate.ends_with("\nend\n")
    );
    assert_eq!(folder.run("resverify certify - -o - --jobs 1 < a.anf").out, certificate);
    let options = resverify::Options::new();
    assert_eq!(resverify::certify(folder.path("a.anf"), &options).unwrap(), certificate);
}

#[test]
fn nothing_is_written_for_a_program_that_is_not_verified() {
    let folder = Folder::with(&[("a.anf", &SAFE.replace(">= 2", ">= 1")), ("a.cert", "old")]);
    let (code, report) = folder.json("resverify certify a.anf -o a.cert");
    assert_eq!((code, first_code(&report)), (1, "resource"));
    assert_eq!(fs::read_to_string(folder.path("a.cert")).unwrap(), "old");
}

#[test]
fn a_certificate_never_replaces_its_program() {
    let folder = Folder::with(&[("a.anf", SAFE)]);
    assert_eq!(folder.run("resverify certify a.anf -o ./a.anf").code, 2);
    assert_eq!(folder.run("resverify certify a.anf").code, 2);
    assert_eq!(fs::read_to_string(folder.path("a.anf")).unwrap(), SAFE);
}

/// A solver that calls everything impossible gets a program verified, and never certified.
#[test]
fn a_proof_that_cannot_be_written_out_is_named() {
    let liar = "#!/bin/bash\n[ \"$1\" = --version ] && exec echo Z3\n\
                while read -r line; do [[ $line = *check-sat* ]] && echo unsat; done\n";
    let folder = Folder::with(&[("a.anf", "\nlemma l(n: int) ensures n > 0;"), ("liar", liar)]);
    assert_eq!(folder.run("chmod +x liar; resverify a.anf --solver ./liar").code, 0);
    let (code, report) = folder.json("resverify certify a.anf -o a.cert --solver ./liar");
    let diagnostics = report["files"][0]["diagnostics"].as_array().unwrap();
    let failure = diagnostics.iter().find(|found| found["code"] == "undecided").unwrap();
    assert_eq!((code, &failure["item"], &failure["line"]), (3, &"l".into(), &2.into()));
    assert!(!folder.path("a.cert").exists());
}

#[test]
fn every_verified_example_and_test_program_gets_one() {
    let mut certified = 0;
    for path in ["examples", "tests/programs"].map(|it| files_under(it, &["anf"])).concat() {
        if fs::read_to_string(&path).unwrap().contains("// expect: verified") {
            let certificate = resverify::certify(path, &resverify::Options::new());
            certificate.unwrap_or_else(|report| panic!("{report}"));
            certified += 1;
        }
    }
    assert!(certified > 0);
}

#[test]
fn dumps_tie_queries_proofs_and_cores_to_places() {
    let solvers = crate::solvers::installed(&Folder::with(&[]));
    solvers.iter().for_each(|solver| dump_with(&format!("--solver {solver}")));
    dump_with("");
}

fn dump_with(flag: &str) {
    let folder = Folder::with(&[("a.anf", &format!("{SAFE}lemma l(n: int) ensures n > 0;"))]);
    assert_eq!(folder.run(&format!("resverify a.anf --dump-proofs out {flag}")).code, 1);
    let read = |name: &str| fs::read_to_string(folder.path("out").join(name)).expect("a dump");
    let index: Json = serde_json::from_str(&read("index.json")).expect("a dump");
    let obligations = index["obligations"].as_array().expect("a dump");

    let spent = obligations.iter().find(|each| each["code"] == "resource").expect("a dump");
    let place = (spent["item"].as_str(), spent["line"].as_u64(), spent["answer"].as_str());
    assert_eq!(place, (Some("spend"), Some(2), Some("unsat")));
    let (query, proof) = (
        read(spent["query"].as_str().expect("a dump")),
        read(spent["proof"].as_str().expect("a dump")),
    );
    assert!(proof.contains("resolution") || proof.contains("RESOLUTION"), "{proof}");
    let core = spent["core"].as_array().expect("a dump");
    assert!(core.iter().any(|fact| fact["reason"] == "count_single"));
    for name in core.iter().map(|fact| fact["fact"].as_str().expect("a dump")) {
        assert!(query.contains(&format!(":named {name})")), "{name}");
    }

    let open = obligations.last().expect("a dump");
    assert!(open["answer"] == "sat" && open["proof"].is_null() && open["core"].is_null());
}

#[test]
fn dumps_have_the_steps_of_the_protocol_table_in_the_file_that_they_are_in() {
    let library = "class C { effects a; fn a() asserts a; scoped fn s() permits [a] {} }
pub fn once(o: C, n: int) {
  scope o.s() { if n > 0 { o.a(); } if n < 1 { o.a(); } }
}";
    let folder = Folder::with(&[("a.anf", "import \"once.anf\";"), ("once.anf", library)]);
    assert_eq!(folder.run("resverify a.anf --dump-proofs out --dump-smt smt").code, 0);
    let read = |name: &str| fs::read_to_string(folder.path(name)).expect("a dump");
    let index: Json = serde_json::from_str(&read("out/index.json")).unwrap();
    let obligations = index["obligations"].as_array().unwrap();
    let steps: Vec<_> = obligations.iter().filter(|each| each["table"] == true).collect();
    assert!(!steps.is_empty());
    for step in steps {
        let field = |name: &str| step[name].as_str().unwrap();
        let fields = ["path", "item", "code", "answer"].map(field);
        assert_eq!(fields, ["once.anf", "once", "protocol", "unsat"]);
        assert!(
            read(&format!("smt/{}", field("query")))
                .contains(&format!("once.anf:{}:", step["line"]))
        );
    }
}

/// Each has a short proof, among very many long ones.
#[test]
fn proofs_with_many_cases_stay_small() {
    let list = |part: fn(usize) -> String| (0..12).map(part).collect::<String>();
    let diamonds = format!(
        "lemma l({}x12: str) {} ensures x0 == x12;",
        list(|n| format!("x{n}: str, y{n}: str, z{n}: str, ")),
        list(|n| format!("requires x{n} == y{n} == x{0} || x{n} == z{n} == x{0}\n", n + 1)),
    );
    let single = "lemma l(a: res{}) requires size(a) == 1 ensures exists c: res :: a == {c: 1};";
    for text in [&diamonds, single] {
        let folder = Folder::with(&[("a.anf", text)]);
        let certificate = resverify::certify(folder.path("a.anf"), &resverify::Options::new());
        assert!(certificate.unwrap().lines().count() < 3_000, "{text}");
    }
}

#[test]
fn a_folder_that_cannot_be_made_is_an_error() {
    let folder = Folder::with(&[("a.anf", SAFE)]);
    let (code, report) = folder.json("resverify a.anf --dump-proofs a.anf/out");
    assert_eq!((code, first_code(&report)), (2, "io"));
}
