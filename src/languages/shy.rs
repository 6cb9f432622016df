//! `.shy` files.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use diagnostics::{Code, Diagnostic, FileId, Findings, Source, Sources, Verdict};
use parser::Language;
use shylock::{Page, Progress, Settings};

use crate::Options;
use crate::files;

pub fn check(sources: &Sources, file: FileId, options: &Options) -> Findings {
    let timeout = options.settings.timeout;
    let settings = Settings { bound: options.bound, timeout, ..Settings::default() };
    let show = |Progress { property, states, objects }: Progress| {
        if let Some(tell) = options.progress {
            let task = property.map_or("exploring".into(), |name| format!("checking {name}"));
            tell(format!("{task}: {states} states, {objects} objects"));
        }
    };
    let is_stopped = || options.settings.stop.is_stopped();
    let checked = shylock::check(sources, file, &settings, &show, &is_stopped);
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
    files::write(path, page.html()).err().map(|fault| *fault)
}
