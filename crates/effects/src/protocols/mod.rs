//! Usage protocols, after Tan, Ou and Walker, "Enforcing Resource Usage Protocols via Scoped
//! Methods".
//!
//! [`search`] tabulates, function by function, the states that an object's protocol can be in and
//! what is known of the variables there. Nothing that it does is trusted: [`check`] confirms its
//! [`Table`] in one pass, and hands out the entailments that the table relies on.
//!
//! `keys` has the rules that the text alone decides. `flow` cuts a function into segments without
//! loops or calls, and `step` says what a segment and a call do to a row of the table.

mod check;
mod facts;
mod flow;
mod keys;
mod meter;
mod search;
mod step;
mod table;

pub use check::{Rejection, check, check_roots, check_within};
pub use facts::Facts;
pub use keys::key_faults;
pub use meter::Meter;
pub use search::{Care, Event, Oracle, Outcome, Route, Trouble, Violation, inferred_emits, search};
pub use step::{Breach, Fault};
pub use table::{Row, Summary, Table, Watch};
