//! Narrows a question down to the few lemmas that it needs. The prover's solver is far quicker at
//! ignoring the others than ours is.

use logic::Term;
use proof::Literal;
use prover::Prover;
use smt::{Answer, Budget};
use vcgen::names;

use crate::solver::Lemma;

/// A larger core is taken as it comes.
const MOST_TO_TRIM: usize = 500;
/// A question that takes more than this share of the budget ends the trimming.
const SHARE: u64 = 50;

/// The lemmas that the prover's solver needs for `goal`.
pub fn core<'l>(prover: &Prover, lemmas: &[&'l Lemma], goal: Literal) -> Option<Vec<&'l Lemma>> {
    let _span = tracing::debug_span!("narrow").entered();
    let formulas: Vec<_> = lemmas.iter().map(|it| clause(it)).chain([formula(!goal)]).collect();
    let core = prover.backend.evidence(&formulas, false, prover.budget).ok()?.core?;
    let core: Vec<_> = core.into_iter().filter_map(|at| lemmas.get(at).copied()).collect();
    let trim = || verify::reproducibly(|| trimmed(prover, &core, goal));
    Some((core.len() <= MOST_TO_TRIM).then(trim).flatten().unwrap_or(core))
}

/// A solver's core is far from the least. This tries to do without runs of lemmas, ever shorter.
fn trimmed<'l>(prover: &Prover, core: &[&'l Lemma], goal: Literal) -> Option<Vec<&'l Lemma>> {
    let _span = tracing::debug_span!("trim", lemmas = core.len()).entered();
    let budget = Budget { rlimit: prover.budget.rlimit.div_ceil(SHARE), ..prover.budget };
    let mut solver = prover.backend.start(budget).ok()?;
    solver.assert(formula(!goal));
    let mut kept: Vec<_> = core.iter().zip(0..).map(|(&it, at)| (it, names::switch(at))).collect();
    kept.iter().for_each(|(lemma, switch)| solver.assert(switch.implies(clause(lemma))));
    for run in [16, 4, 1] {
        // The later lemmas are instances at the deeper terms, and the likelier to be idle.
        let mut end = kept.len();
        while end > 0 {
            let start = end.saturating_sub(run);
            let others: Vec<_> = kept[..start].iter().chain(&kept[end..]).map(|it| it.1).collect();
            match solver.check(&others) {
                Ok(Answer::Unsatisfiable) => _ = kept.drain(start..end),
                Ok(Answer::Satisfiable) => {}
                Err(_) => return Some(kept.into_iter().map(|(lemma, _)| lemma).collect()),
            }
            end = start;
        }
    }
    Some(kept.into_iter().map(|(lemma, _)| lemma).collect())
}

fn clause(lemma: &Lemma) -> Term {
    Term::any(lemma.clause.iter().copied().map(formula))
}

fn formula(literal: Literal) -> Term {
    if literal.holds { literal.atom } else { !literal.atom }
}
