//! The threads that slow work runs on, and the net under all work.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::Sender;
use std::thread::{self, JoinHandle};

use diagnostics::{Code, Diagnostic, Findings};
use lsp_types::Uri;
use parser::limits::STACK_BYTES;
use verify::Suggestion;

use crate::server::Event;

/// A document has at most one worker for each, so that fast typing piles up no threads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    Prove,
    Infer,
}

pub enum Product {
    Findings(Findings),
    Suggestions(Vec<Suggestion>),
}

/// What a worker made for the check with this serial number.
pub struct Finished {
    pub serial: u64,
    pub job: Job,
    pub product: Result<Product, Fault>,
}

/// A panic, with its message.
#[derive(Debug, PartialEq)]
pub struct Fault(pub String);

struct Worker {
    uri: Uri,
    serial: u64,
    job: Job,
    thread: JoinHandle<()>,
}

pub struct Workers {
    events: Sender<Event>,
    running: Vec<Worker>,
}

impl Workers {
    pub fn new(events: Sender<Event>) -> Self {
        Self { events, running: Vec::new() }
    }

    pub fn is_busy(&self, uri: &Uri, job: Job) -> bool {
        self.running.iter().any(|worker| worker.uri == *uri && worker.job == job)
    }

    pub fn start(
        &mut self,
        uri: &Uri,
        serial: u64,
        job: Job,
        work: impl FnOnce() -> Product + Send + 'static,
    ) {
        let events = self.events.clone();
        let run = move || {
            _ = events.send(Event::Finished(Finished { serial, job, product: guarded(work) }));
        };
        match thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
            Ok(thread) => self.running.push(Worker { uri: uri.clone(), serial, job, thread }),
            Err(error) => self.finish(serial, job, Err(Fault(format!("no thread: {error}")))),
        }
    }

    /// Sends a result that needed no worker the same way, behind the edits that have come in.
    pub fn finish(&self, serial: u64, job: Job, product: Result<Product, Fault>) {
        _ = self.events.send(Event::Finished(Finished { serial, job, product }));
    }

    pub fn release(&mut self, finished: &Finished) {
        let is_done = |it: &mut Worker| (it.serial, it.job) == (finished.serial, finished.job);
        self.running.extract_if(.., is_done).for_each(|worker| _ = worker.thread.join());
    }
}

/// A solver that is freed while the process ends can crash it.
impl Drop for Workers {
    fn drop(&mut self) {
        self.running.drain(..).for_each(|worker| _ = worker.thread.join());
    }
}

pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Fault> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|cause| {
        let text = cause.downcast_ref::<String>().map(String::as_str);
        Fault(text.or(cause.downcast_ref::<&str>().copied()).unwrap_or("a panic").into())
    })
}

impl Fault {
    pub fn message(&self) -> String {
        format!("internal error: {}", self.0)
    }

    /// A file without diagnostics would look verified.
    pub fn diagnostic(&self) -> Diagnostic {
        Diagnostic::unplaced(Code::Undecided, self.message())
            .note("this is a fault in resverify, and says nothing about your program")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_comes_back_as_a_fault_and_frees_the_worker() {
        let (sender, events) = std::sync::mpsc::channel();
        let (mut workers, uri) = (Workers::new(sender), "untitled:a".parse().unwrap());
        workers.start(&uri, 7, Job::Prove, || panic!("broken {}", 1 + 1));
        assert!(workers.is_busy(&uri, Job::Prove) && !workers.is_busy(&uri, Job::Infer));

        let Ok(Event::Finished(finished)) = events.recv() else { panic!("no result") };
        workers.release(&finished);
        assert!(!workers.is_busy(&uri, Job::Prove));
        let fault = finished.product.err().unwrap().diagnostic();
        assert_eq!(fault.message, "internal error: broken 2");
        assert_eq!(fault.code.verdict(), diagnostics::Verdict::Unknown);
    }
}
