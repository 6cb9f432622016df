//! Reports for people and for programs.

mod human;
mod json;
mod replay;
mod sarif;
mod snippet;

pub use human::{describe, human, human_again, line, short};
pub use json::{diagnostic_json, json};
pub use sarif::sarif;
