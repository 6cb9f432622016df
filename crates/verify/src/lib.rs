//! Takes an `.anf` program from its obligations to verdicts, counterexamples and warnings.

mod blame;
mod dump;
mod explain;
mod heap;
mod judge;
mod pool;
mod progress;
mod protocols;
mod suggestions;
mod sweep;
mod warnings;
mod witness;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anf::Program;
use diagnostics::{Code, Diagnostic, Findings, Sources};
use effects::Annotated;
use infer::{Inlining, Survey};
use prover::{Axioms, Prover};
use rayon::prelude::*;
use runtime::Machine;
use smt::{Backend, Budget, Stop};
use tracing::info_span;

pub use pool::{reproducibly, with_workers};
pub use progress::Progress;
pub use prover::Memory;
pub use suggestions::{Suggestion, suggest};

#[derive(Clone, Debug)]
pub struct Settings {
    pub backend: Backend,
    /// The budget of one solver call.
    pub rlimit: u64,
    pub timeout: Option<Duration>,
    /// None for one worker on each core.
    pub jobs: Option<NonZeroUsize>,
    pub dump_smt: Option<PathBuf>,
    pub dump_proofs: Option<PathBuf>,
    /// Answers to keep from one check to the next. They change no finding.
    pub memory: Option<Arc<Memory>>,
    /// Ends the check as the time limit does.
    pub stop: Stop,
    pub progress: Option<Progress>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            backend: Backend::Linked,
            rlimit: 10_000_000,
            timeout: None,
            jobs: None,
            dump_smt: None,
            dump_proofs: None,
            memory: None,
            stop: Stop::default(),
            progress: None,
        }
    }
}

impl Settings {
    /// For a later part of some work, whose time limit has run since `start`.
    pub fn since(&self, start: Instant) -> Self {
        let timeout = self.timeout.map(|whole| whole.saturating_sub(start.elapsed()));
        Self { timeout, ..self.clone() }
    }

    /// The time limit runs from now.
    pub fn budget(&self) -> Budget {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Budget { rlimit: self.rlimit, deadline, stop: self.stop }
    }

    /// The time limit runs from now.
    pub fn prover<'a>(&'a self, program: &'a Program, axioms: &'a Axioms) -> Prover<'a> {
        Prover {
            specs: &program.specs,
            axioms,
            infinity: program.infinity,
            backend: &self.backend,
            budget: self.budget(),
            memory: self.memory.as_deref(),
        }
    }
}

/// What one run may hold in the search for counterexamples.
const RUN_BYTES: usize = 4 << 20;

/// What every step of the verification reads.
struct Task<'a> {
    annotated: &'a Annotated,
    /// The annotated one, whose cells are counted.
    program: &'a Program,
    /// As it was written, which is how it runs.
    plain: &'a Program,
    sources: &'a Sources,
    prover: Prover<'a>,
    machine: OnceLock<Machine<'a>>,
}

impl<'a> Task<'a> {
    fn new(
        plain: &'a Program,
        annotated: &'a Annotated,
        sources: &'a Sources,
        prover: Prover<'a>,
    ) -> Self {
        Self {
            annotated,
            program: annotated.program(),
            plain,
            sources,
            prover,
            machine: OnceLock::new(),
        }
    }

    fn findings(
        &self,
        contradiction: Option<&Diagnostic>,
        progress: Option<&Progress>,
    ) -> Findings {
        let sweeps: Vec<_> = info_span!("prove").in_scope(|| {
            let ids: Vec<_> = self.annotated.checked().collect();
            let phase = tracing::Span::current();
            let done = AtomicUsize::new(0);
            let count = |_: &_| {
                let done = done.fetch_add(1, Ordering::Relaxed) + 1;
                progress.inspect(|progress| progress.show(done, ids.len()));
            };
            ids.par_iter()
                .map(|&id| phase.in_scope(|| sweep::sweep(self, id)))
                .inspect(count)
                .collect()
        });
        let mut findings = info_span!("judge").in_scope(|| judge::judge(self, &sweeps));
        match contradiction {
            Some(warning) => findings.diagnostics.push(warning.clone()),
            None => findings.diagnostics.extend(warnings::of_functions(self, &sweeps)),
        }
        findings
    }

    /// Prepared at first use, since a program that verifies is never run.
    fn machine(&self) -> &Machine<'a> {
        self.machine.get_or_init(|| Machine::new(self.plain).with_memory(RUN_BYTES))
    }
}

pub fn verify(program: &Program, sources: &Sources, settings: &Settings) -> Findings {
    analyse(program, sources, settings).findings
}

pub struct Analysis {
    pub findings: Findings,
    /// The program with all that was inferred: the findings are about its obligations.
    pub annotated: Annotated,
    /// If the findings are `verified`, a table that [`effects::protocols::check`] accepts.
    pub protocols: effects::protocols::Table,
}

pub fn analyse(program: &Program, sources: &Sources, settings: &Settings) -> Analysis {
    settings.memory.iter().for_each(|memory| memory.start_check());
    let counted = &effects::heap::counted(program);
    with_prover(counted, settings, |prover, contradiction| {
        let survey = Survey::new(counted, &prover);
        let attempt = |inlining| {
            let annotated = infer::infer(counted, &prover, &survey, inlining);
            let task = Task::new(program, &annotated, sources, prover);
            let mut findings = task.findings(contradiction, settings.progress.as_ref());
            heap::report(&task, &survey, &mut findings);
            Analysis { findings, annotated, protocols: Default::default() }
        };
        let mut analysis = attempt(Inlining::Usual);
        if analysis.doubts() > 0 && !prover.budget.is_late() && infer::could_inline_more(counted) {
            analysis =
                std::cmp::min_by_key(analysis, attempt(Inlining::Generous), Analysis::doubts);
        }
        let Analysis { findings, annotated, protocols } = &mut analysis;
        let task = Task::new(program, annotated, sources, prover);
        *protocols = protocols::verify(&task, findings);
        findings.diagnostics.extend(dump::dump(&task, protocols, settings));
        findings.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        findings.assumptions = effects::assumptions(program, sources);
        analysis
    })
}

impl Analysis {
    fn doubts(&self) -> usize {
        self.findings.diagnostics.iter().filter(|found| found.code == Code::Undecided).count()
    }
}

/// Runs `work` on the workers, with the warning that the axioms contradict each other if they do.
fn with_prover<T: Send>(
    program: &Program,
    settings: &Settings,
    work: impl FnOnce(Prover, Option<&Diagnostic>) -> T + Send,
) -> T {
    pool::with_workers(settings.jobs, || {
        let axioms = Axioms::new(program.axioms.iter().map(|axiom| axiom.formula), &program.specs);
        let prover = settings.prover(program, &axioms);
        match warnings::contradictory_axioms(program, &prover) {
            Some(warning) => {
                work(Prover { axioms: &Axioms::contradictory(), ..prover }, Some(&warning))
            }
            None => work(prover, None),
        }
    })
}
