//! Writes files so that a failure never leaves half of one.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Replaces the contents of `path` in one step, keeping its permissions and following symbolic
/// links. A device, a pipe or an open stream such as `/dev/stdout` is simply written to.
pub fn write_atomically(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<()> {
    let (path, bytes) = (path.as_ref(), bytes.as_ref());
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        found => Some(found?),
    };
    let target = follow_links(path)?.filter(|_| existing.as_ref().is_none_or(|it| it.is_file()));
    let Some(target) = target else {
        return OpenOptions::new().append(true).open(path)?.write_all(bytes);
    };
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
    draft.persist(target).map(drop).map_err(|failure| failure.error)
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
