//! A run of a `.shape` program.

use std::path::Path;

use diagnostics::typography::{Notation, plain};
use diagnostics::{Code, Diagnostic, FileReport, printable};
use serde_json::Value as Json;
use shapes::{Argument, Picture};

use super::{Ending, Record, conclude, echo, refuse};
use crate::cli::Status;
use crate::cli::args::{Format, Run, Style};
use crate::{Options, files, languages};

/// A way to write a picture.
type Medium = fn(&Picture) -> String;

pub fn run(flags: &Run, style: &Style) -> Status {
    let mut report = FileReport { path: files::name(&flags.file), ..FileReport::default() };
    let mut record = Record::default();
    let mut print = |line: &str| match style.format {
        Format::Json => record.output.push(line.into()),
        _ => echo(&printable(line)),
    };
    let ending = match execute(flags, &mut report, &mut print) {
        // A run that returns shows only what it prints.
        Ok(shapes::Ending::Returned) => Ending::Returned { results: vec![], remark: String::new() },
        Ok(shapes::Ending::Trapped(trap)) => Ending::Trapped(trap),
        Ok(shapes::Ending::OutOfFuel) => Ending::OutOfFuel,
        Err(errors) => return refuse(&FileReport { findings: errors.into(), ..report }, style),
    };
    conclude(&ending, &record, &report, style)
}

fn execute(
    flags: &Run,
    report: &mut FileReport,
    print: &mut dyn FnMut(&str),
) -> Result<shapes::Ending, Vec<Diagnostic>> {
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
        files::write(path, medium(&picture))
            .map_err(|fault| vec![fault.hint("give `--draw` a file that can be written")])?;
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
