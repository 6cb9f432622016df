//! What earlier releases wrote. These files are never changed or written again, only added to: if
//! one is refused, so are certificates that users hold.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::compile;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden")
}

/// Each name with its program and its certificate.
fn golden() -> Vec<(PathBuf, String, String)> {
    let paths =
        fs::read_dir(folder()).expect("a folder").map(|entry| entry.expect("a file").path());
    let read = |path: &Path| fs::read_to_string(path).expect("a text");
    let certificates = paths.filter(|path| path.extension().is_some_and(|ending| ending == "cert"));
    certificates
        .map(|path| (path.clone(), read(&path.with_extension("anf")), read(&path)))
        .collect()
}

#[test]
fn certificates_of_earlier_releases_are_accepted() {
    for (path, program, certificate) in golden() {
        assert_eq!(
            proof::check(&compile(&program), certificate.as_bytes()).err(),
            None,
            "{path:?}"
        );
    }
}

#[test]
fn they_use_every_kind_of_line() {
    let texts: String = golden().into_iter().map(|(_, _, certificate)| certificate).collect();
    let used: BTreeSet<_> = texts.split_whitespace().collect();
    let kinds = "transparent infer requires ensures heap invariant assert prove t known assumed axiom \
                 instance witness finite def cong chain sum unit qed end \
                 summary row values locals closed open promise value claim next call";
    assert_eq!(Vec::from_iter(kinds.split(' ').filter(|kind| !used.contains(kind))), [""; 0]);
}

#[test]
fn each_axiom_keeps_its_name_its_parameters_and_its_formula() {
    let statements = |infinity| {
        theories::axioms(infinity).iter().map(move |axiom| {
            let params: Vec<_> = axiom.params.iter().map(ToString::to_string).collect();
            format!("{}({}): {:?}", axiom.name, params.join(", "), axiom.formula)
        })
    };
    let present: BTreeSet<_> = statements(false).chain(statements(true)).collect();
    let released = fs::read_to_string(folder().join("axioms.txt")).unwrap();
    let released: BTreeSet<_> = released.lines().map(str::to_owned).collect();
    let lines =
        |lines: Vec<&String>| lines.iter().map(|line| format!("\n{line}")).collect::<String>();
    let lost = lines(released.difference(&present).collect());
    assert!(lost.is_empty(), "give the new statement a new name, and restore these:{lost}");
    let new = lines(present.difference(&released).collect());
    assert!(new.is_empty(), "add these to tests/golden/axioms.txt:{new}");
}
