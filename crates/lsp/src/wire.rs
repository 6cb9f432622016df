//! Messages as bytes. `lsp_server`'s own reader ends at the first one that it cannot decode, which
//! would leave that one unanswered and the editor without a server.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value as Json, json};

use crate::uri;

/// What is no message, with the id to answer it under.
pub struct Malformed {
    pub id: Json,
    pub code: ErrorCode,
    pub reason: String,
}

/// The next message, or none at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // What is left of a message that had no length runs into the next header.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        } else if line.trim().is_empty() {
            break;
        }
    }
    let Some(length) = length else { return Some(Err(unreadable("no `Content-Length`"))) };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
    Some(decode(&String::from_utf8_lossy(&body)))
}

fn unreadable(reason: impl ToString) -> Malformed {
    Malformed { id: Json::Null, code: ErrorCode::ParseError, reason: reason.to_string() }
}

fn decode(body: &str) -> Result<Message, Malformed> {
    let mended = |_| serde_json::from_str(&without_lone_surrogates(body));
    let mut json: Json = serde_json::from_str(body).or_else(mended).map_err(unreadable)?;
    if let Some(Json::String(written)) = json.pointer_mut("/params/textDocument/uri") {
        *written = uri::legal(written);
    }
    let id = json.get("id").cloned().unwrap_or_default();
    match serde_json::from_value(json) {
        Ok(Message::Notification(_)) if !id.is_null() => Err("an id is a string or has 32 bits"),
        decoded => decoded.map_err(|_| "this is no request, response or notification"),
    }
    .map_err(|reason| Malformed { id, code: ErrorCode::InvalidRequest, reason: reason.into() })
}

/// An editor's buffer can hold half of a UTF-16 pair, and to lose that edit would shift all others.
fn without_lone_surrogates(body: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), body);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (length, stand_in) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (12, None),
            (Some(0xD800..0xE000), _) => (6, Some("\\ufffd")),
            _ => (rest.ceil_char_boundary(2), None),
        };
        mended += stand_in.unwrap_or(&rest[..length]);
        rest = &rest[length..];
    }
    mended + rest
}

impl Malformed {
    pub fn answer(&self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.reason });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}
