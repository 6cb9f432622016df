//! A text that the editor has open.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use diagnostics::{Code, Diagnostic, FileId, Source, Sources, Span, Verdict};
use lsp_types::{Position, Range, TextDocumentItem, Uri};
use parser::Language;
use verify::Settings;

use crate::check::Check;
use crate::outline::Outline;
use crate::program::Program;
use crate::text::{BYTE_ORDER_MARK, Encoding};
use crate::uri;
use crate::view::View;

pub struct Document {
    pub uri: Uri,
    /// Its path, or else its URI: what `resverify check` would call it.
    pub name: String,
    /// None for a buffer that is no file.
    pub file: Option<PathBuf>,
    pub language: Language,
    pub version: i32,
    pub text: String,
    /// The last source text that had no syntax error.
    parsed: Option<String>,
    /// With a memory of its own.
    pub settings: Settings,
    /// None if a new one is due.
    pub check: Option<Check>,
    /// The other files that the last check read or looked for, by their [`identity`].
    pub imports: Vec<PathBuf>,
    pub view: OnceCell<Option<View>>,
    /// What the last finished check found, in this file and in others.
    pub found: BTreeMap<Uri, Vec<lsp_types::Diagnostic>>,
    pub verdict: Option<Verdict>,
}

/// The same for all paths to one file, even if that is not saved yet: what imports know it by.
pub fn identity(path: &Path) -> PathBuf {
    let mut sources = Sources::default();
    sources.set_buffer(path, "");
    sources.load(path).ok().and_then(|file| sources[file].real_path()).unwrap_or(path).into()
}

impl Document {
    /// None if it is in none of the languages.
    pub fn new(item: TextDocumentItem, settings: &Settings) -> Option<Self> {
        let path = uri::path(&item.uri);
        let name = path.as_ref().map_or(item.uri.to_string(), |path| path.display().to_string());
        // The extension decides, as on the command line. A buffer without one has a language id.
        let by_id = || Language::named(item.language_id.as_ref());
        Some(Self {
            language: Language::of(name.as_ref()).or_else(by_id)?,
            uri: item.uri,
            name,
            file: path.as_deref().map(identity),
            version: item.version,
            text: item.text,
            parsed: None,
            settings: Settings { memory: Some(Arc::default()), ..settings.clone() },
            check: None,
            imports: Vec::new(),
            view: OnceCell::new(),
            found: BTreeMap::new(),
            verdict: None,
        })
    }

    pub fn is_marked(&self) -> bool {
        self.text.starts_with(BYTE_ORDER_MARK)
    }

    pub fn is_checked(&self) -> bool {
        self.check.as_ref().is_some_and(Check::is_done)
    }

    /// Forgets all that was worked out from the text and its imports.
    pub fn outdate(&mut self) {
        (self.check, self.view) = (None, OnceCell::new());
    }

    /// Adds `text` as this document's.
    fn load(&self, text: &str, sources: &mut Sources) -> Result<FileId, Box<Diagnostic>> {
        if self.file.is_none() {
            return sources.read(&self.name, text.as_bytes());
        }
        sources.set_buffer(self.name.as_ref(), text);
        sources.load(self.name.as_ref())
    }

    /// `sources` starts empty, and knows the other buffers.
    pub fn compile(&mut self, sources: &mut Sources) -> Result<Program, Vec<Diagnostic>> {
        let file = self.load(&self.text, sources).map_err(|fault| vec![*fault])?;
        let compiled = Program::compile(self.language, sources, file);
        let errors = compiled.as_ref().err().map_or(&[][..], Vec::as_slice);
        let is_here = |error: &Diagnostic| error.span.is_some_and(|span| span.file == file);
        if !errors.iter().any(|error| error.code == Code::Syntax && is_here(error)) {
            self.parsed = Some(sources[file].text().into());
        }
        let read = sources.iter().skip(1).filter_map(|(_, source)| source.real_path());
        self.imports = read.chain(sources.missing()).map(PathBuf::from).collect();
        compiled
    }

    /// `blank` gives sources as [`Self::compile`] takes them.
    pub fn view(&self, blank: impl Fn() -> Sources) -> Option<&View> {
        let outline_of = |text: &str| {
            let mut sources = blank();
            self.load(text, &mut sources).ok()?;
            Outline::new(self.language, sources)
        };
        let look = || View::new(self.source()?, self.parsed.as_deref(), self.language, outline_of);
        self.view.get_or_init(look).as_ref()
    }

    /// The text as the front ends see it.
    pub fn source(&self) -> Option<Source> {
        let mut sources = Sources::default();
        let file = sources.read(&self.name, self.text.as_bytes()).ok()?;
        Some(sources[file].clone())
    }

    /// The offset into `source`, which is this text's.
    pub fn offset(&self, source: &Source, mut position: Position, encoding: Encoding) -> usize {
        if self.is_marked() && position.line == 0 {
            let mark = encoding.width([BYTE_ORDER_MARK]);
            position.character = position.character.saturating_sub(mark);
        }
        encoding.offset(source.text(), position)
    }

    /// Where a span of the view's own file is now.
    pub fn range(&self, view: &View, span: Span, encoding: Encoding) -> Range {
        encoding.range(&view.now, view.difference.moved(span), self.is_marked())
    }
}
