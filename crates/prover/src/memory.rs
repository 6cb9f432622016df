//! Answers that outlast one check, so that an edit is followed only by the proofs that it changes.

use std::any::{Any, TypeId};
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use logic::{SpecFn, SpecId, Term};
use rustc_hash::FxHashMap;
use smt::{Backend, Failure};

use crate::{Doubt, Line, Prover};

/// An answer that this many checks in a row had no use for is forgotten.
const CHECKS_UNUSED: usize = 64;

#[derive(Default)]
pub struct Memory(Mutex<Answers>);

#[derive(Default)]
struct Answers {
    /// Each with the check that last asked for it.
    known: FxHashMap<Question, (Box<dyn Any + Send>, usize)>,
    checks: usize,
    misses: usize,
}

/// All that an answer depends on. It is compared whole, never by a digest.
#[derive(PartialEq, Eq, Hash)]
struct Question {
    /// Each kind of question has a type of answer of its own.
    kind: TypeId,
    lines: Vec<Line>,
    definitions: Vec<(SpecId, Option<Term>)>,
    infinity: bool,
    backend: Backend,
    rlimit: u64,
}

impl Memory {
    /// How many questions it has had to pass on to a solver.
    pub fn misses(&self) -> usize {
        self.answers().misses
    }

    pub fn start_check(&self) {
        let mut answers = self.answers();
        answers.checks += 1;
        let now = answers.checks;
        answers.known.retain(|_, (_, used)| now - *used <= CHECKS_UNUSED);
    }

    fn answers(&self) -> MutexGuard<'_, Answers> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get<T: Clone + 'static>(&self, question: &Question) -> Option<T> {
        let answers = &mut *self.answers();
        let Some((answer, used)) = answers.known.get_mut(question) else {
            answers.misses += 1;
            return None;
        };
        *used = answers.checks;
        answer.downcast_ref().cloned()
    }

    fn put(&self, question: Question, answer: impl Any + Send) {
        let answers = &mut *self.answers();
        answers.known.insert(question, (Box::new(answer), answers.checks));
    }
}

impl fmt::Debug for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memory").finish_non_exhaustive()
    }
}

impl Prover<'_> {
    /// What `work` gives, which must depend on nothing but `lines` and this prover's settings.
    pub(crate) fn recall<T: Clone + Send + 'static>(
        &self,
        lines: &[Line],
        work: impl FnOnce() -> Result<T, Doubt>,
    ) -> Result<T, Doubt> {
        let Some(memory) = self.memory else { return work() };
        let called = SpecFn::reached(lines.iter().map(|line| line.formula()), self.specs);
        let question = Question {
            kind: TypeId::of::<T>(),
            lines: lines.to_vec(),
            definitions: called.into_iter().map(|id| (id, self.specs[id.0].body)).collect(),
            infinity: self.infinity,
            backend: self.backend.clone(),
            rlimit: self.budget.rlimit,
        };
        memory.get(&question).unwrap_or_else(|| {
            let answer = work();
            // What the clock or a broken solver cut short may go better next time.
            let is_broken = matches!(answer, Err(Doubt::Solver(Failure::Broken(_))));
            if !is_broken && !self.budget.is_late() {
                memory.put(question, answer.clone());
            }
            answer
        })
    }
}
