//! `.shy` files.

use std::cell::Cell;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use diagnostics::{Code, Diagnostic, FileId, Findings, Source, Sources, Verdict};
use shylock::{Page, Progress, Settings};

use crate::Options;
use crate::files::{self, Language};

pub fn check(sources: &Sources, file: FileId, options: &Options) -> Findings {
    let timeout = options.settings.timeout;
    let settings = Settings { bound: options.bound, timeout, ..Settings::default() };
    let meter = options.progress.then(Meter::new);
    let show = |progress: Progress| meter.iter().for_each(|meter| meter.show(progress));
    let checked = shylock::check(sources, file, &settings, &show);
    tracing::info!(states = checked.states, "explored");
    let mut findings = checked.findings;
    if let Some(path) = options.draw.as_ref().filter(|_| findings.verdict() != Verdict::Invalid) {
        findings.diagnostics.extend(draw(path, &sources[file], &findings));
    }
    findings
}

/// Writes the page, or tells why not.
fn draw(path: &Path, source: &Source, findings: &Findings) -> Option<Diagnostic> {
    // Only the command line draws, and all the files of one command share its page.
    static PAGE: Mutex<Page> = Mutex::new(Page::new());

    // The other inputs are not known here, but each of them has the name of a program.
    let real = path.canonicalize().ok();
    let is_program = [path].into_iter().chain(real.as_deref()).any(|it| Language::of(it).is_some());
    if is_program || real.is_some() && real == Path::new(&source.path).canonicalize().ok() {
        let message =
            format!("the page would take the place of a program, `{}`", files::name(path));
        return Some(Diagnostic::unplaced(Code::Io, message).hint("give `--draw` a `.html` file"));
    }
    let mut page = PAGE.lock().unwrap_or_else(PoisonError::into_inner);
    page.add(source, findings);
    let written = diagnostics::write_atomically(path, page.html());
    written.err().map(|error| Diagnostic::io("write", &files::name(path), &error))
}

/// One line on the terminal, which appears only if the check is long and is gone when it ends.
struct Meter {
    due: Cell<Instant>,
    is_showing: Cell<bool>,
}

impl Meter {
    const CLEAR: &str = "\r\x1b[K";

    fn new() -> Self {
        Self { due: Cell::new(Instant::now() + Duration::from_secs(1)), is_showing: false.into() }
    }

    fn show(&self, Progress { property, states, objects }: Progress) {
        if Instant::now() < self.due.get() {
            return;
        }
        self.due.set(Instant::now() + Duration::from_millis(200));
        self.is_showing.set(true);
        // Cut short, because a line that wraps cannot be cleared.
        let task = property.map_or("exploring".into(), |name| format!("checking {name:.18}"));
        _ = write!(io::stderr(), "{}{task}: {states} states, {objects} objects", Self::CLEAR);
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if self.is_showing.get() {
            _ = write!(io::stderr(), "{}", Self::CLEAR);
        }
    }
}
