//! Text to tokens.

use diagnostics::{Diagnostic, FileId, Span};

use crate::scan::{self, Scanner, WithinLimits, continues_name, starts_name};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token<'s> {
    /// A symbol or a reserved word, in its ASCII spelling.
    Fixed(&'static str),
    Name(&'s str),
    Stack(&'s str),
    Number(&'s str),
    Text(String),
    End,
}

/// The tokens of a file, of which the last is [`Token::End`].
pub struct Tokens<'s> {
    pub kinds: Vec<Token<'s>>,
    pub spans: Vec<Span>,
}

pub const RESERVED: [&str; 17] = [
    "struct", "with", "trusted", "lemma", "not", "emp", "if", "then", "else", "while", "do",
    "switch", "of", "skip", "free", "print", "return",
];

/// A longer symbol comes before those that it starts with.
const SYMBOLS: [&str; 24] = [
    "o-", "|-", "->", ":=", "<=", ">=", "(", ")", "[", "]", "{", "}", "<", ">", "=", "+", "-", "*",
    ",", ";", ".", ":", "?", "|",
];

#[rustfmt::skip]
const UNICODE: [(char, &str); 10] = [
    ('⊸', "o-"), ('∪', "∪"), ('⊢', "|-"), ('→', "->"), ('≤', "<="), ('⊆', "<="), ('≥', ">="),
    ('−', "-"), ('–', "-"), ('∗', "*"),
];

pub fn lex(source: &str, file: FileId) -> Result<Tokens<'_>, Vec<Diagnostic>> {
    let mut text = Scanner::new(source, file);
    let tokens = all(&mut text).map_err(|limit| vec![*limit])?;
    if text.errors.is_empty() { Ok(tokens) } else { Err(text.errors) }
}

fn all<'s>(text: &mut Scanner<'s>) -> WithinLimits<Tokens<'s>> {
    let mut tokens = Tokens { kinds: Vec::new(), spans: Vec::new() };
    while let Some(first) = text.begin() {
        tokens.kinds.extend(token(text, first)?);
        tokens.spans.resize(tokens.kinds.len(), text.end()?);
    }
    tokens.kinds.push(Token::End);
    tokens.spans.push(text.end_of_text());
    Ok(tokens)
}

/// None for text that is reported as an error.
fn token<'s>(text: &mut Scanner<'s>, first: char) -> WithinLimits<Option<Token<'s>>> {
    if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| text.eat(symbol)) {
        return Ok(Some(Token::Fixed(symbol)));
    }
    if let Some((_, symbol)) = UNICODE.into_iter().find(|(sign, _)| *sign == first) {
        text.take(first.len_utf8());
        return Ok(Some(Token::Fixed(symbol)));
    }
    Ok(match first {
        _ if scan::starts_string(first) => text.string(first)?.map(Token::Text),
        '$' if text.rest()[1..].starts_with(starts_name) => {
            text.take(1);
            Some(Token::Stack(text.word(continues_name)?))
        }
        '0'..='9' => {
            text.digits()?;
            text.is_integer(continues_name).then(|| Token::Number(text.taken()))
        }
        _ if starts_name(first) => {
            let word = text.word(continues_name)?;
            let reserved = RESERVED.into_iter().find(|reserved| *reserved == word);
            Some(reserved.map_or(Token::Name(word), Token::Fixed))
        }
        _ => {
            let hint = match first {
                '!' | '≠' => Some("write `not (a = b)`"),
                '&' => Some("literals are joined by `,`"),
                '$' => Some("the name of a stack variable follows the `$` at once"),
                _ => None,
            };
            text.unexpected(first, hint);
            None
        }
    })
}
