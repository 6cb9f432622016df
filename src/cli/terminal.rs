//! Standard output and standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::Ordering;
use std::{env, slice};

use clap::ColorChoice;
use diagnostics::{FileReport, printable_json, render};
use serde_json::Value as Json;
use tracing::Level;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::fmt::time::uptime;

use super::args::{Format, Style};
use super::progress;

/// What a shell reports for a program that a closed pipe has ended.
const CLOSED_PIPE: u8 = 141;

#[derive(Clone, Copy)]
pub enum Stream {
    Out,
    Err,
}

/// Standard output takes no more. The reason has been given, if it needs to be.
pub struct Unwritable {
    pub exit_code: u8,
}

pub type Printed = Result<(), Unwritable>;

impl Stream {
    pub fn print(self, text: &str) -> Printed {
        self.write(text.as_bytes())
    }

    pub fn write(self, bytes: &[u8]) -> Printed {
        if let Self::Err = self {
            // There is nowhere to complain of a failure here.
            _ = progress::aside(|| io::stderr().write_all(bytes));
            return Ok(());
        }
        let mut out = io::stdout().lock();
        match progress::aside(|| out.write_all(bytes).and_then(|()| out.flush())) {
            Ok(()) => Ok(()),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                Err(Unwritable { exit_code: CLOSED_PIPE })
            }
            Err(error) => {
                Self::Err.print(&format!("error[io]: cannot write the output: {error}\n"))?;
                Err(Unwritable { exit_code: diagnostics::Verdict::Invalid.exit_code() })
            }
        }
    }

    pub fn print_json(self, json: &Json) -> Printed {
        self.print(&(printable_json(json) + "\n"))
    }

    fn is_terminal(self) -> bool {
        match self {
            Self::Out => io::stdout().is_terminal(),
            Self::Err => io::stderr().is_terminal(),
        }
    }
}

/// Whether the terminal knows no escape sequences.
pub fn is_dumb() -> bool {
    env::var_os("TERM").is_some_and(|terminal| terminal == "dumb")
}

impl Style {
    pub fn has_color(&self, stream: Stream) -> bool {
        match self.color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                stream.is_terminal()
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && !is_dumb()
            }
        }
    }

    pub fn print_report(&self, stream: Stream, report: &FileReport) -> Printed {
        match self.format {
            Format::Human => {
                let has_codes = !report.findings.diagnostics.is_empty();
                let has_helped = self.has_helped.fetch_or(has_codes, Ordering::Relaxed);
                let render = if has_helped { render::human_again } else { render::human };
                stream.print(&render(report, self.has_color(stream)))
            }
            Format::Short => stream.print(&render::short(report, self.has_color(stream))),
            Format::Json | Format::Sarif => self.print_whole(stream, slice::from_ref(report)),
        }
    }

    /// Prints one of several reports, if the format is for people.
    pub fn print_part(&self, report: &FileReport) -> Printed {
        if self.format.is_for_programs() { Ok(()) } else { self.print_report(Stream::Out, report) }
    }

    /// Prints all reports as one object, if the format is for programs.
    pub fn print_whole(&self, stream: Stream, reports: &[FileReport]) -> Printed {
        match self.format {
            Format::Human | Format::Short => Ok(()),
            Format::Json => stream.print_json(&render::json(reports)),
            Format::Sarif => stream.print_json(&render::sarif(reports)),
        }
    }

    /// Prints the report of a command that puts nothing else on standard output.
    pub fn print_aside(&self, report: &FileReport) -> Printed {
        self.print_report(
            if self.format.is_for_programs() { Stream::Out } else { Stream::Err },
            report,
        )
    }

    pub fn start_tracing(&self) {
        let level = match self.verbose {
            0 => return,
            1 => Level::INFO,
            2 => Level::DEBUG,
            _ => Level::TRACE,
        };
        tracing_subscriber::fmt()
            .with_max_level(level)
            .with_span_events(FmtSpan::CLOSE)
            .with_timer(uptime())
            .with_target(false)
            .with_writer(io::stderr)
            .log_internal_errors(false)
            .init();
    }
}
