//! Each rule of the language, on tiny programs.

mod bound;
mod errors;
mod limits;
mod recursion;
mod runs;
mod support;
