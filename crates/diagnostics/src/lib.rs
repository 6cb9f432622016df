//! Sources, spans, diagnostic codes and reports. Knows no language.

mod code;
mod diagnostic;
mod escape;
mod input;
mod insertion;
mod output;
pub mod render;
mod report;
mod source;

pub use code::{Code, Severity, Verdict};
pub use diagnostic::{Counterexample, Diagnostic, Label, Replay};
pub use escape::{printable, printable_json};
pub use input::STANDARD_INPUT;
pub use insertion::insert;
pub use output::write_atomically;
pub use report::{FileReport, Findings, Item};
pub use source::{FileId, Position, Source, Sources, Span};
