//! Ends an outside solver in mid-answer.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::{fs, process, thread};

use crate::{Budget, Failure};

/// A process that has not been waited for, so that its id is still its own.
#[derive(Clone, Copy)]
pub(crate) struct Child(Option<u32>);

impl Child {
    pub fn of(process: &process::Child) -> Self {
        Self(Some(process.id()))
    }

    /// The one that this thread started last. `rsmt2` keeps the id to itself, and only Linux tells.
    pub fn newest() -> Self {
        let children = fs::read_to_string("/proc/thread-self/children").unwrap_or_default();
        Self(children.split_whitespace().next_back().and_then(|id| id.parse().ok()))
    }

    /// Does `work`, during which the deadline or a stop ends the process.
    pub fn while_at_work<T>(self, budget: Budget, work: impl FnOnce() -> T) -> Result<T, Failure> {
        let left = budget.time_left()?;
        thread::scope(|scope| {
            let (_working, done) = channel::<()>();
            if let Some(left) = left {
                let is_late = move || done.recv_timeout(left) == Err(RecvTimeoutError::Timeout);
                scope.spawn(move || is_late().then(|| self.kill()));
            }
            budget.stop.during(Box::new(move || self.kill()), work).ok_or(Failure::OutOfTime)
        })
    }

    fn kill(self) {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process};
            let pid = self.0.and_then(|id| Pid::from_raw(id.try_into().ok()?));
            _ = pid.map(|pid| kill_process(pid, Signal::KILL));
        }
    }
}
