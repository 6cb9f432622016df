//! Puts text into a user's file, and leaves every other byte as it is.

use crate::input::decode;

/// `file` with each text inserted at its offset into the file's [`Source`](crate::Source), in the
/// file's own encoding and with its own line breaks. The offsets ascend.
pub fn insert(file: &[u8], insertions: &[(usize, String)]) -> Vec<u8> {
    let (original, _) = decode(file);
    let line_break = match original.find(['\r', '\n']).map(|at| &original[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    };
    let mut text = String::with_capacity(original.len());
    let (mut pending, mut offset) = (insertions.iter().peekable(), 0);
    for next in original.chars().map(Some).chain([None]) {
        // The source has one character for CRLF.
        if next != Some('\n') || !text.ends_with('\r') {
            while let Some((_, new)) = pending.next_if(|(at, _)| *at <= offset) {
                text.push_str(&new.replace('\n', line_break));
            }
            offset += next.map_or(0, char::len_utf8);
        }
        text.extend(next);
    }
    let marked = || std::iter::once(0xFEFF).chain(text.encode_utf16());
    match file {
        [0xFF, 0xFE, ..] => marked().flat_map(u16::to_le_bytes).collect(),
        [0xFE, 0xFF, ..] => marked().flat_map(u16::to_be_bytes).collect(),
        [0xEF, 0xBB, 0xBF, ..] => format!("\u{FEFF}{text}").into_bytes(),
        _ => text.into_bytes(),
    }
}
