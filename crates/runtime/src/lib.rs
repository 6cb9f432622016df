//! The interpreter, with every run-time check on, and its policies. Knows no solver.

mod builtins;
mod cells;
mod clauses;
mod code;
mod dice;
mod flatten;
pub mod json;
mod live;
mod machine;
mod memory;
mod monitors;
mod objects;
mod outcome;
mod policy;
mod scant;
mod store;
mod world;

pub use dice::Dice;
pub use machine::{Machine, Options};
pub use outcome::{Event, Outcome, Run, Trap};
pub use policy::{Policy, Quotas};
pub use world::{Playback, Script, World};
