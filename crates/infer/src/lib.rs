//! Guesses contracts and invariants. Untrusted: all that it finds is checked as if written.
//!
//! A small helper is its own summary. For loops, recursion and large helpers, `guess` proposes
//! clauses from the program itself, `observe` drops those that a run refutes, and
//! `inductive` keeps the largest set that proves itself.

mod guess;
mod heap;
mod inductive;
mod minimal;
mod observe;
mod transparent;

use anf::Program;
use effects::Annotated;
use prover::Prover;

pub use heap::{Event, Leak, Survey, bounds};
pub use inductive::sift;
pub use minimal::readable;

/// How many statements a helper may have, with those of its own helpers, and be transparent.
#[derive(Clone, Copy, Debug)]
pub enum Inlining {
    Usual,
    /// For a second try, where summaries fell short.
    Generous,
}

/// A program with cells must be [counted](effects::heap::counted).
pub fn infer(program: &Program, prover: &Prover, survey: &Survey, inlining: Inlining) -> Annotated {
    infer_with(program, prover, survey, transparent::helpers(program, inlining))
}

/// Whether a generous second try would differ from the usual one.
pub fn could_inline_more(program: &Program) -> bool {
    transparent::helpers(program, Inlining::Usual)
        != transparent::helpers(program, Inlining::Generous)
}

fn infer_with(
    program: &Program,
    prover: &Prover,
    survey: &Survey,
    transparent: transparent::Helpers,
) -> Annotated {
    let _span = tracing::info_span!("infer").entered();
    let is_late = || prover.budget.is_late();
    let mut candidates = guess::candidates(program, &transparent, &is_late);
    survey.propose(&mut candidates, program, &transparent, &is_late);
    let mut annotated = Annotated::new(candidates, transparent);
    let guessed = program
        .function_ids()
        .filter(|&id| !inductive::guesses(&annotated, id).is_empty())
        .collect();
    observe::drop_refuted(&mut annotated, &guessed, &is_late);
    inductive::keep_largest(&mut annotated, prover, &guessed);
    survey.complete(&mut annotated, prover);
    annotated
}
