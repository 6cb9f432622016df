//! Text to tokens.

use diagnostics::{Code, Diagnostic, FileId, Span};

use crate::limits;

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

const UNICODE: [(char, &str); 7] =
    [('⊸', "o-"), ('∪', "∪"), ('⊢', "|-"), ('→', "->"), ('≤', "<="), ('⊆', "<="), ('≥', ">=")];

pub fn lex(source: &str, file: FileId) -> Result<Tokens<'_>, Vec<Diagnostic>> {
    let mut tokens = Tokens { kinds: Vec::new(), spans: Vec::new() };
    let (mut errors, mut at, mut open) = (Vec::new(), 0, 0_usize);
    while at < source.len() && errors.len() < limits::ERRORS {
        let (length, read) = next(&source[at..]);
        let span = Span::new(file, at..at + length);
        at += length;
        match read {
            Ok(None) => {}
            Ok(Some(token)) => {
                match token {
                    Token::Fixed("(" | "[" | "{") => open += 1,
                    Token::Fixed(")" | "]" | "}") => open = open.saturating_sub(1),
                    _ => {}
                }
                within_limits(&token, open, span).map_err(|limit| vec![*limit])?;
                tokens.kinds.push(token);
                tokens.spans.push(span);
            }
            Err((message, hint)) => {
                errors.push(Diagnostic::new(Code::Syntax, span, message).hint(hint));
            }
        }
    }
    let end = source.trim_end().len();
    tokens.kinds.push(Token::End);
    tokens.spans.push(Span::new(file, end..end));
    if errors.is_empty() { Ok(tokens) } else { Err(errors) }
}

fn within_limits(token: &Token, open: usize, span: Span) -> Result<(), Box<Diagnostic>> {
    let (amount, limit, what) = match token {
        Token::Name(word) | Token::Stack(word) => {
            (word.chars().count(), limits::NAME_LENGTH, "characters in a name")
        }
        Token::Number(digits) => (digits.len(), limits::DIGITS, "digits in a number"),
        Token::Text(text) => (text.len(), limits::STRING_BYTES, "bytes in a string"),
        Token::Fixed(_) | Token::End => (open, limits::BRACKETS, "brackets are open at once"),
    };
    if amount > limit { Err(limits::exceeded(span, limit, what).into()) } else { Ok(()) }
}

/// A length in bytes, and what is there: a token, nothing that counts, or a message and a hint.
type Read<'s> = (usize, Result<Option<Token<'s>>, (String, &'static str)>);

fn next(rest: &str) -> Read<'_> {
    let first = rest.chars().next().unwrap_or(' ');
    let starts_name = |c: char| c == '_' || unicode_ident::is_xid_start(c);
    let word = |from: usize| {
        let ends = |c: char| !(unicode_ident::is_xid_continue(c) || c == '\'');
        &rest[..rest[from..].find(ends).map_or(rest.len(), |length| from + length)]
    };
    if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
        return (symbol.len(), Ok(Some(Token::Fixed(symbol))));
    }
    if let Some((_, symbol)) = UNICODE.into_iter().find(|(sign, _)| *sign == first) {
        return (first.len_utf8(), Ok(Some(Token::Fixed(symbol))));
    }
    match first {
        _ if first.is_whitespace() || first == '\u{feff}' => (first.len_utf8(), Ok(None)),
        _ if rest.starts_with("//") => (rest.find(['\n', '\r']).unwrap_or(rest.len()), Ok(None)),
        _ if rest.starts_with("/*") => block_comment(rest),
        '"' => text(rest),
        '$' if rest[1..].starts_with(starts_name) => {
            (word(1).len(), Ok(Some(Token::Stack(word(1)))))
        }
        '0'..='9' if word(0).chars().all(|c| c.is_ascii_digit() || c == '_') => {
            (word(0).len(), Ok(Some(Token::Number(word(0)))))
        }
        '0'..='9' => {
            (word(0).len(), Err(("this is not an integer".into(), "numbers are whole and decimal")))
        }
        _ if starts_name(first) => {
            let word = word(0);
            let reserved = RESERVED.into_iter().find(|reserved| *reserved == word);
            (word.len(), Ok(Some(reserved.map_or(Token::Name(word), Token::Fixed))))
        }
        _ => {
            let hint = match first {
                '!' | '≠' => "write `not (a = b)`",
                '&' => "literals are joined by `,`",
                '$' => "the name of a stack variable follows the `$` at once",
                '#' | '%' => "comments start with `//`",
                _ => "it may stand in a string or a comment only",
            };
            let length = rest.len() - rest.trim_start_matches(first).len();
            (length, Err((format!("unexpected character {first:?}"), hint)))
        }
    }
}

fn block_comment(rest: &str) -> Read<'_> {
    let (mut depth, mut at) = (1_usize, 2);
    while depth > 0 {
        match rest.as_bytes().get(at..at + 2) {
            Some(b"/*") => (depth, at) = (depth + 1, at + 2),
            Some(b"*/") => (depth, at) = (depth - 1, at + 2),
            Some(_) => at += 1,
            None => {
                let hint = "each `/*` needs its own `*/`";
                return (rest.len(), Err(("this comment never ends".into(), hint)));
            }
        }
    }
    (at, Ok(None))
}

fn text(rest: &str) -> Read<'_> {
    let (mut value, mut fault) = (String::new(), None);
    let mut chars = rest[1..].chars();
    loop {
        let at = rest.len() - chars.as_str().len();
        match chars.next() {
            Some('"') => return (at + 1, fault.map_or(Ok(Some(Token::Text(value))), Err)),
            None | Some('\n' | '\r') => {
                let hint = "close it with `\"` on the same line";
                return (at, Err(("this string never ends".into(), hint)));
            }
            Some('\\') => match escape(chars.as_str()) {
                Some((escaped, after)) => {
                    value.push(escaped);
                    chars = after.chars();
                }
                None => {
                    let hint = r#"the escapes are \n \r \t \0 \\ \" \' and \u{e9}"#;
                    fault = Some(("this string has an unknown escape".into(), hint));
                }
            },
            Some(plain) => value.push(plain),
        }
    }
}

/// The character that the text after a backslash stands for, and the text after that.
fn escape(rest: &str) -> Option<(char, &str)> {
    if let Some(rest) = rest.strip_prefix("u{") {
        let (digits, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_hexdigit())?);
        let escaped = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
        return Some((escaped, after.strip_prefix('}')?));
    }
    let position = "nrt0\\\"'".find(rest.chars().next()?)?;
    Some(("\n\r\t\0\\\"'".chars().nth(position)?, &rest[1..]))
}
