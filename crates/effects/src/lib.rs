//! The effect-type checker.
