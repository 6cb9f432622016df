//! How to verify.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// How to verify. Each method sets what the flag of the same name does.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) settings: verify::Settings,
    pub(crate) bound: Option<usize>,
    pub(crate) draw: Option<PathBuf>,
    /// Is told what the check of a `.shy` program is doing.
    pub(crate) progress: Option<fn(String)>,
}

impl Options {
    /// The defaults of the command line.
    pub fn new() -> Self {
        Self::default()
    }

    /// The solver's budget for one obligation. It counts steps, so it gives the same answer on
    /// every run.
    pub fn rlimit(mut self, steps: u64) -> Self {
        self.settings.rlimit = steps;
        self
    }

    /// The time after which what is left of a file is [`Unknown`](crate::Verdict::Unknown). A
    /// step that cannot be stopped is left behind two seconds later, on a thread that ends by itself.
    pub fn timeout(mut self, time: Duration) -> Self {
        self.settings.timeout = Some(time);
        self
    }

    /// How many functions are verified at once. It does not change the report.
    pub fn jobs(mut self, count: NonZeroUsize) -> Self {
        self.settings.jobs = Some(count);
        self
    }

    /// An outside solver in place of the linked Z3: `z3`, `cvc5` or the path of either.
    pub fn solver(mut self, command: impl Into<String>) -> Self {
        self.settings.backend = smt::Backend::Outside(command.into());
        self
    }

    /// How many objects a check of a `.shy` program tracks at once.
    pub fn bound(mut self, objects: usize) -> Self {
        self.bound = Some(objects);
        self
    }

    /// A folder to write each query to, as an SMT-LIB script.
    pub fn dump_smt(mut self, folder: impl Into<PathBuf>) -> Self {
        self.settings.dump_smt = Some(folder.into());
        self
    }

    /// A folder to write each query to, with the solver's own proof and unsat core.
    pub fn dump_proofs(mut self, folder: impl Into<PathBuf>) -> Self {
        self.settings.dump_proofs = Some(folder.into());
        self
    }

    /// For a later part of some work, whose time limit has run since `start`.
    pub(crate) fn since(&self, start: Instant) -> Self {
        Self { settings: self.settings.since(start), ..self.clone() }
    }
}
