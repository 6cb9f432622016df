//! Users' files: several of them, as people save them, and at the limits.

#[path = "../cli_support/mod.rs"]
mod cli_support;
mod imports;
mod limits;
mod saved;
