//! Writes files in the way that they were saved, and so that a failure never leaves half of one.

use std::collections::{HashMap, VecDeque};
use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::RwLock;

use tempfile::TempPath;

use crate::encoding::Saved;

/// `text`, whose lines end in `\n`, with the encoding, the byte order mark and the line breaks of
/// `file`. The characters of `file` that are in a legacy code page get their bytes back.
pub fn saved_like(file: &[u8], text: &str) -> Vec<u8> {
    let saved = Saved::new(file);
    let mut spellings = HashMap::<char, VecDeque<&[u8]>>::new();
    for letter in saved.letters().filter(|letter| !letter.value.is_ascii()) {
        spellings.entry(letter.value).or_default().push_back(letter.bytes);
    }
    let mut bytes = saved.mark.to_vec();
    for c in text.replace('\n', line_break(&saved)).chars() {
        match spellings.get_mut(&c).and_then(VecDeque::pop_front) {
            Some(spelling) => bytes.extend(spelling),
            None => saved.encode(c, &mut bytes),
        }
    }
    bytes
}

/// `file` with each text inserted at its offset into the file's [`Source`](crate::Source), in the
/// file's own encoding and with its own line breaks. No other byte changes. The offsets ascend.
pub fn insert(file: &[u8], insertions: &[(usize, String)]) -> Vec<u8> {
    let saved = Saved::new(file);
    let (mut bytes, line_break) = (saved.mark.to_vec(), line_break(&saved));
    let (mut pending, mut offset, mut previous) = (insertions.iter().peekable(), 0, None);
    for letter in saved.letters().map(Some).chain([None]) {
        let next = letter.map(|letter| letter.value);
        // The source has one character for CRLF.
        if (previous, next) != (Some('\r'), Some('\n')) {
            while let Some((_, new)) = pending.next_if(|(at, _)| *at <= offset) {
                new.replace('\n', line_break).chars().for_each(|c| saved.encode(c, &mut bytes));
            }
            offset += next.map_or(0, char::len_utf8);
        }
        bytes.extend(letter.iter().flat_map(|letter| letter.bytes));
        previous = next;
    }
    bytes
}

/// How the first line ends.
fn line_break(saved: &Saved) -> &'static str {
    let mut rest = saved.letters().map(|it| it.value).skip_while(|c| !matches!(c, '\r' | '\n'));
    match (rest.next(), rest.next()) {
        (Some('\r'), Some('\n')) => "\r\n",
        (Some('\r'), _) => "\r",
        _ => "\n",
    }
}

/// Replaces the contents of `path` in one step, keeping its permissions and following symbolic
/// links. A device, a pipe or an open stream such as `/dev/stdout` is simply written to.
pub fn write_atomically(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<()> {
    write_together(&[(path.as_ref(), bytes)]).map_err(|(_, error)| error)
}

/// As [`write_atomically`], but no file is replaced until the new contents of all are on the disk.
pub fn write_together<'a>(
    files: &[(&'a Path, impl AsRef<[u8]>)],
) -> Result<(), (&'a Path, io::Error)> {
    let drafting = DRAFTS.read();
    let drafts = files.iter().map(|&(path, ref bytes)| {
        Ok((path, Draft::new(path, bytes.as_ref()).map_err(|error| (path, error))?))
    });
    let drafts = drafts.collect::<Result<Vec<_>, _>>()?;
    let (temporary, streams): (Vec<_>, Vec<_>) =
        drafts.into_iter().partition(|(_, draft)| matches!(draft, Draft::File { .. }));
    let publish = |(path, draft): (&'a Path, Draft)| draft.publish().map_err(|error| (path, error));
    temporary.into_iter().try_for_each(publish)?;
    // A stream may block for ever, and Ctrl-C must not wait for it.
    drop(drafting);
    streams.into_iter().try_for_each(publish)
}

enum Draft<'a> {
    File { written: TempPath, target: PathBuf },
    Stream { path: &'a Path, bytes: &'a [u8] },
}

impl<'a> Draft<'a> {
    fn new(path: &'a Path, bytes: &'a [u8]) -> io::Result<Self> {
        let existing = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let target =
            follow_links(path)?.filter(|_| existing.as_ref().is_none_or(|it| it.is_file()));
        let Some(target) = target else { return Ok(Self::Stream { path, bytes }) };
        if existing.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(ErrorKind::PermissionDenied.into());
        }

        // Opened as any new file is, so that it gets the usual permissions.
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let mut draft = tempfile::Builder::new().make_in(folder_of(&target), create)?;
        if let Some(old) = &existing {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.as_file_mut().write_all(bytes)?;
        if existing.is_some() {
            draft.as_file().sync_all()?;
        }
        Ok(Self::File { written: draft.into_temp_path(), target })
    }

    fn publish(self) -> io::Result<()> {
        match self {
            Self::File { written, target } => written.persist(target).map_err(|it| it.error),
            Self::Stream { path, bytes } => {
                OpenOptions::new().append(true).open(path)?.write_all(bytes)
            }
        }
    }
}

/// Shared by the writes that have a temporary file.
static DRAFTS: RwLock<()> = RwLock::new(());

/// Lets the writes that are under way end, and holds back all others while the result lives.
pub fn pause_writes() -> impl Sized {
    DRAFTS.write()
}

/// The file that `path` leads to, which need not exist; none if it stands for an open stream.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    const MOST_LINKS: usize = 64;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = folder_of(&path).canonicalize()?;
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
