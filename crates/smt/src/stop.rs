//! Ends a check early, from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Makes the deadline of every budget that holds it pass at once. Copies are the same signal.
#[derive(Clone, Copy, Debug)]
pub struct Stop(&'static AtomicBool);

type Interrupt = Box<dyn Fn() + Send>;

/// How to interrupt each solver that is at work.
static AT_WORK: Mutex<Vec<(Stop, Interrupt)>> = Mutex::new(Vec::new());

fn at_work() -> MutexGuard<'static, Vec<(Stop, Interrupt)>> {
    AT_WORK.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a program that is about to end: interrupts every solver, and lets none go on while the
/// result lives. An idle outside one ends by itself when its input closes.
pub fn halt_solvers() -> impl Sized {
    let at_work = at_work();
    at_work.iter().for_each(|(_, interrupt)| interrupt());
    at_work
}

impl Default for Stop {
    /// A new signal. Its one byte is never freed, so that budgets can be copied.
    fn default() -> Self {
        Self(Box::leak(Box::default()))
    }
}

impl Stop {
    /// Returns at once.
    pub fn stop(self) {
        self.0.store(true, Ordering::SeqCst);
        // A solver misses an interrupt that comes just before it starts, so it gets more.
        std::thread::spawn(move || {
            while self.interrupt_solvers() > 0 {
                std::thread::sleep(Duration::from_millis(2));
            }
        });
    }

    pub fn is_stopped(self) -> bool {
        self.0.load(Ordering::SeqCst)
    }

    fn interrupt_solvers(self) -> usize {
        let at_work = at_work();
        let mine = at_work.iter().filter(|(stop, _)| std::ptr::eq(stop.0, self.0));
        mine.map(|(_, interrupt)| interrupt()).count()
    }

    /// Does `work` unless it is too late. Only while that lasts may `interrupt` be called.
    pub(crate) fn during<T>(self, interrupt: Interrupt, work: impl FnOnce() -> T) -> Option<T> {
        struct Listed(*const (dyn Fn() + Send));
        impl Drop for Listed {
            fn drop(&mut self) {
                at_work().retain(|(_, each)| !std::ptr::addr_eq(&raw const **each, self.0));
            }
        }
        let _listed = Listed(&raw const *interrupt);
        at_work().push((self, interrupt));
        (!self.is_stopped()).then(work)
    }
}
