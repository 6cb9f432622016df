//! Temporal formulas: as Büchi automata for the search, and evaluated directly for the replay.

mod automaton;
mod evaluate;
mod normal;

pub use automaton::{Automaton, TooLarge};
pub use evaluate::{Truth, evaluate};
