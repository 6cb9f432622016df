//! Text to syntax trees, with one module for each language. Knows nothing of meaning.

pub mod anf;
mod faults;
pub mod format;
mod language;
pub mod limits;
mod scan;
pub mod shape;
pub mod shy;

pub use language::Language;
