//! Between the bytes of a file and its characters.

use std::char::REPLACEMENT_CHARACTER;

use crate::typography::{self, Notation, Role};

/// What Windows-1252 has where Latin-1 has control characters.
#[rustfmt::skip]
const FROM_0X80: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

#[derive(Clone, Copy)]
enum Encoding {
    /// A byte that is not UTF-8 is guessed to be Windows-1252.
    Utf8,
    Utf16 {
        big_endian: bool,
    },
}

/// A file as it lies on the disk.
pub(crate) struct Saved<'a> {
    encoding: Encoding,
    /// The byte order mark, or nothing.
    pub mark: &'a [u8],
    body: &'a [u8],
}

/// A character and the bytes that it was read from.
#[derive(Clone, Copy)]
pub(crate) struct Letter<'a> {
    pub value: char,
    pub bytes: &'a [u8],
    /// Whether the bytes do not belong to the file's encoding.
    pub is_stray: bool,
}

impl<'a> Saved<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let (encoding, marked) = match bytes {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding::Utf8, 3),
            [0xFF, 0xFE, ..] => (Encoding::Utf16 { big_endian: false }, 2),
            [0xFE, 0xFF, ..] => (Encoding::Utf16 { big_endian: true }, 2),
            _ => (unmarked(bytes), 0),
        };
        let (mark, body) = bytes.split_at(marked);
        Self { encoding, mark, body }
    }

    pub fn letters(&self) -> Box<dyn Iterator<Item = Letter<'a>> + 'a> {
        match self.encoding {
            Encoding::Utf8 => Box::new(utf8(self.body)),
            Encoding::Utf16 { big_endian } => Box::new(utf16(self.body, big_endian)),
        }
    }

    /// Adds `c` to `bytes` in this file's encoding.
    pub fn encode(&self, c: char, bytes: &mut Vec<u8>) {
        let Encoding::Utf16 { big_endian } = self.encoding else {
            return bytes.extend(c.encode_utf8(&mut [0; 4]).bytes());
        };
        for unit in c.encode_utf16(&mut [0; 2]) {
            bytes.extend(if big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() });
        }
    }

    /// The text as far as it can be decoded, and what stopped that.
    pub fn text(&self, notation: Notation) -> (String, Option<String>) {
        let refuse = |why: &str| (String::new(), Some(why.to_owned()));
        match (self.encoding, self.mark, self.body) {
            (_, [0xFF, 0xFE], [0, 0, ..]) | (_, [], [0, 0, 0xFE, 0xFF, ..]) => {
                return refuse("the file is in UTF-32");
            }
            (Encoding::Utf8, [], [0, ..] | [_, 0, ..]) => {
                return refuse(
                    "the file is binary, or in UTF-16 or UTF-32 without a byte order mark",
                );
            }
            (Encoding::Utf8, _, body) => match str::from_utf8(body) {
                Ok(text) => return (text.to_owned(), None),
                Err(error) if error.error_len().is_none() => {
                    let (whole, cut) = body.split_at(error.valid_up_to());
                    let why = format!("the file ends inside the character 0x{:02X}…", cut[0]);
                    return (String::from_utf8_lossy(whole).into(), Some(why));
                }
                Err(_) => {}
            },
            _ => {}
        }
        let mut text: String = self.letters().map(|letter| letter.value).collect();
        let fault = (self.letters().zip(typography::roles(&text, notation)))
            .filter(|(letter, _)| letter.is_stray)
            .find_map(|(letter, (at, _, role))| Some((at, self.objection(letter, role)?)));
        text.truncate(fault.as_ref().map_or(text.len(), |(at, _)| *at));
        (text, fault.map(|(_, why)| why))
    }

    /// A guess is good enough only where a wrong one could not change a name or a string.
    fn objection(&self, stray: Letter, role: Role) -> Option<String> {
        let place = match (self.encoding, role) {
            (Encoding::Utf16 { .. }, _) if stray.bytes.len() == 1 => {
                return Some("the file ends inside a UTF-16 character".into());
            }
            (Encoding::Utf16 { .. }, _) => {
                return Some("half of a UTF-16 surrogate pair stands alone".into());
            }
            (_, Role::Quoted) => "in a string",
            (_, Role::Other) => "outside comments",
            (_, Role::Comment | Role::Blank | Role::Opening | Role::Closing) => return None,
        };
        Some(format!(
            "the byte 0x{:02X} is not UTF-8: in Windows-1252 it is {:?}, but {place} the code page \
             is not guessed",
            stray.bytes[0], stray.value
        ))
    }
}

/// UTF-16 shows in its ASCII characters, whose zero bytes all fall on one side.
fn unmarked(bytes: &[u8]) -> Encoding {
    if !bytes.iter().take(2).any(|&byte| byte == 0) && str::from_utf8(bytes).is_ok() {
        return Encoding::Utf8;
    }
    let (pairs, _) = bytes.as_chunks::<2>();
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    let (first, second) = (zeros(0), zeros(1));
    let (many, few) = (first.max(second), first.min(second));
    if 4 * many > pairs.len() && many > 4 * few {
        Encoding::Utf16 { big_endian: first > second }
    } else {
        Encoding::Utf8
    }
}

fn utf8(bytes: &[u8]) -> impl Iterator<Item = Letter<'_>> {
    bytes.utf8_chunks().flat_map(|chunk| {
        let (valid, invalid) = (chunk.valid(), chunk.invalid());
        let letters = valid.char_indices().map(move |(at, value)| Letter {
            value,
            bytes: &valid.as_bytes()[at..][..value.len_utf8()],
            is_stray: false,
        });
        letters.chain(invalid.chunks(1).map(|bytes| {
            let special = FROM_0X80.get(usize::from(bytes[0] & 0x7F)).copied();
            Letter { value: special.unwrap_or(bytes[0].into()), bytes, is_stray: true }
        }))
    })
}

fn utf16(mut rest: &[u8], big_endian: bool) -> impl Iterator<Item = Letter<'_>> {
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    std::iter::from_fn(move || {
        let units = rest.as_chunks().0.iter().copied().map(unit);
        let read = char::decode_utf16(units).next().and_then(Result::ok);
        let length = (2 * read.map_or(1, char::len_utf16)).min(rest.len());
        let bytes = rest.split_off(..length).filter(|bytes| !bytes.is_empty())?;
        Some(Letter {
            value: read.unwrap_or(REPLACEMENT_CHARACTER),
            bytes,
            is_stray: read.is_none(),
        })
    })
}
