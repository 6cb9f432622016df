//! Text to tokens.

use std::ops::Range;

use diagnostics::typography::is_blank;
use diagnostics::{Diagnostic, FileId, Span};

use super::ast::Name;
use crate::faults::Skipped;
use crate::limits;
use crate::scan::{self, Scanner, WithinLimits};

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
    ("≠", Differs), ("¬", Not), ("∧", And), ("∨", Or), ("→", Implies), ("∗", Star),
];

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
    pub skipped: Skipped,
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
        Name { text: scan::name(self.text(at)), span: self.span(at) }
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

    /// Beside brackets, only the operators of a property make a tree grow deep.
    fn check_depth(&self) -> WithinLimits {
        let mut operators = None;
        for (at, kind) in self.kinds.iter().enumerate() {
            match kind {
                Property => operators = Some(0),
                Header => operators = None,
                Not | Next | Finally | Globally | Until | Release | And | Or | Implies | Dot
                | Plus | Star => operators = operators.map(|count| count + 1),
                _ => {}
            }
            limits::OPERATORS.check(operators.unwrap_or(0), self.span(at))?;
        }
        Ok(())
    }
}

/// The tokens, or the one fault that leaves no point in parsing them.
pub fn lex(source: &str, file: FileId) -> Result<Tokens<'_>, Box<Diagnostic>> {
    let mut tokens =
        Tokens { source, kinds: Vec::new(), spans: Vec::new(), skipped: Skipped::default() };
    let mut text = Scanner::new(source, file);
    while let Some(first) = text.begin() {
        tokens.kinds.push(token(&mut text, first)?);
        tokens.spans.push(text.end()?);
        if let Some(fault) = text.errors.pop() {
            return Err(fault.into());
        }
    }
    let end = tokens.spans.last().map_or(0, |last| last.end);
    tokens.spans.push(Span::new(file, end..end));
    tokens.mark_headers();
    tokens.check_depth()?;
    Ok(tokens)
}

fn token(text: &mut Scanner, first: char) -> WithinLimits<Token> {
    if scan::starts_name(first) {
        let word = text.word(scan::continues_name)?;
        let known = RESERVED.iter().chain(TEMPORAL).find(|entry| entry.0 == word);
        return Ok(known.map_or(Word, |entry| entry.1));
    }
    if let Some(&(_, kind)) = SYMBOLS.iter().find(|entry| text.eat(entry.0)) {
        return Ok(kind);
    }
    // The grammar has more to say of a character that can be seen.
    if first.is_control() || is_blank(first) || text.rest().starts_with("/*") {
        text.unexpected(first, None);
    } else {
        text.take(first.len_utf8());
    }
    Ok(Unreadable)
}
