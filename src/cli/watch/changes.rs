//! Tells when programs have changed. The system's events say only when to look: what counts is
//! the text, so it does not matter how an editor saves.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use diagnostics::{FileReport, Sources};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use crate::files::{self, Input};
use crate::pipeline;

/// One save is often several events, with no file or half of one between them.
const QUIET: Duration = Duration::from_millis(80);
/// How long to wait for quiet in a busy folder.
const PATIENCE: Duration = Duration::from_millis(600);
/// How often to look where the system tells of no changes.
const POLL: Duration = Duration::from_secs(1);

/// The files that one program is made of, each with its text if it can be read.
#[derive(Clone, PartialEq)]
pub struct Texts {
    pub input: Input,
    files: Vec<(PathBuf, Option<String>)>,
}

impl Texts {
    /// Follows imports, but verifies nothing.
    pub fn read(input: &Input) -> Self {
        Self::of(input, &pipeline::compile(&input.path).report)
    }

    /// Those that `report` was made from.
    pub fn of(input: &Input, FileReport { sources, .. }: &FileReport) -> Self {
        // By the names that led to them, since a link may come to lead elsewhere.
        let loaded = sources.iter().map(|(file, source)| {
            let named = PathBuf::from(&source.path);
            let is_exact = sources.find(&named) == Some(file);
            let path = source.real_path().filter(|_| !is_exact).map_or(named, Path::to_owned);
            (path, Some(source.text().to_owned()))
        });
        let missing = sources.missing().map(|path| (path.to_owned(), text_of(path)));
        let files = loaded.chain(missing).filter(|_| input.fault.is_none()).collect();
        Self { input: input.clone(), files }
    }

    pub fn are_current(&self, input: &Input) -> bool {
        self.input == *input && self.files.iter().all(|(path, text)| text_of(path) == *text)
    }
}

fn text_of(path: &Path) -> Option<String> {
    let mut sources = Sources::default();
    // A pipe could block. A text that cannot be decoded is kept as far as it goes.
    _ = path.is_file().then(|| sources.load(path));
    sources.iter().next().map(|(_, source)| source.text().to_owned())
}

/// The paths that the user named, and the programs that they meant at one moment.
#[derive(Clone)]
pub struct Snapshot {
    named: Vec<PathBuf>,
    pub programs: Vec<Texts>,
}

impl Snapshot {
    pub fn new(named: &[PathBuf]) -> Self {
        Self { named: named.to_vec(), programs: Vec::new() }
    }

    pub fn wait_for_change(&self) {
        let (sender, events) = mpsc::channel();
        loop {
            // Made anew each time, since folders come and go; and before looking, to miss nothing.
            let watcher = self.watcher(sender.clone());
            if !self.is_current() {
                return;
            }
            _ = events.recv_timeout(if watcher.is_ok() { Duration::MAX } else { POLL });
            let start = Instant::now();
            while events.recv_timeout(QUIET).is_ok() && start.elapsed() < PATIENCE {}
        }
    }

    fn is_current(&self) -> bool {
        let inputs = files::expand(&self.named);
        inputs.len() == self.programs.len()
            && self.programs.iter().zip(&inputs).all(|(texts, input)| texts.are_current(input))
    }

    /// Watches folders, since a file that is saved by renaming is another file.
    fn watcher(&self, sender: Sender<()>) -> notify::Result<RecommendedWatcher> {
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            if !event.is_ok_and(|event| event.kind.is_access()) {
                _ = sender.send(());
            }
        })?;
        let files = self.programs.iter().flat_map(|texts| &texts.files).map(|(path, _)| path);
        let paths = files.chain(&self.named);
        let both_ends = paths.flat_map(|path| [std::path::absolute(path), path.canonicalize()]);
        let folder_of = |path: PathBuf| Some(path.ancestors().find(|it| it.is_dir())?.to_owned());
        for folder in both_ends.flatten().filter_map(folder_of).collect::<BTreeSet<_>>() {
            watcher.watch(&folder, RecursiveMode::NonRecursive)?;
        }
        for folder in self.named.iter().filter(|path| path.is_dir()) {
            watcher.watch(folder, RecursiveMode::Recursive)?;
        }
        Ok(watcher)
    }
}
