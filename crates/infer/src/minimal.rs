//! The fewest and plainest inferred clauses that prove as much as all of them: what a user is shown.

use std::collections::{BTreeMap, BTreeSet};

use anf::{FunctionId, Program, StatementKind};
use diagnostics::Code;
use effects::Annotated;
use logic::{Op, Term};
use prover::Prover;
use rayon::prelude::*;

use crate::guess::weight;
use crate::inductive::{Readers, guesses, keep_largest, unproved};
use crate::transparent::{self, Helpers};
use crate::{Inlining, Survey, infer_with};

/// Helpers get contracts here wherever that proves as much as looking into their bodies.
pub fn readable(program: &Program, prover: &Prover) -> Annotated {
    let mut annotated = with_contracts(program, prover);
    let readers = Readers::new(&annotated);
    let mut search = Trimming {
        prover,
        baseline: open(&annotated, prover, annotated.checked().collect()),
        readers,
    };
    // Callers first: what they do not need, their callees need not promise.
    for owner in annotated.calls().cycles().concat().into_iter().rev() {
        let mut formulas: Vec<_> =
            guesses(&annotated, owner).iter().map(|clause| clause.formula).collect();
        let unwritable = unwritable(&annotated, owner);
        formulas.sort_by_cached_key(|formula| {
            std::cmp::Reverse((unwritable.contains(formula), ugliness(*formula)))
        });
        search.trim(&mut annotated, owner, &formulas);
    }
    annotated
}

fn with_contracts(program: &Program, prover: &Prover) -> Annotated {
    /// Trying each helper by itself takes a whole inference, so a large program gets all or none.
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
}

impl Trimming<'_> {
    /// Drops as many of `formulas` as can go, the earlier ones in preference.
    fn trim(&mut self, annotated: &mut Annotated, owner: FunctionId, formulas: &[Term]) {
        if !guesses(annotated, owner).iter().any(|clause| formulas.contains(&clause.formula)) {
            return;
        }
        let mut trial = annotated.clone();
        trial.retain_inferred(owner, |clause| !formulas.contains(&clause.formula));
        let changed = keep_largest(&mut trial, self.prover, BTreeSet::from([owner]));
        let now_open = open(&trial, self.prover, self.readers.of(&changed));
        if now_open.iter().all(|(id, count)| *count <= self.baseline[id]) {
            *annotated = trial;
        } else if formulas.len() > 1 {
            let (first, second) = formulas.split_at(formulas.len() / 2);
            self.trim(annotated, owner, first);
            self.trim(annotated, owner, second);
        }
    }
}

/// The invariants that name something which has no name at their loop.
fn unwritable(annotated: &Annotated, owner: FunctionId) -> Vec<Term> {
    let mut formulas = Vec::new();
    if let Some(body) = annotated.program()[owner].code() {
        body.for_each_statement(&mut |statement| {
            if let StatementKind::Loop(repeat) = &statement.kind {
                formulas.extend(
                    repeat
                        .invariants
                        .iter()
                        .map(|clause| clause.formula)
                        .filter(|&f| !repeat.can_name(f)),
                );
            }
        });
    }
    formulas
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
