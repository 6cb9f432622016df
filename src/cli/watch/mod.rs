//! `--watch`

mod changes;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::{panic, thread};

use diagnostics::{FileReport, Verdict};
use smt::Stop;
use verify::Memory;

use super::Status;
use super::args::{Check, Style};
use super::progress::Bar;
use super::terminal::{Printed, Stream, Unwritable};
use crate::files::{self, Input};
use crate::{Options, pipeline};
use changes::{Snapshot, Texts};

/// What is kept of a program from one round to the next.
#[derive(Default)]
struct Known {
    memory: Arc<Memory>,
    /// The last report that was finished, and what it was made from.
    checked: Option<(FileReport, Texts)>,
}

/// Ends only if the output fails.
pub fn watch(args: &Check, style: &Style) -> Status {
    let mut known = HashMap::<PathBuf, Known>::new();
    loop {
        let (mut earlier, mut snapshot) = (known, Snapshot::new(&args.files));
        known = HashMap::new();
        for input in files::expand(&args.files) {
            let fresh = || earlier.remove(&input.path).unwrap_or_default();
            let program = known.entry(input.path.clone()).or_insert_with(fresh);
            program.checked.take_if(|(_, texts)| !texts.are_current(&input));
            let texts = program.checked.as_ref().map(|(_, texts)| texts.clone());
            snapshot.programs.push(texts.unwrap_or_else(|| Texts::read(&input)));
        }
        let (stop, watched) = (Stop::default(), snapshot.clone());
        let watcher = thread::spawn(move || {
            watched.wait_for_change();
            stop.stop();
        });
        let mut options = args.options();
        options.settings.stop = stop;
        if round(&snapshot, &mut known, &options, style)? {
            watcher.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
        }
    }
}

/// Checks the programs that have no report. Tells whether it ended before any of them changed.
fn round(
    snapshot: &Snapshot,
    known: &mut HashMap<PathBuf, Known>,
    options: &Options,
    style: &Style,
) -> Result<bool, Unwritable> {
    let bar = Bar::start(snapshot.programs.len(), style);
    let mut reports = Vec::new();
    for texts in &snapshot.programs {
        let program = known.entry(texts.input.path.clone()).or_default();
        if program.checked.is_none() {
            bar.file(reports.len(), &texts.input.path);
            let report = check(&texts.input, &program.memory, options);
            if options.settings.stop.is_stopped() || Texts::of(&texts.input, &report) != *texts {
                return Ok(false);
            }
            style.print_part(&report)?;
            program.checked = Some((report, texts.clone()));
        }
        reports.extend(program.checked.iter().map(|(report, _)| report.clone()));
    }
    drop(bar);
    style.print_whole(Stream::Out, &reports)?;
    print_status(&reports).map(|()| true)
}

fn check(input: &Input, memory: &Arc<Memory>, options: &Options) -> FileReport {
    let mut options = options.clone();
    options.settings.memory = Some(memory.clone());
    pipeline::check(input, &options)
}

/// As in `watching for changes: 2 verified, 1 failed (b.anf)`.
fn print_status(reports: &[FileReport]) -> Printed {
    const NAMED: usize = 3;
    let part = |verdict: Verdict| {
        let with_it = reports.iter().filter(|report| report.findings.verdict() == verdict);
        let names: Vec<_> = with_it.map(|report| diagnostics::printable(&report.path)).collect();
        match names.len() {
            0 => None,
            count if verdict == Verdict::Verified || count > NAMED => {
                Some(format!("{count} {verdict}"))
            }
            count => Some(format!("{count} {verdict} ({})", names.join(", "))),
        }
    };
    let verdicts = [Verdict::Verified, Verdict::Failed, Verdict::Unknown, Verdict::Invalid];
    let parts: Vec<_> = verdicts.into_iter().filter_map(part).collect();
    Stream::Err.print(&format!("watching for changes: {}\n\n", parts.join(", ")))
}
