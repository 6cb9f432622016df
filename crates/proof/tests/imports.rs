//! `resverify-check` on a program in several files.

use std::fs;
use std::process::Command;

const LIBRARY: &str = include_str!("golden/managers.anf");
const CERTIFICATE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden/managers.cert");

#[test]
fn a_certificate_covers_every_file_wherever_they_lie() {
    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name);
    let check = |main| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_resverify-check"));
        command.arg(path(main)).arg(CERTIFICATE).output().unwrap().status.code()
    };
    fs::create_dir_all(path("app/lib")).unwrap();
    fs::write(path("app/main.anf"), "import \"lib/managers.anf\";").unwrap();
    fs::write(path("app/lib/managers.anf"), LIBRARY).unwrap();
    assert_eq!(check("app/main.anf"), Some(0));

    fs::rename(path("app"), path("moved")).unwrap();
    assert_eq!(check("moved/main.anf"), Some(0));

    let weakened = LIBRARY.replace("requires ", "requires true || ");
    for changed in [weakened, format!("{LIBRARY}fn extra(n: int) {{ assert n > 0; }}")] {
        fs::write(path("moved/lib/managers.anf"), changed).unwrap();
        assert_eq!(check("moved/main.anf"), Some(1));
    }
    fs::remove_file(path("moved/lib/managers.anf")).unwrap();
    assert_eq!(check("moved/main.anf"), Some(1));
}
