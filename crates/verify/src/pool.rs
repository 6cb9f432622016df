//! The threads that verification runs on.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, PoisonError};

use parser::limits::STACK_BYTES;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Each worker has a Z3 context of some 20 MB, so more than this only costs memory.
const MOST_WORKERS: usize = 64;

/// A worker's Z3 context takes longer to make and to free than a small program to verify, so
/// workers wait here for the next check. Checks that run at once get a pool each.
static IDLE: Mutex<Vec<ThreadPool>> = Mutex::new(Vec::new());

fn idle() -> MutexGuard<'static, Vec<ThreadPool>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work`, whose parallel iterators use `jobs` threads.
pub fn with_workers<T: Send>(jobs: Option<NonZeroUsize>, work: impl FnOnce() -> T + Send) -> T {
    let jobs = jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let jobs = jobs.min(MOST_WORKERS);
    let waiting = idle().extract_if(.., |pool| pool.current_num_threads() == jobs).next();
    let pool = waiting.unwrap_or_else(|| {
        let builder = ThreadPoolBuilder::new().num_threads(jobs).stack_size(STACK_BYTES);
        builder.build().expect("the system starts threads")
    });
    let span = tracing::Span::current();
    let result = pool.install(|| span.in_scope(work));
    idle().push(pool);
    result
}

/// Runs `work` where the solver's models do not depend on what this worker did before.
pub fn reproducibly<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    smt::in_fresh_context(STACK_BYTES, work)
}
