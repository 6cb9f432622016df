//! Sorts, shared terms, values and evaluation. Knows neither programs nor solvers.

mod domain;
mod eval;
mod int;
mod linear;
mod ops;
mod range;
mod sort;
mod spec;
mod term;
mod value;

pub use eval::{Evaluator, Stuck};
pub use int::Int;
pub use linear::Linear;
pub use num_bigint::BigInt;
pub use ops::Op;
pub use sort::Sort;
pub use spec::{Interpretation, SpecFn, SpecId, Table};
pub use term::{Term, Var};
pub use value::{Bag, Quoted, Reference, Text, Value};

/// A hash map that iterates in the order of insertion, so that nothing depends on addresses.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A hash set that iterates in the order of insertion.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
