//! Guesses contracts and invariants.
