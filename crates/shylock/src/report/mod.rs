//! What the user is told: diagnostics, and a page that steps through their runs.

mod page;
mod steps;

use diagnostics::{Code, Diagnostic, Sources, Span};

use crate::program::{ActId, Action, Program, Property};
use crate::replay::{self, Ending, Trace};
use crate::search::{Limit, Run, Survey, TooLong, Witness};
pub use page::Page;
use steps::Steps;

pub struct Reporter<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
}

impl Reporter<'_> {
    pub fn violation(&self, property: &Property, run: Witness) -> Diagnostic {
        let message = format!("a run breaks the property `{}`", property.name);
        let trace = run.map(|run| replay::violation(self.program, property, &run));
        let fault = Diagnostic::new(Code::Temporal, property.span, message)
            .label(property.span, "this is false");
        self.shown(fault, Some(property), trace).in_item(&property.name)
    }

    pub fn nil_write(&self, act: ActId, run: &Witness) -> Diagnostic {
        let trace = run.as_ref().map(|run| replay::nil_write(self.program, run, act));
        let span = self.program[act].span;
        let fault = Diagnostic::new(Code::NilWrite, span, "a run writes to a field of nil")
            .hint("guard the write, as in `if x != nil (x.f := y)`");
        self.shown(fault, None, trace.map_err(|&it| it))
    }

    /// `fault` with its trace. Without one it is only a suspicion.
    fn shown(
        &self,
        mut fault: Diagnostic,
        property: Option<&Property>,
        trace: Result<Option<Trace>, TooLong>,
    ) -> Diagnostic {
        let doubt = match trace {
            Ok(Some(trace)) => {
                let steps = Steps { program: self.program, sources: self.sources, property };
                let last = trace.stem.last().and_then(|it| it.act).map(|act| &self.program[act]);
                if let Some(last) = last.filter(|_| trace.ending == Ending::Refuted)
                    && !matches!(last.action, Action::Finish)
                {
                    fault = fault.label(last.span, "it is broken after this step");
                }
                return fault
                    .with_counterexample(steps.counterexample(&trace))
                    .note(ending(&trace));
            }
            Ok(None) => "replaying it did not show that; this is a fault in resverify".into(),
            Err(TooLong) => format!("it has over {} steps, too many to replay", Run::MOST_STEPS),
        };
        let message = format!("it seems that {}, but {doubt}", fault.message);
        Diagnostic { code: Code::Undecided, message, ..fault }
    }

    /// Why nothing can be verified, if not all runs were followed.
    pub fn gap(&self, survey: &Survey, bound: usize) -> Option<Diagnostic> {
        let Some(act) = survey.escape else {
            let start = self.program.procedures[self.program.start].span;
            return survey.stop.map(|limit| stopped(start, limit));
        };
        let message = format!("a run tracks more objects than the bound of {bound}");
        let gap = Diagnostic::new(Code::BoundExceeded, self.program[act].span, message)
            .note("the objects in view count, and so do those that callers' variables keep alive");
        Some(match survey.stop {
            None => gap.hint("raise `--bound`, or set variables to nil before a recursive call"),
            Some(limit) => {
                gap.note(format!("the search within the bound also stopped: {}", reason(limit)))
            }
        })
    }
}

/// `gap` as the reason why `property` is not decided.
pub fn left_open(gap: Diagnostic, property: &Property) -> Diagnostic {
    let message = format!("`{}` is undecided, because {}", property.name, gap.message);
    let gap = Diagnostic { message, ..gap };
    gap.label(property.span, "no violation of this was found").in_item(&property.name)
}

pub fn stopped(span: Span, limit: Limit) -> Diagnostic {
    let hint = match limit {
        Limit::States(_) | Limit::Bytes(_) => "set variables to nil once they are no longer needed",
        Limit::Time => "raise `--timeout`",
        Limit::Automaton => "split the property into smaller ones",
    };
    Diagnostic::new(Code::Undecided, span, format!("the search stopped: {}", reason(limit)))
        .hint(hint)
}

fn reason(limit: Limit) -> String {
    match limit {
        Limit::States(states) => format!("there are more than {states} states"),
        Limit::Bytes(bytes) => format!("the states take more than {} MiB", bytes >> 20),
        Limit::Time => "the time is up".into(),
        Limit::Automaton => "the formula's automaton is too large".into(),
    }
}

fn ending(trace: &Trace) -> &'static str {
    match trace.ending {
        Ending::Refuted => "these steps already break the property, whatever follows",
        Ending::NilWrite => "the write is the next step",
        Ending::Ended => "the program has ended, so its last state repeats for ever",
        Ending::Blocked => "no way leads to another step, so the last state repeats for ever",
        Ending::Loops => "the loop repeats for ever",
        Ending::Recurses => "the loop repeats for ever, and its calls never return",
    }
}
