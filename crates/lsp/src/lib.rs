//! The language server.

use lsp_server::{Connection, Message};

/// Serves one editor over standard input and output, and gives the exit code.
pub fn serve(_settings: verify::Settings) -> u8 {
    let (connection, _threads) = Connection::stdio();
    let is_last = |message: Message| match message {
        Message::Request(request) => connection.handle_shutdown(&request).unwrap_or(false),
        _ => false,
    };
    let started = connection.initialize(serde_json::json!({})).is_ok();
    u8::from(!(started && connection.receiver.iter().any(is_last)))
}
