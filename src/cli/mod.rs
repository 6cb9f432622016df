//! The `resverify` program. No part of the library's interface.

mod args;
mod check;
mod explain;
mod fmt;
mod infer;
#[cfg(unix)]
mod interrupt;
mod make;
mod progress;
mod run;
mod serve;
mod terminal;
mod watch;

use std::panic;
use std::process::ExitCode;
use std::sync::OnceLock;

use diagnostics::{FileReport, Verdict, printable};

use crate::worker;
use args::Command;
use terminal::{Stream, Unwritable};

const INTERNAL_ERROR: u8 = 70;

/// An exit code, unless the output failed first.
type Status = Result<u8, Unwritable>;

pub fn main() -> ExitCode {
    let code = without_panics(|| {
        let (command, style) = args::parse();
        style.start_tracing();
        #[cfg(unix)]
        interrupt::end_tidily();
        let status = worker::with_large_stack(|| match &command {
            Command::Check(args) if args.watch => watch::watch(args, &style),
            Command::Check(args) => check::check(args, &style),
            Command::Fmt(args) => fmt::fmt(args, &style),
            Command::Explain(args) => explain::explain(args, &style),
            Command::Completions(args) => completions(args.shell),
            Command::Run(args) => run::run(args, &style),
            Command::Infer(args) => infer::infer(args, &style),
            Command::Erase(args) => make::erase(args, &style),
            Command::Lsp(args) => Ok(serve::serve(args)),
            Command::Certify(args) => make::certify(args, &style),
            Command::Lower(args) => make::lower(args, &style),
        });
        status.unwrap_or_else(|unwritable| unwritable.exit_code)
    });
    #[cfg(unix)]
    if worker::has_abandoned() {
        interrupt::exit_at_once(code);
    }
    ExitCode::from(code)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_the_worker_is_no_verdict() {
        let code = without_panics(|| worker::with_large_stack(|| panic!("broken")));
        drop(panic::take_hook());
        assert_eq!(code, 70);
    }
}
