//! The threads that checks run on.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use diagnostics::{Code, Diagnostic, Findings};
use parser::limits::STACK_BYTES;

use crate::Options;

/// How long after its time limit a check may take to say what it has decided.
const GRACE: Duration = Duration::from_secs(2);

static HAS_ABANDONED: AtomicBool = AtomicBool::new(false);

pub fn with_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work) {
            Ok(worker) => worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
            // Where the system grants no such thread, all but the deepest programs still fit.
            Err(_) => work(),
        }
    })
}

/// Work that outlasted its time limit and was left behind.
#[derive(Debug, PartialEq)]
pub struct Overdue;

impl From<Overdue> for Findings {
    fn from(_: Overdue) -> Self {
        let late = Diagnostic::unplaced(Code::Undecided, "the time limit has passed")
            .note("a step could not be stopped, so nothing is known of single items")
            .hint("raise `--timeout`");
        vec![late].into()
    }
}

/// Work should heed the time limit by itself, but some steps inside Z3 cannot be stopped. So it gets
/// copies of its inputs and a thread that need not be waited for.
pub fn in_time<A: Clone + Send + 'static, B: Clone + Send + 'static, T: Send + 'static>(
    (a, b): (&A, &B),
    options: &Options,
    work: impl Fn(&A, &B, &Options) -> T + Copy + Send + 'static,
) -> Result<T, Overdue> {
    let Some(limit) = options.settings.timeout else { return Ok(work(a, b, options)) };
    let (copies, span) = ((a.clone(), b.clone(), options.clone()), tracing::Span::current());
    // Nothing is sent: the channel closes when the work returns or panics.
    let (at_work, end) = mpsc::channel::<()>();
    let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let _at_work = at_work;
        span.in_scope(|| work(&copies.0, &copies.1, &copies.2))
    });
    let Ok(worker) = spawned else { return Ok(work(a, b, options)) };
    if end.recv_timeout(limit.saturating_add(GRACE)) == Err(RecvTimeoutError::Timeout) {
        HAS_ABANDONED.store(true, Ordering::Relaxed);
        return Err(Overdue);
    }
    Ok(worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
}

/// Whether a thread that was left behind may still be at work.
#[cfg(unix)]
pub fn has_abandoned() -> bool {
    HAS_ABANDONED.load(Ordering::Relaxed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_ends_gives_its_result_under_any_limit() {
        for options in [Options::new(), Options::new().timeout(Duration::MAX)] {
            assert_eq!(in_time((&2, &3), &options, |a, b, _| a + b), Ok(5));
        }
    }

    #[test]
    fn work_that_heeds_no_limit_is_unknown() {
        let endless = |_: &(), _: &(), _: &Options| loop {
            thread::park();
        };
        let outcome: Result<Findings, _> =
            in_time((&(), &()), &Options::new().timeout(Duration::ZERO), endless);
        assert_eq!(outcome.unwrap_or_else(Findings::from).verdict(), diagnostics::Verdict::Unknown);
    }
}
