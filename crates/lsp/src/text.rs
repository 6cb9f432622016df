//! The editor's lines and characters, and offsets into texts.

use std::ops;

use diagnostics::{Source, Span};
use lsp_types::{Position, Range, TextDocumentContentChangeEvent};

pub const BYTE_ORDER_MARK: char = '\u{feff}';

/// What the editor counts along a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

impl Encoding {
    pub fn width(self, chars: impl IntoIterator<Item = char>) -> u32 {
        let units = if self == Self::Utf8 { char::len_utf8 } else { char::len_utf16 };
        chars.into_iter().map(units).sum::<usize>() as u32
    }

    /// A position past the end of its line or of the text means that end.
    pub fn offset(self, text: &str, position: Position) -> usize {
        let start = line_starts(text).nth(position.line as usize).unwrap_or(text.len());
        let mut column = 0;
        let is_there = |c: char| {
            column += self.width([c]);
            column > position.character || c == '\n' || c == '\r'
        };
        text[start..].find(is_there).map_or(text.len(), |length| start + length)
    }

    pub fn position(self, text: &str, offset: usize) -> Position {
        let lines = line_starts(text).take_while(|&start| start <= offset).enumerate();
        let (line, start) = lines.last().unwrap_or_default();
        Position::new(line as u32, self.width(text[start..offset].chars()))
    }

    /// `is_marked` if the editor's text starts with a byte order mark, which a source never has.
    pub fn range(self, source: &Source, span: Span, is_marked: bool) -> Range {
        let position = |offset| {
            let line = source.position(offset).line;
            let mark = (is_marked && line == 1).then_some(BYTE_ORDER_MARK);
            // Not the column, which leaves out invisible characters.
            let before = source.text()[..offset].chars().rev().take_while(|&c| c != '\n');
            Position::new(line as u32 - 1, self.width(before.chain(mark)))
        };
        Range::new(position(span.start), position(span.end))
    }

    pub fn apply(self, text: &mut String, change: TextDocumentContentChangeEvent) {
        let Some(Range { start, end }) = change.range else { return *text = change.text };
        let [start, end] = [start, end].map(|position| self.offset(text, position));
        text.replace_range(start.min(end)..start.max(end), &change.text);
    }
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let follows_break = move |&at: &usize| match bytes[at - 1] {
        b'\r' => bytes.get(at) != Some(&b'\n'),
        byte => byte == b'\n',
    };
    std::iter::once(0).chain((1..=bytes.len()).filter(follows_break))
}

/// `new`, whose line breaks are `\n`, with those of `text`.
pub fn with_line_breaks_of(text: &str, new: &str) -> String {
    let line_break = text.find(['\r', '\n']).zip(line_starts(text).nth(1));
    new.replace('\n', line_break.map_or("\n", |(start, end)| &text[start..end]))
}

/// The one stretch outside which two texts are the same, in each of them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Difference {
    pub old: ops::Range<usize>,
    pub new: ops::Range<usize>,
}

impl Difference {
    pub fn between(old: &str, new: &str) -> Self {
        fn shared(pairs: impl Iterator<Item = (char, char)>) -> usize {
            pairs.take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum()
        }
        let start = shared(old.chars().zip(new.chars()));
        let end = shared(old[start..].chars().rev().zip(new[start..].chars().rev()));
        Self { old: start..old.len() - end, new: start..new.len() - end }
    }

    /// The same, but never between the halves of a CRLF, where an editor has no position.
    pub fn whole_line_breaks(self, old: &str, new: &str) -> Self {
        let back = usize::from(old[..self.old.start].ends_with('\r'));
        let follows_return = |text: &str, end| text[..end].ends_with('\r');
        let is_split = follows_return(old, self.old.end) || follows_return(new, self.new.end);
        let on = usize::from(is_split && old[self.old.end..].starts_with('\n'));
        let widened = |range: ops::Range<usize>| range.start - back..range.end + on;
        Self { old: widened(self.old), new: widened(self.new) }
    }

    /// Where an offset of the new text was, unless it is in what has changed.
    pub fn before(&self, offset: usize) -> Option<usize> {
        match offset {
            _ if offset < self.new.start => Some(offset),
            _ => Some(offset.checked_sub(self.new.end)? + self.old.end),
        }
    }

    /// Where a span of the old text is now. An end in what has changed goes to the start of that.
    pub fn moved(&self, span: Span) -> Span {
        let moved = |offset: usize| match offset.checked_sub(self.old.end) {
            Some(beyond) => self.new.end + beyond,
            None => offset.min(self.old.start),
        };
        let start = moved(span.start);
        // What is typed right after a name is no part of it.
        let end = if span.end <= self.old.start { span.end.max(start) } else { moved(span.end) };
        Span { start, end, ..span }
    }
}
