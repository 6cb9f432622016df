//! Says what to install where there is no libz3, which the linker would only find out much later.

use std::env;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

const ADVICE: &str = "\
resverify needs the library of the Z3 solver, and the linker finds no libz3. Install it:

    Debian, Ubuntu   sudo apt install libz3-dev
    Fedora           sudo dnf install z3-devel
    Arch             sudo pacman -S z3
    macOS            brew install z3 pkg-config

Or have Cargo get one, with a feature of the resverify crate:

    --features gh-release   downloads a release of Z3
    --features vendored     builds Z3, which needs CMake and a C++ compiler

If you have libz3 elsewhere, set Z3_LIBRARY_PATH_OVERRIDE to its folder.
If it is linked in some other way, set RESVERIFY_SKIP_Z3_CHECK=1.";

/// With any of these, Z3 comes from elsewhere or nothing is linked.
const EXCUSES: [&str; 4] =
    ["CARGO_FEATURE_VENDORED", "CARGO_FEATURE_GH_RELEASE", "DOCS_RS", "RESVERIFY_SKIP_Z3_CHECK"];

fn main() -> ExitCode {
    println!("cargo:rerun-if-changed=build.rs");
    let is_excused = EXCUSES.iter().any(|name| env::var_os(name).is_some());
    let is_registered =
        || pkg_config::Config::new().cargo_metadata(false).env_metadata(false).probe("z3").is_ok();
    let is_msvc = env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|it| it == "msvc");
    let library = if is_msvc { "-llibz3" } else { "-lz3" };
    // Where not even an empty program links, Z3 is not what is missing.
    if is_excused || is_registered() || links(&[library]) || !links(&[]) {
        return ExitCode::SUCCESS;
    }
    eprintln!("{ADVICE}");
    ExitCode::FAILURE
}

/// Whether an empty program links with `libraries`, under the settings of this build.
fn links(libraries: &[&str]) -> bool {
    let folder = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    let source = folder.join("probe.rs");
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.arg(&source).arg("--out-dir").arg(&folder).args(["--cap-lints", "allow"]).args(libraries);
    let settings = [
        ("TARGET", "--target="),
        ("RUSTC_LINKER", "-Clinker="),
        ("Z3_LIBRARY_PATH_OVERRIDE", "-Lnative="),
    ];
    for (variable, flag) in settings {
        rustc.args(env::var(variable).map(|value| format!("{flag}{value}")));
    }
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    rustc.args(flags.split_terminator('\x1f'));
    std::fs::write(&source, "fn main() {}").is_ok()
        && rustc.output().is_ok_and(|output| output.status.success())
}
