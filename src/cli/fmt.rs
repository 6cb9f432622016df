//! `resverify fmt`

use std::path::Path;
use std::{fs, io};

use diagnostics::{Code, Diagnostic, FileReport, Sources, printable, render};
use serde_json::{Value as Json, json};

use super::Status;
use super::args::{Fmt, Format, Style};
use super::terminal::{Printed, Stream};
use crate::files::{self, Input};

/// What became of one file.
enum Outcome {
    Unchanged,
    Formatted,
    /// Under `--check`, with the first line that would change.
    Unformatted(usize),
    /// The formatted form of standard input.
    Filtered(Vec<u8>),
    Invalid,
}

pub fn fmt(args: &Fmt, style: &Style) -> Status {
    let (mut worst, mut listed, mut has_filtered) = (0, Vec::new(), false);
    for Input { path, fault } in files::expand(&args.files) {
        let mut report = FileReport { path: files::name(&path), ..FileReport::default() };
        let outcome = match fault {
            Some(fault) => Err(vec![fault]),
            None => format_file(&path, args, &mut report.sources),
        };
        let outcome = outcome.unwrap_or_else(|errors| {
            report.findings = errors.into();
            Outcome::Invalid
        });
        worst = worst.max(outcome.exit_code());
        if let Outcome::Filtered(bytes) = &outcome {
            has_filtered = true;
            Stream::Out.write(bytes)?;
        } else if style.format == Format::Json {
            listed.push(outcome.to_json(&report));
        } else {
            outcome.print(&report, style)?;
        }
    }
    if style.format == Format::Json && !listed.is_empty() {
        let stream = if has_filtered { Stream::Err } else { Stream::Out };
        stream.print_json(&json!({ "version": 1, "files": listed }))?;
    }
    Ok(worst)
}

fn format_file(path: &Path, args: &Fmt, sources: &mut Sources) -> Result<Outcome, Vec<Diagnostic>> {
    let (name, is_filter) = (files::name(path), files::is_standard_input(path));
    let alone = |fault: Box<Diagnostic>| vec![*fault];
    let (language, saved) = if is_filter {
        (args.language, files::bytes(&name, Ok(io::stdin())).map_err(alone)?)
    } else {
        (
            files::language(path).map_err(alone)?,
            files::bytes(&name, fs::File::open(path)).map_err(alone)?,
        )
    };
    let file = sources.read(&name, &saved[..]).map_err(alone)?;
    let text = sources[file].text();
    let formatted = language.format(text, file)?;
    if is_filter && !args.check {
        Ok(Outcome::Filtered(diagnostics::saved_like(&saved, &formatted)))
    } else if formatted == text {
        Ok(Outcome::Unchanged)
    } else if args.check {
        let lines = text.split_inclusive('\n').zip(formatted.split_inclusive('\n'));
        Ok(Outcome::Unformatted(1 + lines.take_while(|(old, new)| old == new).count()))
    } else {
        rewrite(path, &saved, &formatted).map_err(alone).map(|()| Outcome::Formatted)
    }
}

fn rewrite(path: &Path, saved: &[u8], formatted: &str) -> Result<(), Box<Diagnostic>> {
    let (name, bytes) = (files::name(path), diagnostics::saved_like(saved, formatted));
    let mut reread = Sources::default();
    if !reread.read(&name, &bytes[..]).is_ok_and(|file| reread[file].text() == formatted) {
        let message = format!("`{name}` would not be read back the same once it is formatted");
        return Err(Diagnostic::unplaced(Code::Encoding, message).hint("save it as UTF-8").into());
    }
    files::expect_plain(path)?;
    if files::bytes(&name, fs::File::open(path))? != saved {
        return Err(files::changed_meanwhile(&name));
    }
    files::write(path, bytes)
}

impl Outcome {
    fn exit_code(&self) -> u8 {
        match self {
            Self::Unchanged | Self::Formatted | Self::Filtered(_) => 0,
            Self::Unformatted(_) => 1,
            Self::Invalid => 2,
        }
    }

    fn print(&self, report: &FileReport, style: &Style) -> Printed {
        let path = printable(&report.path);
        match self {
            Self::Unformatted(line) => {
                Stream::Out.print(&format!("{path}:{line}: not formatted\n"))
            }
            Self::Invalid => style.print_aside(report),
            Self::Unchanged | Self::Formatted | Self::Filtered(_) => Ok(()),
        }
    }

    fn to_json(&self, report: &FileReport) -> Json {
        let outcome = match self {
            Self::Unchanged => "unchanged",
            Self::Formatted | Self::Filtered(_) => "formatted",
            Self::Unformatted(_) => "unformatted",
            Self::Invalid => "invalid",
        };
        let found =
            report.findings.diagnostics.iter().map(|it| render::diagnostic_json(report, it));
        json!({ "path": report.path, "outcome": outcome, "diagnostics": found.collect::<Json>() })
    }
}
