//! Text to tokens. Whatever lies between two tokens is white space and comments.

use std::collections::BTreeMap;
use std::ops::Range;

use diagnostics::{Diagnostic, FileId, Span};
use smol_str::SmolStr;

use super::token::Token;
use crate::scan::{self, Scanner, WithinLimits};

/// The tokens of a file, of which the last is [`Token::End`].
pub struct Tokens<'s> {
    pub source: &'s str,
    pub kinds: Vec<Token>,
    pub spans: Vec<Span>,
    /// The value of each string literal, by its position in `kinds`.
    pub strings: BTreeMap<usize, String>,
}

impl Tokens<'_> {
    pub fn kind(&self, at: usize) -> Token {
        self.kinds.get(at).copied().unwrap_or(Token::End)
    }

    pub fn text(&self, at: usize) -> &str {
        &self.source[self.spans[at].range()]
    }

    pub fn name(&self, at: usize) -> SmolStr {
        scan::name(self.text(at))
    }

    /// The place of the tokens in `range`, which is not empty.
    pub fn span(&self, range: Range<usize>) -> Span {
        self.spans[range.start].to(self.spans[range.end - 1])
    }

    /// The empty place right after the token that precedes `at`.
    pub fn gap_before(&self, at: usize) -> Span {
        let previous = self.spans[at.saturating_sub(1)];
        Span { start: previous.end, ..previous }
    }

    /// Whether an item starts at `at`, as opposed to a reserved word that is misused as a name.
    pub fn starts_item(&self, at: usize) -> bool {
        use Token::*;
        match (self.kind(at), self.kind(at + 1)) {
            (Pub | Extern | Spec, Fn) | (Pub, Extern | Spec | Lemma) | (Import, Str) => true,
            (Pub | Fn | Axiom | Lemma | Use | Class, next) => next.is_name(),
            (first, DoubleColon) => first.is_name() && self.kind(at + 2) == Lambda,
            (first, _) => first == End,
        }
    }
}

/// Whether `text` can name a variable or a function.
pub fn is_name(text: &str) -> bool {
    matches!(lex(text, FileId::default()), Ok((tokens, _))
        if tokens.kinds.len() == 2 && tokens.kind(0).is_name() && tokens.name(0) == text)
}

/// The tokens and the errors among them, or the first limit that the text is past.
pub fn lex(source: &str, file: FileId) -> WithinLimits<(Tokens<'_>, Vec<Diagnostic>)> {
    let mut tokens =
        Tokens { source, kinds: Vec::new(), spans: Vec::new(), strings: BTreeMap::new() };
    let mut text = Scanner::new(source, file);
    while let Some(first) = text.begin() {
        let kinds: &[Token] = match first {
            _ if scan::starts_string(first) => {
                let value = text.string(first)?;
                let kind = if value.is_some() { Token::Str } else { Token::Unreadable };
                tokens.strings.extend(value.map(|value| (tokens.kinds.len(), value)));
                &[kind]
            }
            '0'..='9' => &[number(&mut text)?],
            '#' if text.rest()[1..].starts_with(char::is_alphabetic) => {
                text.take(1);
                text.word(continues_name)?;
                &[Token::HashName]
            }
            _ if scan::starts_name(first) => &[word(&mut text)?],
            _ => match Token::of_unicode(first) {
                Some(kinds) => {
                    text.take(first.len_utf8());
                    kinds
                }
                None => &[symbol(&mut text, first)],
            },
        };
        let span = text.end()?;
        for &kind in kinds {
            tokens.kinds.push(kind);
            tokens.spans.push(span);
        }
    }
    tokens.kinds.push(Token::End);
    tokens.spans.push(text.end_of_text());
    Ok((tokens, text.errors))
}

fn continues_name(c: char) -> bool {
    // Unicode counts the middle dot as part of a name; protocols use it as an operator.
    scan::continues_name(c) && c != '·'
}

fn word(text: &mut Scanner) -> WithinLimits<Token> {
    let word = text.word(continues_name)?;
    // `λ` is also a letter: it is the symbol when it stands alone or runs into a body.
    if let Some("" | "let" | "if" | "ret" | "assert") = word.strip_prefix('λ') {
        text.take('λ'.len_utf8());
        return Ok(Token::Lambda);
    }
    Ok(Token::of_word(word))
}

fn number(text: &mut Scanner) -> WithinLimits<Token> {
    text.digits()?;
    if let [b'.', b'0'..=b'9', ..] = text.rest().as_bytes() {
        text.eat(".");
    }
    Ok(if text.is_integer(continues_name) { Token::Int } else { Token::Unreadable })
}

fn symbol(text: &mut Scanner, first: char) -> Token {
    let rest = text.rest();
    match Token::starting(rest) {
        Some((token, length)) if !rest.starts_with("/*") => {
            text.take(length);
            token
        }
        _ => {
            let hint = "strict inclusion is written `<` or `>`";
            text.unexpected(first, matches!(first, '⊂' | '⊃').then_some(hint));
            Token::Unreadable
        }
    }
}
