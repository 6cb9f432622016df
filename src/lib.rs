//! Proves, before a program runs, that it spends only the resources that it was granted.
//!
//! ```
//! use resverify::{Options, Verdict};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("half.anf");
//! std::fs::write(&path, "fn half(n: int) -> (h: int) ensures h + h <= n { return n / 2; }")?;
//!
//! let report = resverify::check([&path], &Options::new());
//! assert_eq!(report.verdict(), Verdict::Verified, "{report}");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! Paths mean what they do on the command line. Each call works on a thread of its own, so it
//! needs little of the caller's stack.

#![warn(missing_docs)]

mod cargo;
#[doc(hidden)]
pub mod cli;
mod files;
mod languages;
mod options;
mod pipeline;
mod report;
mod worker;

use std::path::{Path, PathBuf};

pub use options::Options;
pub use report::{Report, Verdict};
use worker::with_large_stack;

/// Verifies the files at `paths`, and those under any that is a folder.
pub fn check(paths: impl IntoIterator<Item = impl AsRef<Path>>, options: &Options) -> Report {
    let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
    let inputs = files::expand(&paths);
    with_large_stack(|| Report::new(pipeline::check_each(&inputs, options).collect()))
}

/// Verifies a program, and gives its text in core form without managers.
///
/// # Errors
///
/// The report, if its verdict is not [`Verdict::Verified`].
pub fn erase(path: impl AsRef<Path>, options: &Options) -> Result<String, Report> {
    let path = path.as_ref();
    with_large_stack(|| text_or_report(pipeline::erase(path, options)))
}

/// Verifies a program, and gives it as one Rust module with no dependencies.
///
/// The module has a trait `Host` for the host functions and the policy, and a function for each
/// entry that takes no manager and no keyed object.
///
/// # Errors
///
/// The report, if its verdict is not [`Verdict::Verified`].
pub fn erase_to_rust(path: impl AsRef<Path>, options: &Options) -> Result<String, Report> {
    let path = path.as_ref();
    with_large_stack(|| text_or_report(pipeline::erase_to_rust(path, options)))
}

/// For a build script: verifies `NAME.anf`, and writes what [`erase_to_rust`] gives to `NAME.rs`
/// in Cargo's `OUT_DIR`.
///
/// It has Cargo show the warnings, and run the script again when the file or one that it imports
/// changes.
///
/// ```no_run
/// fn main() -> Result<(), resverify::Report> {
///     resverify::build("src/mail.anf", &resverify::Options::new())
/// }
/// ```
///
/// The crate then has `mod mail { include!(concat!(env!("OUT_DIR"), "/mail.rs")); }`.
///
/// # Errors
///
/// The report, if its verdict is not [`Verdict::Verified`] or the module cannot be written.
pub fn build(path: impl AsRef<Path>, options: &Options) -> Result<(), Report> {
    let path = path.as_ref();
    let made = with_large_stack(|| pipeline::erase_to_rust(path, options));
    print!("{}", cargo::directives(&made.report));
    text_or_report(cargo::write_module(path, made)).map(drop)
}

/// Verifies a program, and gives the certificate that `resverify-check` accepts for it.
///
/// # Errors
///
/// The report, if its verdict is not [`Verdict::Verified`] or a proof cannot be written out.
pub fn certify(path: impl AsRef<Path>, options: &Options) -> Result<String, Report> {
    let path = path.as_ref();
    with_large_stack(|| text_or_report(pipeline::certify(path, options)))
}

/// Gives the text of a program in core form, without verifying it.
///
/// # Errors
///
/// A report of why the file is no program.
pub fn lower(path: impl AsRef<Path>) -> Result<String, Report> {
    let path = path.as_ref();
    with_large_stack(|| text_or_report(pipeline::lower(path)))
}

fn text_or_report(made: pipeline::Made<String>) -> Result<String, Report> {
    made.product.ok_or_else(|| Report::new(vec![made.report]))
}
