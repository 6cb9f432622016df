//! The interpreter and its policies.
