//! Text to tokens.

use std::ops::Range;

use diagnostics::{Code, Diagnostic, FileId, Span};
use unicode_ident::{is_xid_continue, is_xid_start};

use super::ast::Name;
use crate::limits;

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// `Header` is the name with which a procedure's definition starts.
    Word, Header, Unreadable,
    Globals, Locals, Fields, Property, New, Nil, Skip, If, Else, While, Return, Eps,
    True, False, Next, Finally, Globally, Until, Release,
    Defines, Becomes, Differs, And, Or, Implies, Colon, Semicolon, Comma, Dot, Plus, Star, Equals,
    Not, OpenParen, CloseParen, OpenBracket, CloseBracket, OpenBrace, CloseBrace,
}

use Token::*;

#[rustfmt::skip]
const RESERVED: &[(&str, Token)] = &[
    ("globals", Globals), ("locals", Locals), ("fields", Fields), ("property", Property),
    ("new", New), ("nil", Nil), ("skip", Skip), ("if", If), ("else", Else), ("while", While),
    ("return", Return), ("eps", Eps), ("ε", Eps),
];

/// Words that are names everywhere but in a formula.
#[rustfmt::skip]
const TEMPORAL: &[(&str, Token)] = &[
    ("true", True), ("false", False), ("X", Next), ("F", Finally), ("G", Globally), ("U", Until),
    ("R", Release),
];

/// A symbol comes before its prefixes, and its usual spelling before the others.
#[rustfmt::skip]
const SYMBOLS: &[(&str, Token)] = &[
    ("::", Defines), (":=", Becomes), ("!=", Differs), ("&&", And), ("||", Or), ("->", Implies),
    (":", Colon), (";", Semicolon), (",", Comma), (".", Dot), ("+", Plus), ("*", Star),
    ("=", Equals), ("!", Not), ("(", OpenParen), (")", CloseParen), ("[", OpenBracket),
    ("]", CloseBracket), ("{", OpenBrace), ("}", CloseBrace),
    ("≠", Differs), ("¬", Not), ("∧", And), ("∨", Or), ("→", Implies),
];

const PRIMES: [char; 3] = ['\'', '′', '’'];

impl Token {
    pub fn spelling(self) -> Option<&'static str> {
        let mut all = SYMBOLS.iter().chain(RESERVED).chain(TEMPORAL);
        all.find(|entry| entry.1 == self).map(|entry| entry.0)
    }

    pub fn is_name(self) -> bool {
        self == Word || TEMPORAL.iter().any(|entry| entry.1 == self)
    }

    pub fn is_reserved(self) -> bool {
        RESERVED.iter().any(|entry| entry.1 == self)
    }
}

pub struct Tokens<'s> {
    source: &'s str,
    pub kinds: Vec<Token>,
    /// One for each token, and one for the end of the text.
    spans: Vec<Span>,
}

impl Tokens<'_> {
    pub fn kind(&self, at: usize) -> Option<Token> {
        self.kinds.get(at).copied()
    }

    pub fn span(&self, at: usize) -> Span {
        self.spans[at.min(self.kinds.len())]
    }

    /// The place of the tokens in `range`, which is not empty.
    pub fn span_of(&self, range: Range<usize>) -> Span {
        self.span(range.start).to(self.span(range.end - 1))
    }

    pub fn text(&self, at: usize) -> &str {
        &self.source[self.span(at).range()]
    }

    pub fn name(&self, at: usize) -> Name {
        Name { text: self.text(at).replace(PRIMES, "'"), span: self.span(at) }
    }

    /// Whether the text ends at `at` or an item starts there, as opposed to a reserved word that
    /// is misused as a name.
    pub fn ends_item(&self, at: usize) -> bool {
        let next = self.kind(at + 1);
        match self.kind(at) {
            None | Some(Header) => true,
            Some(Property) => next.is_some_and(|next| next.is_name() || next.is_reserved()),
            Some(Globals | Locals | Fields) => next.is_some_and(Token::is_name),
            Some(_) => false,
        }
    }

    /// Tells `p(a, b) ::` from a call, so that the grammar needs to look at one token only.
    fn mark_headers(&mut self) {
        for at in 0..self.kinds.len() {
            let mut after = &self.kinds[at + 1..];
            if let [OpenParen, inside @ ..] = after {
                let listed =
                    |kind: &&Token| kind.is_name() || kind.is_reserved() || **kind == Comma;
                let rest = &inside[inside.iter().take_while(listed).count()..];
                after = rest.strip_prefix(&[CloseParen]).unwrap_or_default();
            }
            if after.first() == Some(&Defines) && self.kinds[at].is_name() {
                self.kinds[at] = Header;
            }
        }
    }

    /// Trees grow deep only through brackets, and through the operators of a property.
    fn check_depth(&self) -> Result<(), Box<Diagnostic>> {
        let (mut open, mut operators) = (0_usize, None);
        for (at, kind) in self.kinds.iter().enumerate() {
            match kind {
                OpenParen | OpenBracket | OpenBrace => open += 1,
                CloseParen | CloseBracket | CloseBrace => open = open.saturating_sub(1),
                Property => operators = Some(0),
                Header => operators = None,
                Not | Next | Finally | Globally | Until | Release | And | Or | Implies | Dot
                | Plus | Star => operators = operators.map(|count| count + 1),
                _ => {}
            }
            let past = |limit, what| Err(limits::exceeded(self.span(at), limit, what).into());
            if open > limits::BRACKETS {
                return past(limits::BRACKETS, "brackets are open at once");
            }
            if operators > Some(limits::DEPTH) {
                return past(limits::DEPTH, "operators in a property");
            }
        }
        Ok(())
    }
}

/// The tokens, or the one fault that leaves no point in parsing them.
pub fn lex(source: &str, file: FileId) -> Result<Tokens<'_>, Box<Diagnostic>> {
    let mut tokens = Tokens { source, kinds: Vec::new(), spans: Vec::new() };
    let mut at = 0;
    while let Some(first) = source[at..].chars().next() {
        let rest = &source[at..];
        let span = |length| Span::new(file, at..at + length);
        let (kind, length) = match first {
            _ if first.is_whitespace() || first == '\u{feff}' => (None, first.len_utf8()),
            _ if rest.starts_with("//") => (None, rest.find(['\n', '\r']).unwrap_or(rest.len())),
            _ if rest.starts_with("/*") => {
                let unclosed = || Diagnostic::new(Code::Syntax, span(2), "this comment never ends");
                let hint = "each `/*` needs its own `*/`";
                (None, comment_length(rest).ok_or_else(|| unclosed().hint(hint))?)
            }
            _ if first == '_' || is_xid_start(first) => {
                let end = rest.find(|c| !is_xid_continue(c) && !PRIMES.contains(&c));
                let word = &rest[..end.unwrap_or(rest.len())];
                if word.chars().count() > limits::NAME_LENGTH {
                    let what = "characters in a name";
                    return Err(
                        limits::exceeded(span(word.len()), limits::NAME_LENGTH, what).into()
                    );
                }
                let known = RESERVED.iter().chain(TEMPORAL).find(|entry| entry.0 == word);
                (Some(known.map_or(Word, |entry| entry.1)), word.len())
            }
            _ => match SYMBOLS.iter().find(|entry| rest.starts_with(entry.0)) {
                Some(&(symbol, kind)) => (Some(kind), symbol.len()),
                None => (Some(Unreadable), first.len_utf8()),
            },
        };
        if let Some(kind) = kind {
            tokens.kinds.push(kind);
            tokens.spans.push(span(length));
        }
        at += length;
    }
    let end = tokens.spans.last().map_or(0, |last| last.end);
    tokens.spans.push(Span::new(file, end..end));
    tokens.mark_headers();
    tokens.check_depth()?;
    Ok(tokens)
}

/// The length of the comment that `text` starts with, if it ends. Comments nest.
fn comment_length(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (2, 1_usize);
    while depth > 0 {
        (at, depth) = match text.as_bytes().get(at..at + 2)? {
            b"/*" => (at + 2, depth + 1),
            b"*/" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}
