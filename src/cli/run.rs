//! `resverify run`

use anf::{Function, Program};
use diagnostics::{Code, Diagnostic, FileReport, Item, Verdict, printable_json, render};
use logic::{Bag, Value};
use runtime::{Event, Machine, Outcome, Playback, Policy, Trap, World, json::encode};
use serde_json::{Value as Json, json};

use super::Status;
use super::args::{Format, Run, Style};
use super::setup::Setup;
use super::terminal::{Printed, Stream};
use crate::pipeline::{self, Made};

pub fn run(flags: &Run, style: &Style) -> Status {
    let Made { mut report, product } = pipeline::compile(&flags.file);
    let Some(program) = product else { return refuse(&report, style) };
    let Setup { entry, args, script, policy } =
        match Setup::read(flags, &program, &mut report.sources) {
            Ok(setup) => setup,
            Err(fault) => {
                report.findings.diagnostics.push(*fault);
                return refuse(&report, style);
            }
        };

    let echo = style.format != Format::Json;
    let machine = Machine::new(&program);
    let machine = if echo { machine.unrecorded() } else { machine };
    let mut world = Outside { script: script.world(), policy, echo };
    let options = runtime::Options { fuel: flags.fuel, interpretation: None };
    let run =
        tracing::info_span!("run").in_scope(|| machine.run(entry, args, &mut world, &options));

    let (ending, verdict) = match run.outcome {
        Outcome::Returned(results) => (Ending::Returned(results), Verdict::Verified),
        Outcome::Trapped(trap) => (Ending::Trapped(explain(trap, &program)), Verdict::Failed),
        Outcome::OutOfFuel => (Ending::OutOfFuel, Verdict::Unknown),
        Outcome::Refused(trap) => {
            let name = program[entry].name.clone();
            report.findings.items.push(Item { name, verdict: Verdict::Invalid });
            report.findings.diagnostics.push(*explain(trap, &program));
            return refuse(&report, style);
        }
    };
    let peak = program.functions.iter().any(Function::uses_cells).then_some(run.peak);
    if style.format == Format::Json {
        print_json(&ending, &run.events, peak, &report)?;
    } else {
        peak.map_or(Ok(()), |peak| Stream::Out.print(&format!("peak of live cells: {peak}\n")))?;
        print(&ending, &program[entry], &report, style)?;
    }
    Ok(verdict.exit_code())
}

pub(super) fn refuse(report: &FileReport, style: &Style) -> Status {
    style.print_aside(report)?;
    Ok(Verdict::Invalid.exit_code())
}

/// The hosts and the policy that the flags describe.
struct Outside<'a> {
    script: Playback<'a>,
    policy: Policy,
    /// Whether to show each host call as it is made.
    echo: bool,
}

impl World for Outside<'_> {
    fn answer(&mut self, host: &Function, args: &[Value]) -> Vec<Value> {
        let results = self.script.answer(host, args);
        if self.echo {
            let receiver = usize::from(host.member.is_some());
            let call = format!("{}({})", host.name, listed(&args[receiver..]));
            let line = match &results[..] {
                [] => format!("{call}\n"),
                [only] => format!("{call} -> {only}\n"),
                several => format!("{call} -> ({})\n", listed(several)),
            };
            if let Err(unwritable) = Stream::Out.print(&line) {
                // The run may have no end, and no one is left to watch it.
                std::process::exit(unwritable.exit_code.into());
            }
        }
        results
    }

    fn deny(&mut self, request: &Bag) -> Bag {
        self.script.next_denial().unwrap_or_else(|| self.policy.deny(request))
    }
}

fn listed(values: &[Value]) -> String {
    values.iter().map(Value::to_string).collect::<Vec<_>>().join(", ")
}

/// How a run that has started ends.
enum Ending {
    Returned(Vec<Value>),
    Trapped(Box<Diagnostic>),
    OutOfFuel,
}

fn explain(trap: Trap, program: &Program) -> Box<Diagnostic> {
    let remark = trap.remark();
    let mut found = Diagnostic::new(trap.code, trap.span, trap.message);
    found.item = Some(program[trap.function].item().into());
    if let Some(clause) = trap.clause {
        found = found.label(clause, remark);
    }
    for (call, depth) in trap.calls.into_iter().zip(1..) {
        if call != trap.span && found.labels.iter().all(|label| label.span != call) {
            found = found.label(call, format!("call {depth} on the way there"));
        }
    }
    found.notes.extend(trap.values.iter().map(|(name, value)| format!("{name} = {value}")));
    if trap.code == Code::Limit {
        found = found.hint("`--fuel` stops a runaway program sooner");
    }
    Box::new(found)
}

fn print(ending: &Ending, entry: &Function, report: &FileReport, style: &Style) -> Printed {
    let color = style.has_color(Stream::Out);
    Stream::Out.print(&match ending {
        Ending::Returned(results) => {
            let names = entry.results.iter().map(|&var| entry.local(var).name.as_deref());
            let named =
                names.zip(results).map(|(name, v)| format!(" {} = {v}", name.unwrap_or("_")));
            format!("returned{}\n", named.collect::<Vec<_>>().join(","))
        }
        Ending::Trapped(trap) if style.format == Format::Short => {
            render::line(report, trap, color) + "trapped\n"
        }
        Ending::Trapped(trap) => render::describe(report, trap, color) + "trapped\n",
        Ending::OutOfFuel => "out of fuel\n".into(),
    })
}

/// Written piece by piece, since millions of events would not fit in memory as JSON.
fn print_json(
    ending: &Ending,
    events: &[Event],
    peak: Option<u64>,
    report: &FileReport,
) -> Printed {
    const PIECE: usize = 1 << 16;
    let all = |values: &[Value]| values.iter().map(encode).collect::<Json>();
    let (outcome, results) = match ending {
        Ending::Returned(results) => ("returned", &results[..]),
        Ending::Trapped(_) => ("trapped", &[][..]),
        Ending::OutOfFuel => ("out-of-fuel", &[][..]),
    };
    let results = printable_json(&all(results));
    let mut text = format!(r#"{{"version":1,"outcome":"{outcome}","results":{results},"events":["#);
    for (index, event) in events.iter().enumerate() {
        text += if index == 0 { "" } else { "," };
        text += &printable_json(&json!({ "call": event.call, "args": all(&event.args) }));
        if text.len() > PIECE {
            Stream::Out.print(&std::mem::take(&mut text))?;
        }
    }
    text += r#"],"output":[]"#;
    text.extend(peak.map(|peak| format!(r#","peak":{peak}"#)));
    if let Ending::Trapped(trap) = ending {
        text += &format!(r#","trap":{}"#, printable_json(&render::diagnostic_json(report, trap)));
    }
    Stream::Out.print(&(text + "}\n"))
}
