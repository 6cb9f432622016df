//! The work on one state of a document and of what it imports.

use std::sync::Arc;
use std::time::{Duration, Instant};

use diagnostics::Sources;
use lsp_types::Uri;
use smt::Stop;
use verify::{Settings, Suggestion};

use crate::client::Progress;
use crate::program::{Checker, Program};
use crate::workers::{Job, Product, Workers};

/// After this long the user is told that a proof is running, and nothing else waits for it.
const SLOW: Duration = Duration::from_millis(500);

/// Dropping it stops its workers.
pub struct Check {
    pub serial: u64,
    pub sources: Arc<Sources>,
    /// None if the front end has found errors.
    program: Option<Arc<Program>>,
    started: Instant,
    stop: Stop,
    /// The jobs that wait for a worker.
    queued: Vec<Job>,
    pub proof: Proof,
    inference: Inference,
}

pub enum Proof {
    Young,
    Slow { _shown: Progress },
    Done,
}

enum Inference {
    Unasked,
    Asked,
    Done(Vec<Suggestion>),
}

impl Check {
    pub fn new(serial: u64, sources: Sources, program: Option<Program>) -> Self {
        let infers = matches!(program, Some(Program::Anf(_)));
        Self {
            serial,
            sources: sources.into(),
            queued: program.iter().map(|_| Job::Prove).collect(),
            program: program.map(Arc::new),
            started: Instant::now(),
            stop: Stop::default(),
            proof: Proof::Young,
            inference: if infers { Inference::Unasked } else { Inference::Done(Vec::new()) },
        }
    }

    pub fn is_done(&self) -> bool {
        matches!(self.proof, Proof::Done)
    }

    pub fn slow_at(&self) -> Option<Instant> {
        (matches!(self.proof, Proof::Young) && self.program.is_some()).then(|| self.started + SLOW)
    }

    /// Clauses are inferred only once someone has asked for them.
    pub fn ask_for_suggestions(&mut self) {
        if matches!(self.inference, Inference::Unasked) {
            self.inference = Inference::Asked;
            self.queued.push(Job::Infer);
        }
    }

    pub fn suggestions(&self) -> Option<&[Suggestion]> {
        if let Inference::Done(all) = &self.inference { Some(all) } else { None }
    }

    pub fn keep(&mut self, suggestions: Vec<Suggestion>) {
        self.inference = Inference::Done(suggestions);
    }

    /// Starts the jobs whose turn it is.
    pub fn start(
        &mut self,
        uri: &Uri,
        settings: &Settings,
        checker: Checker,
        workers: &mut Workers,
    ) {
        let Some(program) = &self.program else { return };
        // Editors ask for code actions after every edit, which must not hold up its diagnostics.
        let is_early = |job| job == Job::Infer && matches!(self.proof, Proof::Young);
        let is_ready = |job: &mut Job| !is_early(*job) && !workers.is_busy(uri, *job);
        for job in self.queued.extract_if(.., is_ready).collect::<Vec<_>>() {
            let (program, sources) = (program.clone(), self.sources.clone());
            let settings = Settings { stop: self.stop, ..settings.clone() };
            workers.start(uri, self.serial, job, move || match (job, &*program) {
                (Job::Infer, Program::Anf(program)) => {
                    Product::Suggestions((checker.suggest)(program, &sources, settings))
                }
                (Job::Infer, Program::Shape | Program::Shy) => Product::Suggestions(Vec::new()),
                (Job::Prove, _) => {
                    Product::Findings((checker.verify)(&program, &sources, settings))
                }
            });
        }
    }
}

impl Drop for Check {
    fn drop(&mut self) {
        if !self.is_done() || matches!(self.inference, Inference::Asked) {
            self.stop.stop();
        }
    }
}
