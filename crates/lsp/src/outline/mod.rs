//! What a program declares, and what each name in its first file means.

mod anf;
mod builtins;
mod shape;
mod shy;

use diagnostics::{FileId, Sources, Span};
use lsp_types::SymbolKind;
use parser::Language;

pub struct Outline {
    pub sources: Sources,
    /// Of all the files.
    pub symbols: Vec<Symbol>,
    /// The names that declare symbols are among them.
    mentions: Vec<Mention>,
}

/// An item, or a member of one.
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// Its name.
    pub span: Span,
    pub extent: Span,
    /// The declaration without its body.
    pub header: String,
    pub has_code: bool,
    pub members: Vec<Symbol>,
}

pub struct Mention {
    pub span: Span,
    /// The name that declares what it means. A built-in has none.
    pub declared: Option<Span>,
    /// What it is, unless it means a symbol.
    pub text: Option<String>,
}

impl Outline {
    /// Of the one file in `sources`, unless that has a syntax error.
    pub fn new(language: Language, mut sources: Sources) -> Option<Self> {
        let (symbols, mentions) = match language {
            Language::Anf => anf::outline(&mut sources)?,
            Language::Shape => shape::outline(&sources)?,
            Language::Shy => shy::outline(&sources)?,
        };
        let mut outline = Self { sources, symbols, mentions };
        let declaring: Vec<_> =
            outline.all_symbols().map(|it| Mention::of(it.span, it.span)).collect();
        outline.mentions.splice(..0, declaring);
        outline.mentions.retain(|mention| mention.span.file == FileId::default());
        Some(outline)
    }

    pub fn text(&self) -> &str {
        self.sources[FileId::default()].text()
    }

    pub fn all_symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.iter().flat_map(|symbol| [symbol].into_iter().chain(&symbol.members))
    }

    /// The name at `offset`, or else the one that ends there, as it does at a cursor.
    pub fn mention(&self, offset: usize) -> Option<&Mention> {
        let around = self.mentions.iter().find(|it| it.span.range().contains(&offset));
        around.or_else(|| self.mentions.iter().find(|it| it.span.end == offset))
    }

    pub fn symbol_of(&self, mention: &Mention) -> Option<&Symbol> {
        let declared = mention.declared.filter(|_| mention.text.is_none())?;
        self.all_symbols().find(|symbol| symbol.span == declared)
    }

    /// Its header, under the comment lines that stand right above it.
    pub fn describe(&self, symbol: &Symbol) -> String {
        let before = &self.sources[symbol.extent.file].text()[..symbol.extent.start];
        let mut above = before.rsplit('\n');
        let lead = above.next().unwrap_or_default();
        let is_comment = |line: &&str| lead.trim().is_empty() && line.starts_with("//");
        let mut lines: Vec<_> = above.map(str::trim).take_while(is_comment).collect();
        lines.reverse();
        let indent = &lead[..lead.len() - lead.trim_start().len()];
        lines.extend(symbol.header.lines().map(|line| line.strip_prefix(indent).unwrap_or(line)));
        lines.join("\n")
    }
}

impl Mention {
    /// One of the symbol whose name is at `declared`.
    fn of(span: Span, declared: Span) -> Self {
        Self { span, declared: Some(declared), text: None }
    }
}

impl Symbol {
    fn new(kind: SymbolKind, name: &str, span: Span, extent: Span, header: &str) -> Self {
        let (name, header) = (name.into(), header.into());
        Self { name, kind, span, extent, header, has_code: false, members: Vec::new() }
    }
}

/// Finds the keywords and closing tokens that syntax trees leave out.
#[derive(Clone, Copy)]
struct Text<'a>(&'a Sources);

impl<'a> Text<'a> {
    fn quote(self, span: Span) -> &'a str {
        self.0.quote(span)
    }

    /// `span` with those of `keywords` that stand before it, in that order.
    fn after(self, keywords: &[&str], span: Span) -> Span {
        let mut before = &self.0[span.file].text()[..span.start];
        for keyword in keywords.iter().rev() {
            let stands_alone = |rest: &&str| {
                let line = rest.rsplit('\n').next().unwrap_or_default();
                !line.ends_with(char::is_alphanumeric) && !line.contains("//")
            };
            before = before.trim_end().strip_suffix(keyword).filter(stands_alone).unwrap_or(before);
        }
        Span { start: before.len(), ..span }
    }

    /// `span` up to and with the next `token`.
    fn through(self, span: Span, token: &str) -> Span {
        let rest = Span::new(span.file, span.end..self.0[span.file].text().len());
        Span { end: self.find(rest, token).map_or(span.end, |at| at + token.len()), ..span }
    }

    /// The first `token` in `span` that is outside comments. No string may come before it.
    fn find(self, span: Span, token: &str) -> Option<usize> {
        let text = self.quote(span).as_bytes();
        let (mut at, mut depth) = (0, 0_usize);
        loop {
            at += match &text[at..] {
                [] => return None,
                [b'/', b'*', ..] => {
                    depth += 1;
                    2
                }
                [b'*', b'/', ..] if depth > 0 => {
                    depth -= 1;
                    2
                }
                _ if depth > 0 => 1,
                rest @ [b'/', b'/', ..] => rest.iter().take_while(|&&it| it != b'\n').count(),
                rest if rest.starts_with(token.as_bytes()) => return Some(span.start + at),
                _ => 1,
            };
        }
    }
}
