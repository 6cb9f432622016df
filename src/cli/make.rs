//! `resverify erase`, `certify` and `lower`: the commands that make a text of a program.

use std::path::Path;

use diagnostics::{Code, Diagnostic, FileReport};

use super::args::{Certify, Erase, Lower, Proof, Style, Target};
use super::progress::Bar;
use super::terminal::Stream;
use super::{Status, exit_code};
use crate::pipeline::{self, Made};
use crate::{Options, files};

pub fn erase(args: &Erase, style: &Style) -> Status {
    let make = match args.to {
        Target::Anf => pipeline::erase,
        Target::Rust => pipeline::erase_to_rust,
    };
    prove_and_deliver(make, &args.file, args.output.as_deref(), &args.proof, style)
}

pub fn certify(args: &Certify, style: &Style) -> Status {
    prove_and_deliver(pipeline::certify, &args.file, Some(&args.output), &args.proof, style)
}

pub fn lower(args: &Lower, style: &Style) -> Status {
    deliver(pipeline::lower(&args.file), None, false, style)
}

fn prove_and_deliver(
    make: fn(&Path, &Options) -> Made<String>,
    input: &Path,
    output: Option<&Path>,
    proof: &Proof,
    style: &Style,
) -> Status {
    let _bar = Bar::start(1, style);
    let output = output.filter(|path| !files::is_standard_input(path));
    let made = unless_it_replaces(input, output, || make(input, &proof.options()));
    deliver(made, output, proof.deny_warnings, style)
}

fn unless_it_replaces(
    input: &Path,
    output: Option<&Path>,
    make: impl FnOnce() -> Made<String>,
) -> Made<String> {
    let refusal = |what: &str| {
        Diagnostic::unplaced(Code::Io, format!("the output would replace {what}"))
            .hint("give `-o` another file")
    };
    if output.is_some_and(|output| is_same_file(output, input)) {
        let report = FileReport::of_fault(files::name(input), refusal("the input"));
        return Made { report, product: None };
    }
    let Made { mut report, product } = make();
    let Some(file) = output.and_then(|output| report.sources.find(output)) else {
        return Made { report, product };
    };
    let imported = format!("`{}`, which the program imports", report.sources[file].path);
    report.findings.diagnostics.push(refusal(&imported));
    Made { report, product: None }
}

/// A hard link needs no care: writing replaces the link, and leaves the input as it is.
fn is_same_file(output: &Path, input: &Path) -> bool {
    let input = if files::is_standard_input(input) { Path::new("/dev/stdin") } else { input };
    let both = output.canonicalize().ok().zip(input.canonicalize().ok());
    both.is_some_and(|(output, input)| output == input && input.is_file())
}

/// Writes what was made to `output` or to standard output, or tells why there is none.
fn deliver(
    made: Made<String>,
    output: Option<&Path>,
    deny_warnings: bool,
    style: &Style,
) -> Status {
    let Made { mut report, product } = made;
    let code = |report: &FileReport| exit_code(std::slice::from_ref(report), deny_warnings);
    match (product.filter(|_| code(&report) == 0), output) {
        (None, _) => style.print_aside(&report)?,
        (Some(text), None) => {
            if !report.findings.diagnostics.is_empty() {
                style.print_report(Stream::Err, &report)?;
            }
            Stream::Out.print(&text)?;
        }
        (Some(text), Some(path)) => {
            if let Err(fault) = files::write(path, text) {
                report.findings.diagnostics.push(*fault);
            }
            style.print_aside(&report)?;
        }
    }
    Ok(code(&report))
}
