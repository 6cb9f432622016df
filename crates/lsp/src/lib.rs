//! The language server.
//!
//! One thread (`server`) owns the open documents, runs the front ends and answers requests. Only
//! what needs a solver or a search goes to `workers`, whose results come back as events and are
//! dropped if the text has changed meanwhile.

#![expect(clippy::mutable_key_type, reason = "a URI compares by its text, which never changes")]

mod actions;
mod check;
mod client;
mod document;
mod hover;
mod outline;
mod program;
mod report;
mod requests;
mod server;
mod text;
mod uri;
mod view;
mod wire;
mod workers;
mod workspace;

use std::sync::mpsc;
use std::{io, thread};

pub use program::{Checker, Program};
use server::{Event, Server};

/// Serves one editor over standard input and output, and gives the exit code.
///
/// The front ends run on the calling thread, which needs the large stack that they ask for.
pub fn serve(settings: verify::Settings, checker: Checker) -> u8 {
    let (sender, events) = mpsc::channel();
    let server = Server::new(settings, checker, sender.clone());
    thread::spawn(move || {
        let mut input = io::stdin().lock();
        let messages = std::iter::from_fn(|| wire::read(&mut input)).map(Event::Received);
        _ = messages.chain([Event::InputEnded]).try_for_each(|event| sender.send(event).ok());
    });
    server.run(&events)
}
