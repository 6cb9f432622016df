//! A run of a `.anf` program.

use anf::{Function, Program};
use diagnostics::{Code, Diagnostic, Item, Verdict};
use logic::{Bag, Value};
use runtime::{Machine, Outcome, Playback, Policy, Trap, World};

use super::setup::Setup;
use super::{Ending, Record, conclude, echo, refuse};
use crate::cli::Status;
use crate::cli::args::{Format, Run, Style};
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

    let echoes = style.format != Format::Json;
    let machine = Machine::new(&program);
    let machine = if echoes { machine.unrecorded() } else { machine };
    let mut world = Outside { script: script.world(), policy, echoes };
    let options = runtime::Options { fuel: flags.fuel, interpretation: None };
    let run =
        tracing::info_span!("run").in_scope(|| machine.run(entry, args, &mut world, &options));

    let ending = match run.outcome {
        Outcome::Returned(results) => returned(&program[entry], results),
        Outcome::Trapped(trap) => Ending::Trapped(explain(trap, &program)),
        Outcome::OutOfFuel => Ending::OutOfFuel,
        Outcome::Refused(trap) => {
            let name = program[entry].name.clone();
            report.findings.items.push(Item { name, verdict: Verdict::Invalid });
            report.findings.diagnostics.push(*explain(trap, &program));
            return refuse(&report, style);
        }
    };
    let peak = program.functions.iter().any(Function::uses_cells).then_some(run.peak);
    conclude(&ending, &Record { events: run.events, peak, ..Record::default() }, &report, style)
}

/// The hosts and the policy that the flags describe.
struct Outside<'a> {
    script: Playback<'a>,
    policy: Policy,
    /// Whether to show each host call as it is made.
    echoes: bool,
}

impl World for Outside<'_> {
    fn answer(&mut self, host: &Function, args: &[Value]) -> Vec<Value> {
        let results = self.script.answer(host, args);
        if self.echoes {
            let receiver = usize::from(host.member.is_some());
            let call = format!("{}({})", host.name, listed(&args[receiver..]));
            echo(&match &results[..] {
                [] => call,
                [only] => format!("{call} -> {only}"),
                several => format!("{call} -> ({})", listed(several)),
            });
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

fn returned(entry: &Function, results: Vec<Value>) -> Ending {
    let names = entry.results.iter().map(|&var| entry.local(var).name.as_deref().unwrap_or("_"));
    let named = names.zip(&results).map(|(name, value)| format!(" {name} = {value}"));
    let remark = format!("returned{}\n", named.collect::<Vec<_>>().join(","));
    Ending::Returned { results, remark }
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
