//! Takes an `.anf` program from its obligations to verdicts, counterexamples and warnings.

mod assumptions;
mod blame;
mod dump;
mod explain;
mod judge;
mod pool;
mod sweep;
mod warnings;
mod witness;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anf::Program;
use diagnostics::{Findings, Sources};
use effects::Annotated;
use prover::{Axioms, Prover};
use rayon::prelude::*;
use runtime::Machine;
use smt::{Backend, Budget};
use tracing::info_span;

#[derive(Clone, Debug)]
pub struct Settings {
    pub backend: Backend,
    /// The budget of one solver call.
    pub rlimit: u64,
    pub timeout: Option<Duration>,
    /// None for one worker on each core.
    pub jobs: Option<NonZeroUsize>,
    pub dump_smt: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            backend: Backend::Linked,
            rlimit: 4_000_000,
            timeout: None,
            jobs: None,
            dump_smt: None,
        }
    }
}

/// What one run may hold in the search for counterexamples.
const RUN_BYTES: usize = 4 << 20;

/// What every step of the verification reads.
struct Task<'a> {
    annotated: &'a Annotated,
    program: &'a Program,
    sources: &'a Sources,
    prover: Prover<'a>,
    machine: OnceLock<Machine<'a>>,
}

impl<'a> Task<'a> {
    /// Prepared at first use, since a program that verifies is never run.
    fn machine(&self) -> &Machine<'a> {
        self.machine.get_or_init(|| Machine::new(self.program).with_memory(RUN_BYTES))
    }
}

pub fn verify(program: &Program, sources: &Sources, settings: &Settings) -> Findings {
    analyse(program, sources, settings).findings
}

pub struct Analysis {
    pub findings: Findings,
    /// The program with all that was inferred: the findings are about its obligations.
    pub annotated: Annotated,
}

pub fn analyse(program: &Program, sources: &Sources, settings: &Settings) -> Analysis {
    pool::with_workers(settings.jobs, || {
        let deadline = settings.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let mut prover = Prover {
            specs: &program.specs,
            axioms: &Axioms::new(program.axioms.iter().map(|axiom| axiom.formula), &program.specs),
            infinity: program.infinity,
            backend: &settings.backend,
            budget: Budget { rlimit: settings.rlimit, deadline },
        };
        let contradiction = warnings::contradictory_axioms(program, &prover);
        let anything = Axioms::contradictory();
        if contradiction.is_some() {
            prover.axioms = &anything;
        }
        let calls = anf::CallGraph::new(program);
        let annotated = Annotated::new(
            program.clone(),
            program.function_ids().filter(|&id| !calls.is_recursive(id)).collect::<BTreeSet<_>>(),
        );
        let task = Task {
            annotated: &annotated,
            program: annotated.program(),
            sources,
            prover,
            machine: OnceLock::new(),
        };

        let sweeps: Vec<_> = info_span!("prove").in_scope(|| {
            let ids: Vec<_> = annotated.checked().collect();
            ids.into_par_iter().map(|id| sweep::sweep(&task, id)).collect()
        });
        let mut findings = info_span!("judge").in_scope(|| judge::judge(&task, &sweeps));
        match contradiction {
            Some(warning) => findings.diagnostics.push(warning),
            None => findings.diagnostics.extend(warnings::of_functions(&task, &sweeps)),
        }
        if let Some(folder) = &settings.dump_smt {
            findings.diagnostics.extend(dump::scripts(&task, folder));
        }
        findings.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        findings.assumptions = assumptions::of(program, sources);
        drop(task);
        Analysis { findings, annotated }
    })
}
