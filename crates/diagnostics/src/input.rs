//! Reads users' files.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::{Code, Diagnostic, FileId, Source, Sources, Span};

/// The name under which standard input is reported.
pub const STANDARD_INPUT: &str = "<stdin>";

const LARGEST_FILE: u64 = 64 << 20;

impl Sources {
    /// Reads and decodes a file, as [`Sources::read`] does.
    pub fn load(&mut self, path: &Path) -> Result<FileId, Box<Diagnostic>> {
        let name = path.display().to_string();
        self.read(&name, File::open(path).map_err(|error| unreadable(&name, &error))?)
    }

    /// Adds a text in UTF-8, or in UTF-16 with a byte order mark. Every line break becomes `\n`.
    pub fn read(&mut self, name: &str, reader: impl Read) -> Result<FileId, Box<Diagnostic>> {
        let mut bytes = Vec::new();
        let read = reader.take(LARGEST_FILE + 1).read_to_end(&mut bytes);
        if read.map_err(|error| unreadable(name, &error))? as u64 > LARGEST_FILE {
            let message = format!("`{name}` is larger than {} MiB", LARGEST_FILE >> 20);
            return Err(Diagnostic::unplaced(Code::Limit, message).into());
        }
        let (text, fault) = decode(&bytes);
        let mut text = text.replace("\r\n", "\n").replace('\r', "\n");
        let Some(message) = fault else { return Ok(self.add(Source::new(name, text))) };
        let start = text.len();
        text.push(char::REPLACEMENT_CHARACTER);
        let place = start..text.len();
        let span = Span::new(self.add(Source::new(name, text)), place);
        Err(Diagnostic::new(Code::Encoding, span, message).hint("save the file as UTF-8").into())
    }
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

/// The text as far as it can be decoded, and what stopped that.
pub(crate) fn decode(bytes: &[u8]) -> (String, Option<String>) {
    let refuse = |why: &str| (String::new(), Some(why.to_owned()));
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => refuse("the file is in UTF-32"),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0, ..] | [_, 0, ..] => refuse("the file is binary, or UTF-16 without a byte order mark"),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => utf8(rest),
    }
}

fn utf8(bytes: &[u8]) -> (String, Option<String>) {
    let Some(chunk) = bytes.utf8_chunks().next() else { return (String::new(), None) };
    let fault = chunk.invalid().first().map(|byte| format!("the byte 0x{byte:02X} is not UTF-8"));
    (chunk.valid().to_owned(), fault)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, Option<String>) {
    let (pairs, rest) = bytes.as_chunks();
    let mut text = String::new();
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        let Ok(character) = decoded else {
            return (text, Some("half of a UTF-16 surrogate pair stands alone".into()));
        };
        text.push(character);
    }
    (text, rest.first().map(|_| "the file ends inside a UTF-16 character".into()))
}
