//! The effect-type checker: from a function and the contracts around it, the entailments that
//! make it safe, each with the place and the clause that it comes from. Knows no solver.
//!
//! The rules are those of Aspinall, Maier and Stark, "Safety Guarantees from Explicit Resource
//! Management", read forwards: the side conditions of weakening are the obligations.

mod annotated;
mod assumptions;
mod builtins;
mod conditions;
pub mod heap;
mod modular;
mod objects;
mod path;
pub mod protocols;
mod unrolled;
mod walk;

pub use annotated::Annotated;
pub use assumptions::assumptions;
pub use builtins::{gives, needs};
pub use conditions::*;
pub use unrolled::{unrolled, unrolled_up_to_clauses};
