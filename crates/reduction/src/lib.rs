//! The trusted steps from an entailment to ground formulas. Knows no search.
//!
//! Certificates are checked against the very terms that these steps build, so a change to their
//! shape is a change of the certificate format.

mod finite;
mod goal;
pub mod names;
mod normal;
mod reason;

pub use finite::Finitiser;
pub use goal::refutation;
pub use normal::{LARGEST_DEFINITION, Normaliser, without_res};
pub use reason::{Reason, witness};

/// The query has outgrown the stated limit on terms or instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;
