//! The `resverify` program. No part of the library's interface.

mod args;
mod certify;
mod erase;
mod explain;
mod fmt;
mod infer;
#[cfg(unix)]
mod interrupt;
pub(crate) mod progress;
mod run;
mod run_shape;
mod setup;
mod terminal;
mod watch;

use std::panic;
use std::path::Path;
use std::process::ExitCode;
use std::sync::OnceLock;

use diagnostics::{Code, Diagnostic, FileReport, Verdict, printable};

use crate::files::{self, Language};
use crate::pipeline::{self, Made};
use args::{Check, Command, Style};
use terminal::{Stream, Unwritable};

const INTERNAL_ERROR: u8 = 70;

/// An exit code, unless the output failed first.
type Status = Result<u8, Unwritable>;

pub fn main() -> ExitCode {
    ExitCode::from(without_panics(|| {
        let (command, style) = args::parse();
        style.start_tracing();
        #[cfg(unix)]
        interrupt::end_tidily();
        let proves = matches!(command, Command::Erase(_) | Command::Certify(_) | Command::Infer(_));
        let _bar = proves.then(|| progress::Bar::start(1, &style));
        let status = pipeline::with_large_stack(|| match &command {
            Command::Check(args) if args.watch => watch::watch(args, &style),
            Command::Check(args) => check(args, &style),
            Command::Fmt(args) => fmt::fmt(args, &style),
            Command::Explain(args) => explain::explain(args, &style),
            Command::Completions(args) => completions(args.shell),
            Command::Run(args) if Language::of(&args.file) == Some(Language::Shape) => {
                run_shape::run(args, &style)
            }
            Command::Run(args) => run::run(args, &style),
            Command::Infer(args) => infer::infer(args, &style),
            Command::Erase(args) => erase::erase(args, &style),
            Command::Lsp(args) => Ok(lsp::serve(args.proof.options().settings)),
            Command::Certify(args) => certify::certify(args, &style),
            Command::Lower(args) => deliver(pipeline::lower(&args.file), None, false, &style),
        });
        status.unwrap_or_else(|unwritable| unwritable.exit_code)
    }))
}

/// Turns a panic into a short message, and an exit code that is no verdict.
fn without_panics(work: fn() -> u8) -> u8 {
    static CAUSE: OnceLock<String> = OnceLock::new();
    panic::set_hook(Box::new(|cause| _ = CAUSE.set(cause.to_string().replace('\n', " "))));
    panic::catch_unwind(work).unwrap_or_else(|_| {
        let cause = printable(CAUSE.get().map_or("", String::as_str));
        let advice = "This is a fault in resverify, and says nothing about your program.";
        _ = Stream::Err.print(&format!("internal error: {cause}\n{advice}\n"));
        INTERNAL_ERROR
    })
}

fn check(args: &Check, style: &Style) -> Status {
    let reports = match misspelt_command(args) {
        Some(report) => {
            style.print_part(&report)?;
            vec![report]
        }
        None => check_each(args, style)?,
    };
    style.print_whole(Stream::Out, &reports)?;
    Ok(exit_code(&reports, args.proof.deny_warnings))
}

fn check_each(args: &Check, style: &Style) -> Result<Vec<FileReport>, Unwritable> {
    let (options, inputs) = (args.options(), files::expand(&args.files));
    let bar = progress::Bar::start(inputs.len(), style);
    let (mut pending, mut reports) = (pipeline::check_each(&args.files, &options), Vec::new());
    loop {
        inputs.get(reports.len()).inspect(|next| bar.file(reports.len(), &next.path));
        let Some(report) = pending.next() else { return Ok(reports) };
        style.print_part(&report)?;
        reports.push(report);
    }
}

/// The report on `chek` in `resverify chek a.anf`, which is taken for a file.
fn misspelt_command(args: &Check) -> Option<FileReport> {
    let word = args.files.first()?;
    let hint = args::meant_command(word)?;
    let fault = files::language(word).err()?;
    Some(FileReport::of_fault(files::name(word), fault.hint(hint)))
}

fn completions(shell: clap_complete::Shell) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut args::grammar(), "resverify", &mut script);
    Stream::Out.write(&script).map(|()| 0)
}

fn exit_code(reports: &[FileReport], deny_warnings: bool) -> u8 {
    let denied = deny_warnings && reports.iter().any(|report| report.findings.warnings() > 0);
    let at_best = if denied { Verdict::Failed } else { Verdict::Verified };
    FileReport::overall(reports).max(at_best).exit_code()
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
            if let Err(error) = diagnostics::write_atomically(path, text) {
                let fault = Diagnostic::io("write", &files::name(path), &error);
                report.findings.diagnostics.push(fault);
            }
            style.print_aside(&report)?;
        }
    }
    Ok(code(&report))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_the_worker_is_no_verdict() {
        let code = without_panics(|| pipeline::with_large_stack(|| panic!("broken")));
        drop(panic::take_hook());
        assert_eq!(code, 70);
    }
}
