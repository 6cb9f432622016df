//! The editor at the other end: what it can do, and what it is told.

use std::io;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::{MessageType, Uri};
use serde_json::{Value as Json, json};

use crate::text::Encoding;

/// Why a request gets no result.
pub struct Refusal(pub ErrorCode, pub String);

#[derive(Clone, Copy, Default)]
pub struct Client {
    pub encoding: Encoding,
    pub shows_markdown: bool,
    pub nests_symbols: bool,
    shows_progress: bool,
    watches_files: bool,
    wants_status: bool,
}

impl Client {
    /// From the parameters of `initialize`, of which no more is decoded than is needed.
    pub fn new(params: &Json) -> Self {
        let able = &params["capabilities"];
        let has = |list: &Json, entry| list.as_array().is_some_and(|it| it.contains(&entry));
        let counts_bytes = has(&able["general"]["positionEncodings"], json!("utf-8"));
        let text = &able["textDocument"];
        Self {
            encoding: if counts_bytes { Encoding::Utf8 } else { Encoding::Utf16 },
            shows_markdown: has(&text["hover"]["contentFormat"], json!("markdown")),
            nests_symbols: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            shows_progress: able["window"]["workDoneProgress"] == true,
            watches_files: able["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"]
                == true,
            wants_status: params["initializationOptions"]["status"] == true,
        }
    }

    /// The result of `initialize`.
    pub fn greeting(self) -> Json {
        json!({
            "serverInfo": { "name": "resverify", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": if self.encoding == Encoding::Utf8 { "utf-8" } else { "utf-16" },
                "textDocumentSync": {
                    "openClose": true,
                    "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                },
                "hoverProvider": true,
                "definitionProvider": true,
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": { "codeActionKinds": [crate::actions::KIND] },
            },
        })
    }

    /// Asks to be told of changes to the files that may be imported.
    pub fn watch_files(self) {
        let registration = json!({
            "id": "imports",
            "method": "workspace/didChangeWatchedFiles",
            "registerOptions": { "watchers": [{ "globPattern": "**/*.anf" }] },
        });
        if self.watches_files {
            ask("imports", "client/registerCapability", json!({ "registrations": [registration] }));
        }
    }

    pub fn status(self, status: Json) {
        if self.wants_status {
            notify("resverify/status", status);
        }
    }

    /// Shows that `file` is being verified, until the result is dropped.
    pub fn progress(self, serial: u64, file: &Uri) -> Progress {
        let token = self.shows_progress.then(|| format!("check {serial}"));
        if let Some(token) = &token {
            let name = file.path().as_str().rsplit('/').next().unwrap_or_default();
            let name = percent_encoding::percent_decode_str(name).decode_utf8_lossy();
            let begin = json!({ "kind": "begin", "title": "Verifying", "message": name });
            ask(token, "window/workDoneProgress/create", json!({ "token": token }));
            notify("$/progress", json!({ "token": token, "value": begin }));
        }
        Progress(token)
    }
}

pub struct Progress(Option<String>);

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(token) = &self.0 {
            notify("$/progress", json!({ "token": token, "value": { "kind": "end" } }));
        }
    }
}

/// An editor that has gone also closes the input, and that ends the server.
fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut io::stdout().lock());
}

fn ask(id: &str, method: &str, params: Json) {
    send(Request { id: id.to_owned().into(), method: method.into(), params });
}

pub fn notify(method: &str, params: Json) {
    send(Notification { method: method.into(), params });
}

pub fn respond(id: RequestId, result: Result<Json, Refusal>) {
    send(match result {
        Ok(result) => Response { id, response_result: Ok(result) },
        Err(Refusal(code, reason)) => Response::new_err(id, code as i32, reason),
    });
}

pub fn log(message: &str) {
    notify("window/logMessage", json!({ "type": MessageType::ERROR, "message": message }));
}
