//! What the lexers share: blanks, comments, names, strings and the limits on them.

use diagnostics::typography::{closes, comment_length, is_blank, plain_quote};
use diagnostics::{Code, Diagnostic, FileId, Span};

use crate::limits::{self, Limit};

const PRIMES: [char; 3] = ['\'', '′', '’'];

pub type WithinLimits<T = ()> = Result<T, Box<Diagnostic>>;

pub fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub fn continues_name(c: char) -> bool {
    unicode_ident::is_xid_continue(c) || PRIMES.contains(&c)
}

pub fn starts_string(c: char) -> bool {
    plain_quote(c) == Some('"')
}

/// `word` with `'` for every spelling of a prime.
pub fn name<S: for<'a> From<&'a str>>(word: &str) -> S {
    if word.is_ascii() { word.into() } else { S::from(&word.replace(PRIMES, "'")) }
}

/// What to do about a character that no language has a use for.
fn advice(c: char) -> &'static str {
    match c {
        _ if is_blank(c) => "it is invisible, and could join or part two words: delete it",
        '\0' => "part of the file may be in UTF-16: save all of it as UTF-8",
        '\'' | '‘' | '’' | '`' | '«' | '»' => "strings stand between `\"` quotes",
        '#' | '%' => "comments start with `//`",
        '‐' | '‑' | '—' => "a minus is written `-`",
        _ => "it may stand in a string or a comment only",
    }
}

/// A place in a text. A lexer calls [`Self::begin`], takes one token, and calls [`Self::end`].
pub struct Scanner<'s> {
    source: &'s str,
    file: FileId,
    /// Where the current token starts.
    start: usize,
    at: usize,
    tokens: usize,
    open_brackets: usize,
    pub errors: Vec<Diagnostic>,
}

impl<'s> Scanner<'s> {
    pub fn new(source: &'s str, file: FileId) -> Self {
        Self { source, file, start: 0, at: 0, tokens: 0, open_brackets: 0, errors: Vec::new() }
    }

    /// Goes to the next token, and gives its first character.
    pub fn begin(&mut self) -> Option<char> {
        loop {
            let spaces =
                self.bytes().iter().take_while(|byte| matches!(byte, b' ' | b'\n')).count();
            if let Some(&byte) = self.bytes().get(spaces)
                && byte.is_ascii_graphic()
                && byte != b'/'
            {
                self.at += spaces;
                self.start = self.at;
                return Some(byte.into());
            }
            self.start = self.at;
            let blank = self.take_while(is_blank);
            if self.splits_a_token(blank) {
                self.at = self.start;
                return blank.chars().next();
            }
            self.start = self.at;
            match comment_length(self.rest()) {
                Some(length) => self.at += length,
                None => return self.rest().chars().next(),
            }
        }
    }

    /// Whether `blank` cannot be seen, and what stands on its two sides looks like one token.
    fn splits_a_token(&self, blank: &str) -> bool {
        if blank.is_empty() || blank.contains(|c: char| c.is_whitespace() || c == '\u{feff}') {
            return false;
        }
        let sides = self.source[..self.start].chars().next_back().zip(self.rest().chars().next());
        let kinds: [fn(char) -> bool; 2] = [continues_name, |c| "<=>+-|&:./*".contains(c)];
        sides.is_some_and(|(left, right)| kinds.iter().any(|kind| kind(left) && kind(right)))
    }

    /// The place of the token that was taken.
    pub fn end(&mut self) -> WithinLimits<Span> {
        match self.source.as_bytes()[self.start] {
            b'(' | b'[' | b'{' => self.open_brackets += 1,
            b')' | b']' | b'}' => self.open_brackets = self.open_brackets.saturating_sub(1),
            _ => {}
        }
        self.tokens += 1;
        self.within(self.tokens, limits::TOKENS)?;
        self.within(self.open_brackets, limits::BRACKETS)?;
        Ok(self.span())
    }

    /// The empty place after the last character that shows.
    pub fn end_of_text(&self) -> Span {
        let end = self.source.trim_end_matches(is_blank).len();
        Span::new(self.file, end..end)
    }

    pub fn rest(&self) -> &'s str {
        &self.source[self.at..]
    }

    fn bytes(&self) -> &'s [u8] {
        &self.source.as_bytes()[self.at..]
    }

    pub fn taken(&self) -> &'s str {
        &self.source[self.start..self.at]
    }

    fn span(&self) -> Span {
        Span::new(self.file, self.start..self.at)
    }

    /// Makes the current token the first `length` bytes from its start.
    pub fn take(&mut self, length: usize) {
        self.at = self.start + length;
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'s str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn take_char(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.at += c.len_utf8())
    }

    pub fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    #[inline]
    fn within(&self, amount: usize, limit: Limit) -> WithinLimits {
        limit.check(amount, self.span())
    }

    fn error(&mut self, span: Span, message: impl Into<String>, hint: &str) {
        if self.errors.len() < limits::ERRORS {
            self.errors.push(Diagnostic::new(Code::Syntax, span, message).hint(hint));
        }
    }

    /// Takes and reports a character that starts no token, or a comment that never ends.
    pub fn unexpected(&mut self, first: char, hint: Option<&str>) {
        if self.eat("/*") {
            self.error(self.span(), "this comment never ends", "each `/*` needs its own `*/`");
            self.at = self.source.len();
        } else {
            self.take_while(|c| c == first);
            let message = format!("unexpected character {first:?}");
            self.error(self.span(), message, hint.unwrap_or(advice(first)));
        }
    }

    /// Takes the rest of a name, and gives all of it.
    pub fn word(&mut self, continues: impl Fn(char) -> bool) -> WithinLimits<&'s str> {
        self.at += self.bytes().iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        self.take_while(continues);
        let word = self.taken();
        if word.len() > limits::NAME_LENGTH.most {
            self.within(word.chars().count(), limits::NAME_LENGTH)?;
        }
        Ok(word)
    }

    pub fn digits(&mut self) -> WithinLimits {
        let digits = self.take_while(|c| c.is_ascii_digit() || c == '_');
        self.within(digits.len(), limits::DIGITS)
    }

    /// Whether the digits that were taken stand alone. If not, takes and reports the whole word.
    pub fn is_integer(&mut self, continues: impl Fn(char) -> bool) -> bool {
        let stands_alone = self.take_while(continues).is_empty();
        if !stands_alone {
            let hint = "numbers are whole and decimal, as in `1_000`";
            self.error(self.span(), "this is not an integer", hint);
        }
        stands_alone
    }

    /// Takes a string and gives its value, unless it never ends.
    pub fn string(&mut self, opening: char) -> WithinLimits<Option<String>> {
        self.take(opening.len_utf8());
        let mut value = String::new();
        loop {
            value += self.take_while(|c| !closes(opening, c) && !matches!(c, '\\' | '\n' | '\r'));
            let backslash = self.at;
            if self.eat("\\") {
                match self.escape(opening) {
                    Some(escaped) => value.push(escaped),
                    None => {
                        let hint = r#"the escapes are \n \r \t \0 \\ \" \' \x41 and \u{e9}"#;
                        self.error(
                            Span::new(self.file, backslash..self.at),
                            "unknown escape",
                            hint,
                        );
                    }
                }
            } else if self.rest().starts_with(|c| closes(opening, c)) {
                self.take_char();
                self.within(value.len(), limits::STRING_BYTES)?;
                return Ok(Some(value));
            } else {
                let hint = if value.contains(['“', '”']) {
                    "after a plain `\"` a curly quote is text: close the string with a plain one"
                } else {
                    "close it with `\"` on the same line; a line break is written `\\n`"
                };
                self.error(self.span(), "this string never ends", hint);
                return Ok(None);
            }
        }
    }

    fn escape(&mut self, opening: char) -> Option<char> {
        let code = |digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
        let is_hex = |c: char| c.is_ascii_hexdigit();
        match self.take_char()? {
            'n' => Some('\n'),
            'r' => Some('\r'),
            't' => Some('\t'),
            '0' => Some('\0'),
            '\\' => Some('\\'),
            'u' if self.eat("{") => code(self.take_while(is_hex)).filter(|_| self.eat("}")),
            'x' => {
                let digits = self.rest().get(..2).filter(|digits| digits.chars().all(is_hex))?;
                self.at += digits.len();
                code(digits).filter(char::is_ascii)
            }
            // What curled the opening quote curled the escaped ones too.
            quote => plain_quote(quote).filter(|_| quote.is_ascii() || !opening.is_ascii()),
        }
    }
}
