//! The `.shape` language, after Jia and Walker, *Linear Logic, Heap-shape Patterns and Imperative
//! Programming*. Knows nothing of `.anf`.
//!
//! `front` turns text into the `ir`. `check` draws the entailments out of that, `prove` decides
//! them, and `run` executes programs and confirms the heaps that refute an entailment.

mod check;
mod front;
mod ir;
mod prove;
mod run;

pub use check::{shortcuts, verify};
pub use front::compile;
pub use ir::Program;
pub use prove::Settings;
pub use run::{Argument, Ending, Picture, Run, Shortcuts};
