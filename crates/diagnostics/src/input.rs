//! Reads users' files.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};

use crate::encoding::Saved;
use crate::typography::Notation;
use crate::{Code, Diagnostic, FileId, Source, Sources, Span};

/// The name under which standard input is reported.
pub const STANDARD_INPUT: &str = "<stdin>";

/// For a file, and for all the files of a program together. Stored policies may be this large, so it
/// never shrinks.
const MOST_BYTES: usize = 64 << 20;

fn too_large(subject: &str) -> Box<Diagnostic> {
    let message = format!("{subject} is larger than {} MiB", MOST_BYTES >> 20);
    Diagnostic::unplaced(Code::Limit, message)
        .hint("split it into parts that are used apart")
        .into()
}

type Loaded = Result<FileId, Box<Diagnostic>>;

impl Sources {
    /// Makes `text` stand for the file at `path`, which need not exist, in all later loading.
    pub fn set_buffer(&mut self, path: &Path, text: impl Into<String>) {
        self.buffers.insert(real_path(path), text.into());
    }

    /// The source that was loaded from the file that `path` leads to.
    pub fn find(&self, path: &Path) -> Option<FileId> {
        self.loaded.get(&real_path(path)).copied()
    }

    /// Reads and decodes a file, as [`Sources::read`] does.
    pub fn load(&mut self, path: &Path) -> Loaded {
        self.open(&path.display().to_string(), real_path(path), || File::open(path))
    }

    /// The file at `path`, seen from the folder where `importer` really lies. It is loaded only
    /// once, and must be a plain file, since a pipe or a device could block.
    pub fn import(&mut self, importer: FileId, path: &Path) -> Loaded {
        let beside = |file: &Path| file.parent().unwrap_or(Path::new("")).join(path);
        let given = Path::new(&self[importer].path);
        let target = beside(self[importer].real_path().unwrap_or(given));
        let real = real_path(&target);
        if let Some(&file) = self.loaded.get(&real) {
            return Ok(file);
        }
        let name = Some(without_dots(&beside(given))).filter(|name| real_path(name) == real);
        let name = name.as_ref().unwrap_or(&real).display().to_string();
        let file = self.open(&name, real, || match target.metadata()? {
            found if found.is_file() => File::open(&target),
            found if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
            _ => Err(io::Error::other("it is a pipe or a device, not a file")),
        })?;
        if self.size > MOST_BYTES {
            return Err(too_large(&format!("with `{name}` the program")));
        }
        Ok(file)
    }

    /// Adds a text in UTF-8 or UTF-16, or with comments in Windows-1252. Every line break becomes
    /// `\n`.
    pub fn read(&mut self, name: &str, reader: impl Read) -> Loaded {
        let bytes = contents(reader).map_err(|error| unreadable(name, &error))?;
        self.decode(name, None, &bytes)
    }

    fn open(&mut self, name: &str, real: PathBuf, open: impl Fn() -> io::Result<File>) -> Loaded {
        let buffer = self.buffers.get(&real).map(|text| Ok(text.clone().into_bytes()));
        match buffer.unwrap_or_else(|| open().and_then(contents)) {
            Ok(bytes) => self.decode(name, Some(real), &bytes),
            Err(error) => {
                self.missing.insert(real);
                Err(unreadable(name, &error))
            }
        }
    }

    fn decode(&mut self, name: &str, real_path: Option<PathBuf>, bytes: &[u8]) -> Loaded {
        if bytes.len() > MOST_BYTES {
            self.missing.extend(real_path);
            return Err(too_large(&format!("`{name}`")));
        }
        let is_toml = Path::new(name).extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"));
        let notation = if is_toml { Notation::Toml } else { Notation::Slashes };
        let (mut text, fault) = Saved::new(bytes).text(notation);
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let start = text.len();
        text.extend(fault.as_ref().map(|_| char::REPLACEMENT_CHARACTER));
        let place = start..text.len();
        let mut source = Source::new(name, text);
        source.real_path = real_path;
        let file = self.add(source);
        let Some(message) = fault else { return Ok(file) };
        let span = Span::new(file, place);
        Err(Diagnostic::new(Code::Encoding, span, message).hint("save the file as UTF-8").into())
    }
}

/// Stops one byte past the limit, which is enough to be refused.
fn contents(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// `path` from the root and without links, as far as it exists.
fn real_path(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let resolve = |start: &Path| {
        let (mut real, rest) = (start.canonicalize().ok()?, path.strip_prefix(start).ok()?);
        real.extend(rest);
        Some(real)
    };
    path.ancestors().find_map(resolve).unwrap_or(path)
}

/// `path` without `.`, and without the folders that a `..` leaves again.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    plain
}

impl Diagnostic {
    /// Says that it was not possible to `act` (read, write) on a file.
    pub fn io(act: &str, path: &str, error: &io::Error) -> Self {
        let reason = error.to_string();
        let reason = reason.split(" (os error").next().unwrap_or_default();
        Self::unplaced(Code::Io, format!("cannot {act} `{path}`: {reason}"))
    }
}

fn unreadable(name: &str, error: &io::Error) -> Box<Diagnostic> {
    Diagnostic::io("read", name, error).into()
}
