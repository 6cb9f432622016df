//! The `.shape` language, from text to verdicts and runs.

mod brute_force;
mod front;
mod lemmas;
mod programs;
mod running;
mod signatures;
mod support;
