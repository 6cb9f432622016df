//! The files that a user names: which they are, their languages, and reading and writing them.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::{fs, io};

use diagnostics::{Code, Diagnostic, FileId, STANDARD_INPUT, Sources};
use parser::Language;

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The name under which `path` is reported.
pub fn name(path: &Path) -> String {
    if is_standard_input(path) { STANDARD_INPUT.into() } else { path.display().to_string() }
}

/// Reads a program's text into `sources`.
pub fn load(path: &Path, sources: &mut Sources) -> Result<(FileId, Language), Box<Diagnostic>> {
    if is_standard_input(path) {
        return Ok((sources.read(STANDARD_INPUT, io::stdin())?, Language::Anf));
    }
    let language = language(path)?;
    Ok((sources.load(path)?, language))
}

/// All that `opened` holds, or more than a program may have.
pub fn bytes(name: &str, opened: io::Result<impl Read>) -> Result<Vec<u8>, Box<Diagnostic>> {
    const TOO_MUCH: u64 = 1 << 27;
    let mut bytes = Vec::new();
    let read = opened.and_then(|reader| reader.take(TOO_MUCH).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| Diagnostic::io("read", name, &error).into())
}

/// Replaces the file in one step.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Box<Diagnostic>> {
    diagnostics::write_atomically(path, bytes)
        .map_err(|error| Diagnostic::io("write", &name(path), &error).into())
}

/// Why a file that was edited after it was read is not rewritten.
pub fn changed_meanwhile(name: &str) -> Box<Diagnostic> {
    let fault = Diagnostic::unplaced(Code::Io, format!("`{name}` has changed meanwhile"));
    fault.hint("run the command again").into()
}

/// A pipe or a device cannot be rewritten, and to read it again could block.
pub fn expect_plain(path: &Path) -> Result<(), Box<Diagnostic>> {
    if path.is_file() || !path.exists() {
        return Ok(());
    }
    let message = format!("cannot write `{}`: it is a pipe or a device", name(path));
    Err(Diagnostic::unplaced(Code::Io, message).hint("save its text to a file first").into())
}

/// The language of a file, or why it has none.
pub fn language(path: &Path) -> Result<Language, Box<Diagnostic>> {
    match Language::of(path) {
        Some(language) => Ok(language),
        None => Err(Box::new(match fs::metadata(path) {
            Err(error) => Diagnostic::io("read", &name(path), &error),
            Ok(found) if found.is_dir() => {
                Diagnostic::io("read", &name(path), &io::ErrorKind::IsADirectory.into())
            }
            Ok(_) => {
                let message = format!("the name `{}` does not tell its language", name(path));
                Diagnostic::unplaced(Code::Io, message)
                    .hint("end the name in `.anf`, `.shape` or `.shy`, or give `-` and send the text to standard input")
            }
        })),
    }
}

/// A file to check, or a folder with the reason why it gave none.
#[derive(Clone, PartialEq)]
pub struct Input {
    pub path: PathBuf,
    pub fault: Option<Diagnostic>,
}

/// `paths`, with each folder replaced by the programs under it in the order of their names.
pub fn expand(paths: &[PathBuf]) -> Vec<Input> {
    let mut inputs = Vec::new();
    for path in paths {
        if is_standard_input(path) || !path.is_dir() {
            inputs.push(Input { path: path.clone(), fault: None });
            continue;
        }
        let before = inputs.len();
        walk(path, &mut HashSet::new(), &mut inputs);
        if inputs.len() == before {
            let message = format!("there is no program under `{}`", name(path));
            let fault = Diagnostic::unplaced(Code::Io, message)
                .hint("programs end in `.anf`, `.shape` or `.shy`");
            inputs.push(Input { path: path.clone(), fault: Some(fault) });
        }
    }
    inputs
}

fn walk(folder: &Path, visited: &mut HashSet<PathBuf>, inputs: &mut Vec<Input>) {
    let entries = unvisited_entries(folder, visited).unwrap_or_else(|error| {
        let fault = Some(Diagnostic::io("read", &name(folder), &error));
        inputs.push(Input { path: folder.into(), fault });
        Vec::new()
    });
    for path in entries {
        if path.is_dir() {
            walk(&path, visited, inputs);
        } else if Language::of(&path).is_some() && (path.is_file() || !path.exists()) {
            // A broken link is reported; a pipe or a device, which could block, is passed over.
            inputs.push(Input { path, fault: None });
        }
    }
}

/// Empty for a folder that a symbolic link leads to a second time.
fn unvisited_entries(folder: &Path, visited: &mut HashSet<PathBuf>) -> io::Result<Vec<PathBuf>> {
    if !visited.insert(folder.canonicalize()?) {
        return Ok(Vec::new());
    }
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    Ok(entries)
}
