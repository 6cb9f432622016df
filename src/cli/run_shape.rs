//! `resverify run` on a `.shape` file.

use std::path::Path;

use diagnostics::typography::{Notation, plain};
use diagnostics::{
    Code, Diagnostic, FileReport, Verdict, printable, printable_json, render, write_atomically,
};
use serde_json::{Value as Json, json};
use shapes::{Argument, Ending, Picture};

use super::Status;
use super::args::{Format, Run, Style};
use super::run::refuse;
use super::terminal::{Printed, Stream};
use crate::{Options, files, languages};

/// A way to write a picture.
type Medium = fn(&Picture) -> String;

pub fn run(flags: &Run, style: &Style) -> Status {
    let mut report = FileReport { path: files::name(&flags.file), ..FileReport::default() };
    let mut output = Vec::new();
    let mut print = |line: &str| {
        if style.format == Format::Json {
            output.push(printable_json(&line.into()));
        } else if let Err(unwritable) = Stream::Out.print(&(printable(line) + "\n")) {
            // The run may have no end, and no one is left to watch it.
            std::process::exit(unwritable.exit_code.into());
        }
    };
    let ending = match execute(flags, &mut report, &mut print) {
        Ok(ending) => ending,
        Err(errors) => return refuse(&FileReport { findings: errors.into(), ..report }, style),
    };
    match style.format {
        Format::Json => print_json(&ending, &output, &report)?,
        _ => print_ending(&ending, &report, style)?,
    }
    Ok(match ending {
        Ending::Returned => Verdict::Verified,
        Ending::Trapped(_) => Verdict::Failed,
        Ending::OutOfFuel => Verdict::Unknown,
    }
    .exit_code())
}

fn execute(
    flags: &Run,
    report: &mut FileReport,
    print: &mut dyn FnMut(&str),
) -> Result<Ending, Vec<Diagnostic>> {
    let alone = |fault: Box<Diagnostic>| vec![*fault];
    let file = report.sources.load(&flags.file).map_err(alone)?;
    let program = shapes::compile(&report.sources, file)?;
    let drawing = flags.draw.as_deref().map(|path| Ok((path, medium(path)?))).transpose();
    let drawing = drawing.map_err(alone)?;
    let run = shapes::Run {
        program: &program,
        entry: flags.entry.as_deref(),
        args: &arguments(flags.args.as_deref().unwrap_or("[]")).map_err(alone)?,
        fuel: flags.fuel,
        shortcuts: &|| shapes::shortcuts(&program, &languages::shape::settings(&Options::new())),
    };
    let _span = tracing::info_span!("run").entered();
    let (ending, picture) = run.execute(print).map_err(alone)?;
    if let Some((path, medium)) = drawing {
        write_atomically(path, medium(&picture)).map_err(|error| {
            let message = format!("cannot write `{}`: {error}", path.display());
            vec![
                Diagnostic::unplaced(Code::Io, message)
                    .hint("give `--draw` a file that can be written"),
            ]
        })?;
    }
    Ok(ending)
}

fn medium(path: &Path) -> Result<Medium, Box<Diagnostic>> {
    match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
        Some("svg") => Ok(|picture| picture.svg()),
        Some("dot" | "gv") => Ok(|picture| picture.dot()),
        _ => {
            let message = format!("cannot tell what to draw in `{}`", path.display());
            Err(Diagnostic::unplaced(Code::Io, message)
                .hint("end its name in `.svg` or `.dot`")
                .into())
        }
    }
}

fn arguments(text: &str) -> Result<Vec<Argument>, Box<Diagnostic>> {
    let argument = |json: &Json| match json {
        Json::Null => Some(None),
        Json::Number(n) => n.to_string().parse().ok().map(Some),
        _ => None,
    };
    let json = serde_json::from_str::<Vec<Json>>(&plain(text, Notation::Slashes)).ok();
    json.and_then(|all| all.iter().map(argument).collect()).ok_or_else(|| {
        let fault =
            Diagnostic::unplaced(Code::Type, "`--args` takes an array of integers and nulls");
        fault.hint("as in `--args '[3, null]'`").into()
    })
}

/// A run that returns shows only what it prints.
fn print_ending(ending: &Ending, report: &FileReport, style: &Style) -> Printed {
    let color = style.has_color(Stream::Out);
    Stream::Out.print(&match ending {
        Ending::Returned => String::new(),
        Ending::Trapped(trap) if style.format == Format::Short => {
            render::line(report, trap, color) + "trapped\n"
        }
        Ending::Trapped(trap) => render::describe(report, trap, color) + "trapped\n",
        Ending::OutOfFuel => "out of fuel\n".into(),
    })
}

/// The lines of `output` are already JSON.
fn print_json(ending: &Ending, output: &[String], report: &FileReport) -> Printed {
    let (outcome, trap) = match ending {
        Ending::Returned => ("returned", String::new()),
        Ending::Trapped(trap) => (
            "trapped",
            format!(r#","trap":{}"#, printable_json(&render::diagnostic_json(report, trap))),
        ),
        Ending::OutOfFuel => ("out-of-fuel", String::new()),
    };
    let (outcome, output) = (json!(outcome), output.join(","));
    Stream::Out.print(&format!(
        "{{\"version\":1,\"outcome\":{outcome},\"results\":[],\"events\":[],\"output\":[{output}]{trap}}}\n"
    ))
}
