//! The core language of `.anf` programs, and lowering to it. Knows no solver.

mod builtin;
mod calls;
mod ir;

pub use builtin::Builtin;
pub use calls::CallGraph;
pub use ir::*;
