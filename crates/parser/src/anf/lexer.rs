//! Text to tokens. Whatever lies between two tokens is white space and comments.

use std::collections::BTreeMap;
use std::ops::Range;

use diagnostics::{Code, Diagnostic, FileId, Span};

use super::token::Token;
use crate::limits;

const PRIMES: [char; 3] = ['\'', '′', '’'];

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

    pub fn name(&self, at: usize) -> String {
        self.text(at).replace(PRIMES, "'")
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
pub fn lex(source: &str, file: FileId) -> Result<(Tokens<'_>, Vec<Diagnostic>), Box<Diagnostic>> {
    let tokens = Tokens { source, kinds: Vec::new(), spans: Vec::new(), strings: BTreeMap::new() };
    let mut lexer = Lexer { tokens, errors: Vec::new(), file, start: 0, at: 0, open: 0 };
    while let Some(first) = lexer.rest().chars().next() {
        lexer.start = lexer.at;
        lexer.token(first)?;
    }
    lexer.start = source.trim_end().len();
    lexer.at = lexer.start;
    lexer.push(Token::End)?;
    Ok((lexer.tokens, lexer.errors))
}

struct Lexer<'s> {
    tokens: Tokens<'s>,
    errors: Vec<Diagnostic>,
    file: FileId,
    /// Where the current token starts.
    start: usize,
    at: usize,
    /// How many brackets are open.
    open: usize,
}

type WithinLimits = Result<(), Box<Diagnostic>>;

fn continues_name(c: char) -> bool {
    // Unicode counts the middle dot as part of a name; protocols use it as an operator.
    (unicode_ident::is_xid_continue(c) && c != '·') || PRIMES.contains(&c)
}

impl<'s> Lexer<'s> {
    fn rest(&self) -> &'s str {
        &self.tokens.source[self.at..]
    }

    fn span(&self) -> Span {
        Span::new(self.file, self.start..self.at)
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'s str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn take_char(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.at += c.len_utf8())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn error(&mut self, span: Span, message: impl Into<String>, hint: &str) {
        if self.errors.len() < limits::ERRORS {
            self.errors.push(Diagnostic::new(Code::Syntax, span, message).hint(hint));
        }
    }

    fn unreadable(&mut self, message: impl Into<String>, hint: &str) -> WithinLimits {
        self.error(self.span(), message, hint);
        self.push(Token::Unreadable)
    }

    fn within(&self, amount: usize, limit: usize, what: &str) -> WithinLimits {
        if amount > limit { Err(limits::exceeded(self.span(), limit, what).into()) } else { Ok(()) }
    }

    fn push(&mut self, token: Token) -> WithinLimits {
        use Token::*;
        match token {
            OpenParen | OpenBracket | OpenBrace => self.open += 1,
            CloseParen | CloseBracket | CloseBrace => self.open = self.open.saturating_sub(1),
            _ => {}
        }
        self.tokens.kinds.push(token);
        self.tokens.spans.push(self.span());
        self.within(self.open, limits::BRACKETS, "brackets are open at once")
    }

    fn token(&mut self, first: char) -> WithinLimits {
        match first {
            _ if first.is_whitespace() || first == '\u{feff}' => self.at += first.len_utf8(),
            '/' if self.eat("//") => _ = self.take_while(|c| c != '\n' && c != '\r'),
            '/' if self.eat("/*") => self.block_comment()?,
            '"' => self.string()?,
            '0'..='9' => self.number()?,
            '#' if self.rest()[1..].starts_with(char::is_alphabetic) => {
                self.at += 1;
                self.word()?;
            }
            _ if first == '_' || unicode_ident::is_xid_start(first) => self.word()?,
            _ => self.symbol(first)?,
        }
        Ok(())
    }

    fn block_comment(&mut self) -> WithinLimits {
        let mut depth = 1_usize;
        while depth > 0 {
            if self.eat("*/") {
                depth -= 1;
            } else if self.eat("/*") {
                depth += 1;
            } else if self.take_char().is_none() {
                let opening = Span::new(self.file, self.start..self.start + 2);
                self.error(opening, "this comment never ends", "each `/*` needs its own `*/`");
                return self.push(Token::Unreadable);
            }
        }
        Ok(())
    }

    fn word(&mut self) -> WithinLimits {
        self.take_while(continues_name);
        let word = &self.tokens.source[self.start..self.at];
        self.within(word.chars().count(), limits::NAME_LENGTH, "characters in a name")?;
        // `λ` is also a letter: it is the symbol when it stands alone or runs into a body.
        if let Some("" | "let" | "if" | "ret" | "assert") = word.strip_prefix('λ') {
            self.at = self.start + 'λ'.len_utf8();
            return self.push(Token::Lambda);
        }
        self.push(if word.starts_with('#') { Token::HashName } else { Token::of_word(word) })
    }

    fn number(&mut self) -> WithinLimits {
        let digits = self.take_while(|c| c.is_ascii_digit() || c == '_');
        self.within(digits.len(), limits::DIGITS, "digits in a number")?;
        let is_fraction = matches!(self.rest().as_bytes(), [b'.', b'0'..=b'9', ..]);
        self.at += usize::from(is_fraction);
        if self.take_while(continues_name).is_empty() {
            return self.push(Token::Int);
        }
        self.unreadable("this is not an integer", "numbers are whole and decimal, as in `1_000`")
    }

    fn string(&mut self) -> WithinLimits {
        self.at += 1;
        let mut value = String::new();
        loop {
            value.push_str(self.take_while(|c| !matches!(c, '"' | '\\' | '\n' | '\r')));
            let backslash = self.at;
            if self.eat("\"") {
                break;
            } else if !self.eat("\\") {
                let hint = "close it with `\"` on the same line; a line break is written `\\n`";
                return self.unreadable("this string never ends", hint);
            } else if let Some(escaped) = self.escape() {
                value.push(escaped);
            } else {
                let hint = r#"the escapes are \n \r \t \0 \\ \" \' \x41 and \u{e9}"#;
                self.error(Span::new(self.file, backslash..self.at), "unknown escape", hint);
            }
        }
        self.within(value.len(), limits::STRING_BYTES, "bytes in a string")?;
        self.tokens.strings.insert(self.tokens.kinds.len(), value);
        self.push(Token::Str)
    }

    fn escape(&mut self) -> Option<char> {
        let code = |digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
        let is_hex = |c: char| c.is_ascii_hexdigit();
        match self.take_char()? {
            'n' => Some('\n'),
            'r' => Some('\r'),
            't' => Some('\t'),
            '0' => Some('\0'),
            same @ ('\\' | '"' | '\'') => Some(same),
            'u' if self.eat("{") => code(self.take_while(is_hex)).filter(|_| self.eat("}")),
            'x' => {
                let digits = self.rest().get(..2).filter(|digits| digits.chars().all(is_hex))?;
                self.at += digits.len();
                code(digits).filter(char::is_ascii)
            }
            _ => None,
        }
    }

    fn symbol(&mut self, first: char) -> WithinLimits {
        for length in (1..="<==>".len()).rev() {
            if let Some(token) = self.rest().get(..length).and_then(Token::of_symbol) {
                self.at += length;
                return self.push(token);
            }
        }
        self.at += first.len_utf8();
        if let Some(tokens) = Token::of_unicode(first) {
            return tokens.iter().try_for_each(|&token| self.push(token));
        }
        let hint = match first {
            '\'' | '‘' | '’' | '“' | '”' | '`' => "strings stand between plain `\"` quotes",
            '#' => "comments start with `//`",
            '⊂' | '⊃' => "strict inclusion is written `<` or `>`",
            _ => "it may stand in a string or a comment only",
        };
        self.take_while(|c| c == first);
        self.unreadable(format!("unexpected character {first:?}"), hint)
    }
}
