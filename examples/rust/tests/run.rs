//! The program that the build script has verified runs.

use std::path::Path;
use std::process::{Command, Output};

fn run(args: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_resverify-example")).args(args).output().expect("the example")
}

#[test]
fn it_sends_only_what_the_policy_grants() {
    let printed = run(&["hello", "ann", "bob", "cy"]).stdout;
    assert_eq!(String::from_utf8_lossy(&printed), "to ann: hello\nto bob: hello\nsent 2 of 3\n");
}

#[test]
fn it_refuses_arguments_that_break_the_requires() {
    let Output { status, stdout, stderr } = run(&["", "ann"]);
    assert!(!status.success() && stdout.is_empty());
    let said = String::from_utf8_lossy(&stderr);
    assert_eq!(said, "the arguments of `send_all` break `requires text != \"\"`\n");
}

#[test]
fn cargo_is_told_to_watch_the_program_and_its_import() {
    let told =
        std::fs::read_to_string(Path::new(env!("OUT_DIR")).with_file_name("output")).unwrap();
    for file in ["src/mailing.anf", "src/quota.anf"] {
        assert!(told.contains(&format!("cargo:rerun-if-changed={file}\n")), "{told}");
    }
}
