//! The threads that verification runs on.

use std::num::NonZeroUsize;

/// Terms are walked by recursion, and a long function makes deep ones. Unused stack costs nothing.
const STACK_BYTES: usize = 256 << 20;
/// Each worker has a Z3 context of some 20 MB, so more than this only costs memory.
const MOST_WORKERS: usize = 64;

/// Runs `work`, whose parallel iterators use `jobs` threads.
pub fn with_workers<T: Send>(jobs: Option<NonZeroUsize>, work: impl FnOnce() -> T + Send) -> T {
    let jobs = jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let mut threads = Vec::new();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(jobs.min(MOST_WORKERS))
        .spawn_handler(|worker| {
            threads
                .push(std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| worker.run())?);
            Ok(())
        })
        .build()
        .expect("the system starts threads");
    let span = tracing::Span::current();
    let result = pool.install(|| span.in_scope(work));
    // A worker frees its Z3 context as it ends, which must not race with the end of the process.
    drop(pool);
    threads.into_iter().for_each(|thread| _ = thread.join());
    result
}

/// Runs `work` where the solver's models do not depend on what this worker did before.
pub fn reproducibly<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    smt::in_fresh_context(STACK_BYTES, work)
}
