//! The marks that papers and word processors put in the place of plain ones.

/// Whether `c` takes no room and means nothing, as a zero-width space or a soft hyphen.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// Whether `c` shows as nothing. Joiners also do, but within a name they are part of it.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || is_invisible(c) || matches!(c, '\u{200c}' | '\u{200d}')
}

/// The plain quote that `c` is or stands for.
pub fn plain_quote(c: char) -> Option<char> {
    match c {
        '"' | '“' | '”' | '„' => Some('"'),
        '\'' | '‘' | '’' => Some('\''),
        _ => None,
    }
}

/// Whether `c` ends a string that `opening` started. Between plain quotes, curly ones are text.
pub fn closes(opening: char, c: char) -> bool {
    c == opening || !opening.is_ascii() && plain_quote(c) == plain_quote(opening)
}

/// The length of the `//` or `/* */` comment that `text` starts with, if it does and that ends.
pub fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(line_length(text));
    }
    let (mut at, mut depth) = (2, text.starts_with("/*").then_some(1_usize)?);
    while depth > 0 {
        (at, depth) = match text.as_bytes().get(at..at + 2)? {
            b"/*" => (at + 2, depth + 1),
            b"*/" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}

fn line_length(text: &str) -> usize {
    text.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(text.len())
}

/// How a file marks its comments and strings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// As programs and JSON do.
    Slashes,
    Toml,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Comment,
    Blank,
    Opening,
    Quoted,
    Closing,
    Other,
}

/// Each character of `text`, with its offset and its role.
pub(crate) fn roles(text: &str, notation: Notation) -> impl Iterator<Item = (usize, char, Role)> {
    let is_toml = notation == Notation::Toml;
    let (mut comment_end, mut opening, mut is_escaped) = (0, None, false);
    text.char_indices().map(move |(at, c)| {
        let rest = &text[at..];
        let role = match opening {
            _ if at < comment_end => Role::Comment,
            Some(quote) if matches!(c, '\n' | '\r') || closes(quote, c) && !is_escaped => {
                opening = None;
                Role::Closing
            }
            Some(_) => Role::Quoted,
            None if is_toml && c == '#' => {
                comment_end = at + line_length(rest);
                Role::Comment
            }
            None if !is_toml && (rest.starts_with("//") || rest.starts_with("/*")) => {
                comment_end = at + comment_length(rest).unwrap_or(rest.len());
                Role::Comment
            }
            None if plain_quote(c).is_some_and(|quote| is_toml || quote == '"') => {
                opening = Some(c);
                Role::Opening
            }
            None if is_blank(c) => Role::Blank,
            None => Role::Other,
        };
        is_escaped = c == '\\' && !is_escaped && opening.and_then(plain_quote) == Some('"');
        (at, c, role)
    })
}

/// `text` with plain spaces between its words and plain quotes around its strings, for a parser
/// that knows no others. Spaces fill the gaps, so that all offsets stay the same.
pub fn plain(text: &str, notation: Notation) -> String {
    let mut plain = String::with_capacity(text.len());
    for (_, c, role) in roles(text, notation) {
        let (quote, filler) = (plain_quote(c), std::iter::repeat_n(' ', c.len_utf8() - 1));
        match role {
            _ if c.is_ascii() => plain.push(c),
            Role::Blank => plain.extend(filler.chain([' '])),
            Role::Opening => plain.extend(filler.chain(quote)),
            Role::Closing => plain.extend(quote.into_iter().chain(filler)),
            Role::Comment | Role::Quoted | Role::Other => plain.push(c),
        }
    }
    plain
}
