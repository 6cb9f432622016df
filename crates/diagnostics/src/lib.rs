//! Sources, spans, diagnostic codes and reports. Knows no language.

mod code;
mod diagnostic;
mod input;
mod output;
mod report;
mod source;

pub use code::{Code, Severity, Verdict};
pub use diagnostic::{Counterexample, Diagnostic, Label, Replay};
pub use output::write_atomically;
pub use report::{Findings, Item};
pub use source::{FileId, Position, Source, Sources, Span};
