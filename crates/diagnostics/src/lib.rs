//! Sources, spans, diagnostic codes and reports. Knows no language.

mod code;
mod diagnostic;
mod encoding;
mod escape;
mod input;
mod json_input;
mod output;
mod phrases;
pub mod render;
mod report;
mod source;
mod spelling;
pub mod typography;

pub use code::{Code, Severity, Verdict};
pub use diagnostic::{Counterexample, Diagnostic, Label, Replay};
pub use escape::{printable, printable_json};
pub use input::STANDARD_INPUT;
pub use output::{insert, pause_writes, saved_like, write_atomically, write_together};
pub use phrases::{alternatives, counted};
pub use report::{FileReport, Findings, Item};
pub use source::{FileId, Position, Source, Sources, Span};
pub use spelling::{closest, did_you_mean};
