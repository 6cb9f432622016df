//! The loop that takes events in order, and the life of a session.

use std::collections::VecDeque;
use std::io;
use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use lsp_types as types;
use serde_json::{Value as Json, from_value};
use verify::Settings;

use crate::client::{self, Client, Refusal};
use crate::program::Checker;
use crate::requests::{self, Answer};
use crate::wire::Malformed;
use crate::workers::{Finished, Workers, guarded};
use crate::workspace::Workspace;

/// How long a request that can do without inferred clauses waits for them.
const PATIENCE: Duration = Duration::from_secs(2);

pub enum Event {
    Received(Result<Message, Malformed>),
    InputEnded,
    Finished(Finished),
}

#[derive(PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// A request that waits for the clauses of a document to be inferred.
struct Waiting {
    request: Request,
    uri: types::Uri,
    patience_ends: Instant,
}

pub struct Server {
    phase: Phase,
    workspace: Workspace,
    inbox: VecDeque<Event>,
    waiting: Vec<Waiting>,
}

impl Server {
    pub fn new(settings: Settings, checker: Checker, events: Sender<Event>) -> Self {
        let workspace = Workspace::new(settings, checker, Workers::new(events));
        Self { phase: Phase::Starting, workspace, inbox: VecDeque::new(), waiting: Vec::new() }
    }

    /// Nothing is checked while an event is pending, so a burst of edits costs one check.
    pub fn run(mut self, events: &Receiver<Event>) -> u8 {
        loop {
            self.inbox.extend(events.try_iter());
            let step = guarded(|| match self.inbox.pop_front() {
                Some(event) => self.handle(event),
                None => {
                    self.work_or_wait(events);
                    ControlFlow::Continue(())
                }
            });
            match step {
                Ok(ControlFlow::Break(())) => return u8::from(self.phase != Phase::ShutDown),
                Ok(ControlFlow::Continue(())) => {}
                Err(fault) => client::log(&fault.message()),
            }
        }
    }

    fn work_or_wait(&mut self, events: &Receiver<Event>) {
        let now = Instant::now();
        self.workspace.announce_slow_proofs(now);
        for Waiting { request, patience_ends, .. } in std::mem::take(&mut self.waiting) {
            self.answer(request, patience_ends);
        }
        self.workspace.start_workers();
        if self.workspace.check_next() {
            return;
        }
        let ends = self.waiting.iter().map(|it| it.patience_ends).filter(|&end| end > now);
        self.inbox.extend(match ends.chain(self.workspace.next_deadline()).min() {
            Some(end) => events.recv_timeout(end.saturating_duration_since(Instant::now())).ok(),
            None => events.recv().ok(),
        });
    }

    fn handle(&mut self, event: Event) -> ControlFlow<()> {
        match event {
            Event::InputEnded => return ControlFlow::Break(()),
            Event::Finished(finished) => self.workspace.finish(finished),
            Event::Received(Err(malformed)) => _ = malformed.answer(&mut io::stdout().lock()),
            Event::Received(Ok(Message::Request(request))) => self.request(request),
            Event::Received(Ok(Message::Response(_))) => {}
            Event::Received(Ok(Message::Notification(Notification { method, params }))) => {
                if method == "exit" {
                    return ControlFlow::Break(());
                } else if self.phase == Phase::Serving
                    && let Err(error) = self.notification(&method, params)
                {
                    client::log(&format!("`{method}` was ignored: {error}"));
                }
            }
        }
        ControlFlow::Continue(())
    }

    fn request(&mut self, request: Request) {
        let refusal = |code, reason: &str| Err(Refusal(code, reason.into()));
        let result = match (&self.phase, request.method.as_str()) {
            (Phase::Starting, "initialize") => {
                (self.phase, self.workspace.client) =
                    (Phase::Serving, Client::new(&request.params));
                Ok(self.workspace.client.greeting())
            }
            (Phase::Starting, _) => refusal(ErrorCode::ServerNotInitialized, "`initialize` first"),
            (Phase::Serving, "initialize") => refusal(ErrorCode::InvalidRequest, "it has started"),
            (Phase::Serving, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.give_up(ErrorCode::RequestCanceled, "the server shuts down", |_| true);
                self.workspace.close_all();
                Ok(Json::Null)
            }
            (Phase::Serving, _) if self.is_cancelled(&request.id) => {
                refusal(ErrorCode::RequestCanceled, "cancelled")
            }
            (Phase::Serving, _) => return self.answer(request, Instant::now() + PATIENCE),
            (Phase::ShutDown, _) => refusal(ErrorCode::InvalidRequest, "it has shut down"),
        };
        client::respond(request.id, result);
    }

    fn is_cancelled(&self, id: &RequestId) -> bool {
        self.inbox.iter().any(|event| {
            matches!(event, Event::Received(Ok(Message::Notification(it)))
                if it.method == "$/cancelRequest" && it.params["id"] == serde_json::json!(id))
        })
    }

    fn answer(&mut self, request: Request, patience_ends: Instant) {
        let is_patient = Instant::now() < patience_ends;
        let answer = guarded(|| requests::answer(&self.workspace, &request, is_patient));
        match answer.unwrap_or_else(|it| Err(Refusal(ErrorCode::InternalError, it.message()))) {
            Ok(Answer::Now(result)) => client::respond(request.id, Ok(result)),
            Ok(Answer::AfterInference(uri)) => {
                self.workspace.ask_for_suggestions(&uri);
                self.waiting.push(Waiting { request, uri, patience_ends });
            }
            Err(refusal) => client::respond(request.id, Err(refusal)),
        }
    }

    fn give_up(&mut self, code: ErrorCode, reason: &str, which: impl Fn(&Waiting) -> bool) {
        for Waiting { request, .. } in self.waiting.extract_if(.., |it| which(it)) {
            client::respond(request.id, Err(Refusal(code, reason.into())));
        }
    }

    /// Their positions mean nothing in another text.
    fn give_up_on(&mut self, uri: &types::Uri) {
        self.give_up(ErrorCode::ContentModified, "the text has changed", |it| it.uri == *uri);
    }

    fn notification(&mut self, method: &str, params: Json) -> serde_json::Result<()> {
        match method {
            "initialized" => self.workspace.client.watch_files(),
            "textDocument/didOpen" => {
                let params: types::DidOpenTextDocumentParams = from_value(params)?;
                self.give_up_on(&params.text_document.uri);
                self.workspace.open(params.text_document);
            }
            "textDocument/didChange" => {
                let params: types::DidChangeTextDocumentParams = from_value(params)?;
                self.give_up_on(&params.text_document.uri);
                self.workspace.edit(params);
            }
            "textDocument/didClose" => {
                let params: types::DidCloseTextDocumentParams = from_value(params)?;
                self.give_up_on(&params.text_document.uri);
                self.workspace.close(&params.text_document.uri);
            }
            "workspace/didChangeWatchedFiles" => {
                let params: types::DidChangeWatchedFilesParams = from_value(params)?;
                params.changes.iter().for_each(|it| self.workspace.changed_on_disk(&it.uri));
            }
            "$/cancelRequest" => {
                let id: RequestId = from_value(params["id"].clone())?;
                self.give_up(ErrorCode::RequestCanceled, "cancelled", |it| it.request.id == id);
            }
            _ => {}
        }
        Ok(())
    }
}
