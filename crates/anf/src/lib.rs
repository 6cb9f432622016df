//! The core language of `.anf` programs, and lowering to it. Knows no solver.
//!
//! [`compile`] parses a file and its `imports`, checks its names and types (`check`), lowers both
//! forms to a [`Program`] (`lower`) and checks that for linearity (`linear`) and for sound
//! overriding (`overrides`). [`print()`] is its inverse.

mod automaton;
mod builtin;
mod calls;
mod check;
mod class;
mod compile;
mod imports;
mod ir;
mod keys;
mod linear;
mod lower;
mod overrides;
mod print;
mod protocol;
mod scope;
mod signature;

pub use automaton::{Automaton, Escape, States};
pub use builtin::Builtin;
pub use calls::{CallGraph, cycles};
pub use check::{Index, Meaning, index};
pub use class::*;
pub use compile::compile;
pub use ir::*;
pub use keys::{Keys, Need};
pub use print::{print, print_formula, print_protocol};
pub use protocol::{Effect, Protocol, ProtocolId, Regex};
