//! The progress bar: one line on a terminal, which appears only if the work is long, and is gone
//! when it ends.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::args::Style;
use super::terminal::is_dumb;
use crate::files;

const DELAY: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(100);
/// How many steps of the bar each file has.
const STEPS: u64 = 1000;

/// There is one terminal, and all output must make way for its bar.
static CURRENT: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn current() -> Option<ProgressBar> {
    CURRENT.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

fn set_current(bar: Option<ProgressBar>) {
    *CURRENT.lock().unwrap_or_else(PoisonError::into_inner) = bar;
}

/// Shows progress for as long as it lives.
pub struct Bar {
    files: usize,
    /// The thread that draws, and what ends it when dropped.
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Bar {
    pub fn start(files: usize, style: &Style) -> Self {
        if !io::stderr().is_terminal() || is_dumb() || style.verbose > 0 {
            return Self { files, ticker: None };
        }
        let look = ProgressStyle::with_template("{elapsed:>4} [{bar:20}] {wide_msg}");
        let look = look.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let length = Some(files as u64 * STEPS);
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden());
        let bar = bar.with_style(look).with_message("verifying");
        set_current(Some(bar.clone()));
        let (alive, end) = mpsc::channel();
        let ticker = thread::spawn(move || {
            let goes_on = |time| end.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if goes_on(DELAY) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            while goes_on(TICK) {
                bar.tick();
            }
            bar.finish_and_clear();
        });
        Self { files, ticker: Some((alive, ticker)) }
    }

    /// Notes that work starts on `path`, after `done` others.
    pub fn file(&self, done: usize, path: &Path) {
        let Some(bar) = current() else { return };
        let name = diagnostics::printable(&files::name(path));
        let count = (self.files > 1).then(|| format!("{}/{} ", done + 1, self.files));
        bar.set_position(done as u64 * STEPS);
        bar.set_prefix(format!("{}{name}: ", count.unwrap_or_default()));
        tell("verifying".into());
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some((alive, ticker)) = self.ticker.take() {
            drop(alive);
            _ = ticker.join();
            set_current(None);
        }
    }
}

#[cfg(unix)]
pub fn is_on() -> bool {
    current().is_some()
}

/// Says what is going on in the current file.
pub fn tell(what: String) {
    current().inspect(|bar| bar.set_message(bar.prefix() + &what));
}

/// Notes how many functions of the current file are done.
pub fn functions(done: usize, total: usize) {
    let Some(bar) = current() else { return };
    let part = (STEPS - 1) * done as u64 / total.max(1) as u64;
    bar.set_position(bar.position() / STEPS * STEPS + part);
    tell(format!("{done} of {total} functions"));
}

/// Takes the bar off the screen while `print` writes to it.
pub fn aside<T>(print: impl FnOnce() -> T) -> T {
    match current() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}
