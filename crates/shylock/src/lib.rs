//! A model checker for temporal properties of the heaps of recursive programs, after Rot et al.,
//! *Interacting via the Heap in the Presence of Recursion*. Knows neither `.anf` nor any solver.
//!
//! ```text
//! program ─▶ search ─▶ replay ─▶ report
//!            over `heap` and `ltl`
//! ```

mod heap;
mod ltl;
mod program;
mod replay;
mod report;
mod search;
mod table;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use diagnostics::{FileId, Findings, Item, Sources, Verdict};

use program::Program;
pub use report::Page;
use report::Reporter;
use search::{Budget, Space, Survey};

/// How far the bound rises by itself.
const HIGHEST_BOUND: usize = 16;
const MOST_BYTES: usize = 1 << 30;

#[derive(Clone, Debug)]
pub struct Settings {
    /// How many objects to track at once; none to let the bound rise by itself.
    pub bound: Option<usize>,
    pub timeout: Option<Duration>,
    /// How many states one search may have.
    pub states: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { bound: None, timeout: None, states: 8_000_000 }
    }
}

/// How far a check has got.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    /// None while the runs themselves are explored.
    pub property: Option<&'a str>,
    pub states: usize,
    /// How many objects the heaps have that are being explored.
    pub objects: usize,
}

/// What a check found, and how many states the program was seen to have.
#[derive(Clone, Debug)]
pub struct Checked {
    pub findings: Findings,
    pub states: usize,
}

/// Checks one file. `progress` is called many times a second, and once `is_stopped` says so the
/// check ends as at the time limit.
pub fn check(
    sources: &Sources,
    file: FileId,
    settings: &Settings,
    progress: &dyn Fn(Progress),
    is_stopped: &dyn Fn() -> bool,
) -> Checked {
    let deadline = settings.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let program = match Program::compile(sources, file) {
        Ok(program) => program,
        Err(errors) => return Checked { findings: errors.into(), states: 0 },
    };
    let reporter = Reporter { program: &program, sources };
    let bound = settings.bound.unwrap_or(HIGHEST_BOUND);
    let mut space = Space::new(&program, bound);

    let tell = |property, states, objects| progress(Progress { property, states, objects });
    let progress = &|states, objects| tell(None, states, objects);
    let is_late = &|| is_stopped() || deadline.is_some_and(|end| Instant::now() >= end);
    let budget = Budget { states: settings.states, bytes: MOST_BYTES, is_late, progress };
    let survey = Survey::of(&mut space, budget);
    let writes = survey.nil_writes.iter().map(|(&act, run)| reporter.nil_write(act, run));
    let mut findings = Findings::from(writes.collect::<Vec<_>>());
    findings.diagnostics.sort_by_key(|it| it.span);
    let gap = reporter.gap(&survey, bound);

    for property in &program.properties {
        let name = &property.name;
        let progress = &|states, objects| tell(Some(name), states, objects);
        let found = survey.refute(&mut space, property, Budget { progress, ..budget });
        let diagnostic = match found {
            Ok(Some(run)) => Some(reporter.violation(property, run)),
            _ if gap.is_some() => gap.clone().map(|gap| report::left_open(gap, property)),
            Ok(None) => None,
            Err(limit) => Some(report::stopped(property.span, limit).in_item(name)),
        };
        let verdict = diagnostic.as_ref().map_or(Verdict::Verified, |it| it.code.verdict());
        findings.items.push(Item { name: name.clone(), verdict });
        findings.diagnostics.extend(diagnostic);
    }
    // Even with no property to ask about, a run that was not followed might write to nil.
    findings.diagnostics.extend(gap.filter(|_| findings.verdict() == Verdict::Verified));
    Checked { findings, states: survey.states }
}
