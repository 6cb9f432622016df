//! `resverify run`, and what it prints in either language.

mod anf;
mod setup;
mod shape;

use diagnostics::{Diagnostic, FileReport, Verdict, printable_json, render};
use logic::Value;
use parser::Language;
use runtime::Event;
use runtime::json::encode;
use serde_json::{Value as Json, json};

use super::Status;
use super::args::{Format, Run, Style};
use super::terminal::{Printed, Stream};

pub fn run(flags: &Run, style: &Style) -> Status {
    match Language::of(&flags.file) {
        Some(Language::Shape) => shape::run(flags, style),
        _ => anf::run(flags, style),
    }
}

/// How a run that has started ends.
enum Ending {
    Returned {
        results: Vec<Value>,
        /// What people are told of that.
        remark: String,
    },
    Trapped(Box<Diagnostic>),
    OutOfFuel,
}

/// What a run did on its way. People have seen the events and the output as they came.
#[derive(Default)]
struct Record {
    events: Vec<Event>,
    output: Vec<String>,
    /// The most cells that were live, if the program has any.
    peak: Option<u64>,
}

fn refuse(report: &FileReport, style: &Style) -> Status {
    style.print_aside(report)?;
    Ok(Verdict::Invalid.exit_code())
}

/// Shows a step of a run as it happens.
fn echo(line: &str) {
    if let Err(unwritable) = Stream::Out.print(&format!("{line}\n")) {
        // The run may have no end, and no one is left to watch it.
        std::process::exit(unwritable.exit_code.into());
    }
}

fn conclude(ending: &Ending, record: &Record, report: &FileReport, style: &Style) -> Status {
    match style.format {
        Format::Json => print_json(ending, record, report)?,
        _ => print(ending, record, report, style)?,
    }
    let verdict = match ending {
        Ending::Returned { .. } => Verdict::Verified,
        Ending::Trapped(_) => Verdict::Failed,
        Ending::OutOfFuel => Verdict::Unknown,
    };
    Ok(verdict.exit_code())
}

fn print(ending: &Ending, record: &Record, report: &FileReport, style: &Style) -> Printed {
    let peak = record.peak.map(|peak| format!("peak of live cells: {peak}\n"));
    let describe = if style.format == Format::Short { render::line } else { render::describe };
    let end = match ending {
        Ending::Returned { remark, .. } => remark.clone(),
        Ending::Trapped(trap) => describe(report, trap, style.has_color(Stream::Out)) + "trapped\n",
        Ending::OutOfFuel => "out of fuel\n".into(),
    };
    Stream::Out.print(&(peak.unwrap_or_default() + &end))
}

fn print_json(ending: &Ending, record: &Record, report: &FileReport) -> Printed {
    let all = |values: &[Value]| values.iter().map(encode).collect::<Json>();
    let (outcome, results) = match ending {
        Ending::Returned { results, .. } => ("returned", &results[..]),
        Ending::Trapped(_) => ("trapped", &[][..]),
        Ending::OutOfFuel => ("out-of-fuel", &[][..]),
    };
    let results = printable_json(&all(results));
    let mut text = format!(r#"{{"version":1,"outcome":"{outcome}","results":{results}"#);
    let events = record.events.iter().map(|it| json!({ "call": it.call, "args": all(&it.args) }));
    add_list(&mut text, "events", events)?;
    add_list(&mut text, "output", record.output.iter().map(|line| json!(line)))?;
    text.extend(record.peak.map(|peak| format!(r#","peak":{peak}"#)));
    if let Ending::Trapped(trap) = ending {
        text += &format!(r#","trap":{}"#, printable_json(&render::diagnostic_json(report, trap)));
    }
    Stream::Out.print(&(text + "}\n"))
}

/// Prints `text` whenever it has grown long, since millions of items would not fit in memory.
fn add_list(text: &mut String, field: &str, items: impl Iterator<Item = Json>) -> Printed {
    const PIECE: usize = 1 << 16;
    *text += &format!(r#","{field}":["#);
    for (index, item) in items.enumerate() {
        *text += if index == 0 { "" } else { "," };
        *text += &printable_json(&item);
        if text.len() > PIECE {
            Stream::Out.print(&std::mem::take(text))?;
        }
    }
    text.push(']');
    Ok(())
}
