//! The core language of `.anf` programs, and lowering to it. Knows no solver.
//!
//! [`compile`] parses a file, checks its names and types (`check`), lowers both forms to a
//! [`Program`] (`lower`) and checks that for linearity (`linear`). [`print()`] is its inverse.

mod builtin;
mod calls;
mod check;
mod compile;
mod ir;
mod linear;
mod lower;
mod print;
mod scope;
mod signature;

pub use builtin::Builtin;
pub use calls::CallGraph;
pub use compile::compile;
pub use ir::*;
pub use print::{print, print_formula};
