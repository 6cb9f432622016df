//! The ways to get a Rust module. `crates/emit` tests what is in one.

use std::{env, fs};

use resverify::{Options, Verdict};

use crate::cli_support::Folder;
use crate::{BAD, GOOD};

#[test]
fn only_a_verified_program_becomes_a_module() {
    let folder = Folder::with(&[("good.anf", GOOD), ("bad.anf", BAD)]);
    let erase = |name| resverify::erase_to_rust(folder.path(name), &Options::new());
    let module = erase("good.anf").unwrap();
    assert!(module.contains("pub fn main(_host: &mut dyn Host, n: i64)"), "{module}");
    assert_eq!(erase("bad.anf").unwrap_err().verdict(), Verdict::Failed);

    for (name, code) in [("good.anf", 0), ("bad.anf", 1)] {
        assert_eq!(folder.run(&format!("resverify erase {name} --to rust -o m.rs")).code, code);
        assert_eq!(fs::read_to_string(folder.path("m.rs")).unwrap(), module);
    }
}

/// A build script has an environment and an output of its own, so this test starts itself as one.
#[test]
fn a_build_script_tells_cargo_of_files_warnings_and_faults() {
    if let Some(program) = env::var_os("PROGRAM_TO_BUILD") {
        return println!("{:?}", resverify::build(program, &Options::new()));
    }
    let folder = Folder::with(&[
        ("bad.anf", BAD),
        ("lost.anf", "import \"missing.anf\";"),
        ("warned.anf", "import \"part.anf\";"),
        ("part.anf", "fn f(n: int) requires n < n {}"),
    ]);
    let build = |program: &str, setting: &str| {
        let line =
            format!("env {setting} PROGRAM_TO_BUILD={program} \"$TESTS\" --nocapture a_build");
        let output = folder.shell(&line).env("TESTS", env::current_exe().unwrap()).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    for (program, setting, wanted) in [
        ("bad.anf", "OUT_DIR=.", ["changed=bad.anf\n", "Err(error[division]"]),
        ("lost.anf", "OUT_DIR=.", ["missing.anf\n", "Err(error[io]"]),
        ("part.anf", "-u OUT_DIR", ["`OUT_DIR` is not set", "part.anf: invalid"]),
        ("warned.anf", "OUT_DIR=.", ["changed=part.anf\n", "cargo:warning=part.anf:1:"]),
    ] {
        let said = build(program, setting);
        assert!(wanted.iter().all(|it| said.contains(it)), "{said}");
    }
    assert_eq!(folder.run("ls *.rs").out, "warned.rs\n");
}
