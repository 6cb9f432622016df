//! The two heap languages, each from a loaded file to its findings.

pub mod shape;
pub mod shy;
