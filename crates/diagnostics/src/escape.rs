//! Keeps users' text from acting on the terminal that shows it.

use serde_json::Value as Json;

/// Whether `c` could move the cursor, start an escape sequence or reorder the text around it.
pub(crate) fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escaped(text: &str, escape: impl Fn(char) -> String) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unsafe(c) { safe.push_str(&escape(c)) } else { safe.push(c) }
    }
    safe
}

/// `text` on one line, with control characters written as escapes.
pub fn printable(text: &str) -> String {
    escaped(text, |c| c.escape_default().to_string())
}

/// `json` on one line, with every control character written as an escape.
pub fn printable_json(json: &Json) -> String {
    escaped(&json.to_string(), |c| format!("\\u{:04x}", u32::from(c)))
}

/// `word` as one word of a shell command.
pub(crate) fn shell_word(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c)) {
        word.to_owned()
    } else if word.contains(is_unsafe) {
        let octal = |c: char| c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect();
        format!("$'{}'", escaped(&word.replace('\\', r"\\").replace('\'', r"\'"), octal))
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
