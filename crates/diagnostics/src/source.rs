//! Source texts and places in them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, Range};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::typography::is_invisible;

/// Names one of the [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in one source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start, end: range.end }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self { end: last.end.max(self.end), ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// A line and a column in characters, both counted from 1. Invisible characters do not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// One file's text, under the path that the user gave.
#[derive(Clone, Debug)]
pub struct Source {
    pub path: String,
    pub(crate) real_path: Option<PathBuf>,
    text: String,
    /// Narrow, since a large file may be all line breaks.
    line_starts: Vec<u32>,
    /// The characters that show before each multiple of [`STRIDE`] bytes, since a large file may
    /// be one line too.
    shown: OnceLock<Vec<usize>>,
}

const STRIDE: usize = 4096;

fn shown(text: &str) -> usize {
    text.chars().filter(|&c| !is_invisible(c)).count()
}

impl Source {
    pub fn new(path: impl Into<String>, text: impl Into<String>) -> Self {
        let text = text.into();
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Self { path: path.into(), real_path: None, text, line_starts, shown: OnceLock::new() }
    }

    /// Where the file lies, from the root and without links. Standard input lies nowhere.
    pub fn real_path(&self) -> Option<&Path> {
        self.real_path.as_deref()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of the line with this number, without its line break.
    pub fn line(&self, number: usize) -> &str {
        let end = self.line_starts.get(number).map_or(self.text.len(), |&next| next as usize - 1);
        let line = &self.text[self.line_start(number)..end];
        line.strip_suffix('\r').unwrap_or(line)
    }

    pub(crate) fn line_start(&self, number: usize) -> usize {
        self.line_starts[number - 1] as usize
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|&start| start as usize <= offset);
        let start = self.line_start(line);
        let before = match self.text.get(start..offset).unwrap_or_default() {
            short if short.len() <= STRIDE => shown(short),
            _ => self.shown_before(offset) - self.shown_before(start),
        };
        Position { line, column: before + 1 }
    }

    fn shown_before(&self, offset: usize) -> usize {
        let stop = |index: usize| self.text.floor_char_boundary(index * STRIDE);
        let counts = self.shown.get_or_init(|| {
            let mut counts = vec![0];
            for index in 0..self.text.len() / STRIDE {
                counts.push(counts[index] + shown(&self.text[stop(index)..stop(index + 1)]));
            }
            counts
        });
        counts[offset / STRIDE] + shown(&self.text[stop(offset / STRIDE)..offset])
    }
}

/// The files that one program is made of. The first is the one that the user named.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
    /// The bytes of all their texts.
    pub(crate) size: usize,
    /// The files that have a real path, by that path.
    pub(crate) loaded: BTreeMap<PathBuf, FileId>,
    /// An editor's texts, by real path.
    pub(crate) buffers: BTreeMap<PathBuf, String>,
    pub(crate) missing: BTreeSet<PathBuf>,
}

impl Sources {
    pub fn add(&mut self, source: Source) -> FileId {
        let file = FileId(self.files.len() as u32);
        self.loaded.extend(source.real_path.clone().map(|path| (path, file)));
        self.size += source.text.len();
        self.files.push(source);
        file
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &Source)> {
        (0..).map(FileId).zip(&self.files)
    }

    /// The real paths of the files that were asked for and could not be read.
    pub fn missing(&self) -> impl Iterator<Item = &Path> {
        self.missing.iter().map(PathBuf::as_path)
    }

    pub fn position(&self, span: Span) -> Position {
        self[span.file].position(span.start)
    }

    /// The start of `span` as `path:line:column`.
    pub fn place(&self, span: Span) -> String {
        let Position { line, column } = self.position(span);
        format!("{}:{line}:{column}", self[span.file].path)
    }

    /// The text under `span`.
    pub fn quote(&self, span: Span) -> &str {
        self[span.file].text.get(span.range()).unwrap_or_default()
    }

    /// The text under `span`, with a space for each line break and the indentation around it.
    pub fn quote_on_one_line(&self, span: Span) -> String {
        self.quote(span).lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }
}

impl Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.files[file.0 as usize]
    }
}
