//! What a build script tells Cargo, and where it writes.

use std::collections::BTreeSet;
use std::path::Path;

use diagnostics::{Code, Diagnostic, FileReport, Severity, render};

use crate::files;
use crate::pipeline::Made;

/// The lines that name the program's files and show its warnings.
pub fn directives(report: &FileReport) -> String {
    // A link that is pointed elsewhere changes under its own name alone.
    let read =
        report.sources.iter().flat_map(|(_, it)| [Some(Path::new(&it.path)), it.real_path()]);
    let paths = read.flatten().filter(|path| path.exists()).chain(report.sources.missing());
    let watched: BTreeSet<_> = paths.map(within_one_line).collect();
    let watched = watched.iter().map(|path| format!("cargo:rerun-if-changed={path}\n"));

    let is_warning = |found: &&Diagnostic| found.code.severity() == Severity::Warning;
    let warnings = report.findings.diagnostics.iter().filter(is_warning);
    let shown =
        |found| format!("cargo:warning={}\n", render::line(report, found, false).trim_end());
    watched.chain(warnings.map(shown)).collect()
}

/// `path`, or the nearest folder around it whose name Cargo reads as it is.
fn within_one_line(path: &Path) -> &str {
    let is_plain = |name: &&str| !name.is_empty() && name.trim() == *name && !name.contains('\n');
    path.ancestors().filter_map(Path::to_str).find(is_plain).unwrap_or(".")
}

/// Writes the module that was `made` of the file at `path`, or adds to the report why it cannot.
pub fn write_module(path: &Path, Made { mut report, product }: Made<String>) -> Made<String> {
    let product = product.filter(|module| {
        write(path, module).map_err(|fault| report.findings.diagnostics.push(*fault)).is_ok()
    });
    Made { report, product }
}

fn write(path: &Path, module: &str) -> Result<(), Box<Diagnostic>> {
    let folder = std::env::var_os("OUT_DIR").ok_or_else(|| {
        Diagnostic::unplaced(Code::Io, "`OUT_DIR` is not set, so this is no build script").hint(
            "call `resverify::build` from `build.rs`; `resverify::erase_to_rust` gives the text",
        )
    })?;
    let output = Path::new(&folder).join(path.file_name().unwrap_or_default()).with_extension("rs");
    files::write(&output, module)
}
