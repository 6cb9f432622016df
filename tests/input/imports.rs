//! Programs in several files, through the command line.

use std::fs;

use crate::cli_support::Folder;

const MAIN: &str = r#"import "lib/quota.anf";

fn main(n: int) -> (sent: int) requires n >= 0 {
  let (m, denied) = enable(init(), {fromstr("sms"): n});
  var held = m;
  if denied == {} {
    for i in 0..n { held = spend(held); }
  }
  consume(held);
  return n;
}
"#;

const QUOTA: &str = r#"import "host.anf";

fn spend(m: mgr) -> (rest: mgr) {
  let (rest, one) = split(m, {fromstr("sms"): 1});
  consume(assertAtLeast(one, {fromstr("sms"): 1}));
  send();
  return rest;
}
"#;

fn project(quota: &str) -> Folder {
    let host = "extern fn send();";
    Folder::with(&[
        ("app/main.anf", MAIN),
        ("app/lib/quota.anf", quota),
        ("app/lib/host.anf", host),
    ])
}

fn overspending() -> String {
    QUOTA.replace("1}));", "2}));")
}

fn read(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path(name)).expect("a file")
}

#[test]
fn every_command_sees_every_file() {
    let folder = project(QUOTA);
    assert_eq!(folder.run("resverify app/main.anf").code, 0);
    assert_eq!(folder.run("cd app; resverify - < main.anf").code, 0);
    assert_eq!(folder.run("resverify - < app/main.anf").code, 2);
    let runs = [
        "resverify run app/main.anf",
        "resverify lower app/main.anf | resverify run -",
        "resverify erase app/main.anf | resverify run -",
    ];
    for run in runs {
        let done = folder.run(&format!("{run} --args [2] --policy grant"));
        assert_eq!(done.out, "send()\nsend()\nreturned sent = 2\n", "{done:?}");
    }
}

#[test]
fn a_fault_in_an_imported_file_is_shown_there_and_replays() {
    let folder = project(&overspending());
    let done = folder.run("resverify app/main.anf");
    assert!(done.code == 1 && done.out.contains("app/lib/quota.anf:5:"), "{done:?}");
    let replay = done.out.lines().find_map(|line| Some(&line[line.find("resverify run")?..]));
    let again = folder.run(replay.unwrap());
    assert!(again.code == 1 && again.out.contains("app/lib/quota.anf:5:"), "{again:?}");
}

#[test]
fn a_certificate_is_that_of_the_files_as_one() {
    let folder = project(QUOTA);
    let joined = folder.run("cat app/lib/{host,quota}.anf app/main.anf | sed 's/import.*//'").out;
    folder.write("joined.anf", joined);
    let certificate = folder.run("resverify certify app/main.anf -o -");
    assert_eq!(certificate.code, 0, "{certificate:?}");
    assert_eq!(certificate.out, folder.run("resverify certify joined.anf -o -").out);
}

#[test]
fn inferred_clauses_go_to_their_own_files_in_their_own_encodings() {
    let folder = project(QUOTA);
    let legacy = [b"// caf\xe9\r\n", QUOTA.replace('\n', "\r\n").as_bytes()].concat();
    folder.write("app/lib/quota.anf", &legacy);
    let (code, report) = folder.json("resverify infer app/main.anf --write");
    assert_eq!((code, &report["files"][0]["written"]), (0, &true.into()), "{report}");
    assert_eq!(report["files"][0]["inferred"][0]["path"], "app/lib/quota.anf");

    let quota = read(&folder, "app/lib/quota.anf");
    assert!(quota.starts_with(b"// caf\xe9\r\n"));
    let quota = String::from_utf8_lossy(&quota);
    assert!(
        quota.contains("\r\n  requires") && !quota.replace("\r\n", "").contains('\n'),
        "{quota}"
    );
    assert!(String::from_utf8_lossy(&read(&folder, "app/main.anf")).contains("invariant"));
    assert_eq!(folder.run("resverify app/main.anf").code, 0);
}

#[test]
fn if_one_file_cannot_be_written_none_is() {
    let folder = project(QUOTA);
    let done = folder.run("chmod a-w app/lib/quota.anf; resverify infer app/main.anf --write");
    assert!(done.code == 2 && done.out.contains("cannot write"), "{done:?}");
    assert_eq!(read(&folder, "app/main.anf"), MAIN.as_bytes());
    assert_eq!(folder.run("ls -A app").out, "lib\nmain.anf\n");
}
