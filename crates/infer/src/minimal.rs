//! The fewest and plainest inferred clauses that prove as much as all of them: what a user is shown.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use anf::{FunctionId, Program};
use diagnostics::Code;
use effects::Annotated;
use logic::{Op, Term};
use prover::Prover;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::guess::weight;
use crate::inductive::{Readers, drop_guesses, drop_unproved, guesses, unproved};
use crate::transparent::{self, Helpers};
use crate::{Inlining, Survey, infer_with};

/// Helpers get contracts here wherever that proves as much as looking into their bodies. If the
/// time runs out, the clauses may be too many or too few.
pub fn readable(program: &Program, prover: &Prover) -> Annotated {
    let best = with_contracts(program, prover);
    let mut search = Trimming {
        prover,
        readers: Readers::new(&best),
        baseline: open(&best, prover, best.checked().collect()),
        needed: FxHashSet::default(),
        trial: best.clone(),
        best,
    };
    // Callers first: what they do not need, their callees need not promise.
    for owner in search.best.calls().cycles().concat().into_iter().rev() {
        if prover.budget.is_late() {
            break;
        }
        let mut formulas: Vec<_> =
            guesses(&search.best, owner).iter().map(|clause| clause.formula).collect();
        let unwritable = unwritable(&search.best, owner);
        formulas.sort_by_cached_key(|formula| {
            std::cmp::Reverse((unwritable.contains(formula), ugliness(*formula)))
        });
        search.trim(owner, &formulas);
    }
    search.best
}

fn with_contracts(program: &Program, prover: &Prover) -> Annotated {
    /// Trying a helper by itself takes a whole inference, so the others stay transparent.
    const MOST_TRIED_SINGLY: usize = 24;
    let survey = Survey::new(program, prover);
    let attempt = |transparent: &Helpers| {
        let annotated = infer_with(program, prover, &survey, transparent.clone());
        (open(&annotated, prover, annotated.checked().collect()).values().sum::<usize>(), annotated)
    };
    let (opaque_open, opaque) = attempt(&Helpers::new());
    if opaque_open == 0 {
        return opaque;
    }
    let mut helpers = transparent::helpers(program, Inlining::Usual);
    let (fewest, mut best) = attempt(&helpers);
    if opaque_open <= fewest {
        return opaque;
    }
    for helper in helpers.clone().into_iter().take(MOST_TRIED_SINGLY) {
        if prover.budget.is_late() {
            break;
        }
        helpers.remove(&helper);
        match attempt(&helpers) {
            (open, annotated) if open <= fewest => best = annotated,
            _ => _ = helpers.insert(helper),
        }
    }
    best
}

/// For each of `functions`, how many of its obligations the cheap stages leave open.
fn open(
    annotated: &Annotated,
    prover: &Prover,
    functions: BTreeSet<FunctionId>,
) -> BTreeMap<FunctionId, usize> {
    let count = |id| {
        let conditions = annotated.conditions(id);
        let left =
            unproved(prover, &conditions, |it| !it.is_inferred() && it.code != Code::HeapUnbounded);
        (id, left.len())
    };
    functions.into_par_iter().map(count).collect()
}

struct Trimming<'a> {
    prover: &'a Prover<'a>,
    readers: Readers,
    baseline: BTreeMap<FunctionId, usize>,
    /// What could not go cannot go later either, so a try ends when it loses one of these, and
    /// need not follow the loss up a whole chain of callers.
    needed: FxHashSet<(FunctionId, Term)>,
    best: Annotated,
    /// The same as `best` between tries, so that a try copies only the functions that it changes.
    trial: Annotated,
}

impl Trimming<'_> {
    /// Drops as many of `formulas` as can go, the earlier ones in preference.
    fn trim(&mut self, owner: FunctionId, formulas: &[Term]) {
        if self.try_without(owner, &formulas.iter().copied().collect()) {
            return;
        }
        if let [only] = formulas {
            self.needed.insert((owner, *only));
        } else {
            let (first, second) = formulas.split_at(formulas.len() / 2);
            self.trim(owner, first);
            self.trim(owner, second);
        }
    }

    /// Drops all of `formulas` and what rests on them, unless that leaves more open.
    fn try_without(&mut self, owner: FunctionId, formulas: &FxHashSet<Term>) -> bool {
        let Self { prover, readers, baseline, needed, best, trial } = self;
        if !guesses(best, owner).iter().any(|clause| formulas.contains(&clause.formula)) {
            return true;
        }
        drop_guesses(trial, owner, formulas);
        let mut changed = BTreeSet::from([owner]);
        let drop = |trial: &mut Annotated, id, broken: &FxHashSet<Term>| {
            changed.insert(id);
            drop_guesses(trial, id, broken);
            let is_needed = broken.iter().any(|&formula| needed.contains(&(id, formula)));
            if is_needed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let is_as_good = drop_unproved(trial, prover, readers, &[owner].into(), drop).is_continue()
            && open(trial, prover, readers.of(&changed)).iter().all(|(id, &n)| n <= baseline[id]);
        let (kept, other) = if is_as_good { (trial, best) } else { (best, trial) };
        changed.iter().for_each(|&id| other.copy_clauses(id, kept));
        is_as_good
    }
}

/// The invariants that name something which has no name at their loop.
fn unwritable(annotated: &Annotated, owner: FunctionId) -> Vec<Term> {
    let loops = annotated.program()[owner].loops().into_iter();
    let formulas = loops.flat_map(|(repeat, _)| {
        repeat.invariants.iter().map(|clause| clause.formula).filter(|&it| !repeat.can_name(it))
    });
    formulas.collect()
}

/// Conditions and differences are harder to read than their size says; an equation says more.
pub(crate) fn ugliness(formula: Term) -> usize {
    let penalty = |term: &Term| match term.op() {
        Op::Implies => 20,
        Op::Diff | Op::Inter | Op::Min | Op::Max | Op::Count => 4,
        Op::Le | Op::Include => 2,
        _ => 0,
    };
    weight(formula) + Term::subterms([formula]).iter().map(penalty).sum::<usize>()
}
