//! Checks that a certificate proves a program safe. Knows no solver, and never searches.
//!
//! `read` goes through the text once. It hands the inferred clauses to `annotate`, derives the
//! obligations of the annotated program, and has the `kernel` replay a proof of each.
//! A `table` of protocol states is confirmed in one pass, and may add obligations of its own.
//! `docs/certificates.md` defines the format.

mod annotate;
mod expansion;
mod fault;
mod guarantee;
mod kernel;
pub mod limits;
mod read;
pub mod spelling;
mod table;
mod words;

pub use annotate::{Annotations, Place};
pub use fault::{Fault, Refusal};
pub use guarantee::guarantee;
pub use kernel::{Goal, Kernel, Literal, Rule, Sum, Terms, rules};
pub use read::{HEADER, check};
