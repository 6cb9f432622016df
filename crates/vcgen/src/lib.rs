//! Entailments to ground formulas, by instantiating named axioms; and models back to values.
//! Knows neither solvers nor programs.

mod domain;
mod finite;
mod goal;
mod ground;
mod known;
mod matching;
mod model;
pub mod names;
mod normal;
mod quantifiers;
mod query;
mod reserve;
mod small;

pub use domain::definitely;
pub use finite::Finitiser;
pub use goal::refutation;
pub use ground::{Fact, Reason};
pub use model::{Model, Reading, Readings};
pub use normal::Normaliser;
pub use query::Query;

/// The query has outgrown the stated limit on terms or instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;
