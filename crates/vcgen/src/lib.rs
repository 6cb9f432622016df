//! Entailments to ground formulas, by instantiating named axioms; and models back to values.
//! Knows neither solvers nor programs.

mod domain;
mod flags;
mod ground;
mod known;
mod matching;
mod model;
mod quantifiers;
mod query;
mod reserve;
mod small;

pub use domain::definitely;
pub use flags::Flags;
pub use ground::Fact;
pub use model::{Model, Reading, Readings};
pub use query::Query;
pub use reduction::{Finitiser, Normaliser, Reason, TooLarge, names, refutation};
