//! Drops guesses until the rest prove each other. What is left is the largest such set, whatever
//! the order of dropping: the method known as Houdini.

use std::collections::{BTreeMap, BTreeSet};

use anf::{Clause, FunctionId, Origin, StatementKind};
use effects::{Annotated, Conditions, Obligation, Step};
use logic::{Op, Term};
use prover::{Line, Prover};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::guess::weakenings;
use crate::minimal::ugliness;

/// `changed` are the functions whose guesses were added or taken away since all last held.
/// Gives every function whose guesses have changed in the end.
pub(crate) fn keep_largest(
    annotated: &mut Annotated,
    prover: &Prover,
    mut changed: BTreeSet<FunctionId>,
) -> BTreeSet<FunctionId> {
    if changed.is_empty() {
        return changed;
    }
    let readers = Readers::new(annotated);
    let mut all_changed = changed.clone();

    let mut lean = annotated.clone();
    annotated.program().function_ids().for_each(|id| drop_weakenings(&mut lean, id));
    let mut due = readers.of(&changed);
    while !due.is_empty() {
        if prover.budget.is_late() {
            let all: BTreeSet<_> = annotated.program().function_ids().collect();
            all.iter().for_each(|&id| annotated.retain_inferred(id, |_| false));
            return all;
        }
        // Callers first: what they cannot give, their callees need not be tried with.
        let below: BTreeSet<_> =
            due.iter().flat_map(|&id| readers.below[id.0].iter().copied()).collect();
        let ready: BTreeSet<_> = due.extract_if(.., |id| !below.contains(id)).collect();
        let broken = |id| unproved(prover, &lean.conditions(id), Obligation::is_inferred);
        let broken: Vec<_> = ready.into_par_iter().flat_map_iter(broken).collect();
        let mut dropped = BTreeMap::<_, FxHashSet<_>>::new();
        for (owner, clause) in broken.into_iter().filter_map(|obligation| obligation.clause) {
            dropped.entry(owner).or_default().insert(clause.formula);
        }
        for (&owner, formulas) in &dropped {
            annotated.retain_inferred(owner, |clause| !formulas.contains(&clause.formula));
            lean.copy_clauses(owner, annotated);
            drop_weakenings(&mut lean, owner);
        }
        changed = dropped.into_keys().collect();
        due.extend(readers.of(&changed));
        all_changed.extend(&changed);
    }
    *annotated = lean;
    all_changed
}

/// A guess that a stronger one implies would only weigh on the solver. It gets its turn if that
/// one is dropped.
fn drop_weakenings(annotated: &mut Annotated, id: FunctionId) {
    let mut formulas: Vec<_> =
        guesses(annotated, id).iter().map(|clause| (clause.span, clause.formula)).collect();
    formulas.sort_by_cached_key(|(_, formula)| {
        (*formula.op() == Op::Implies, *formula.op() != Op::Eq, ugliness(*formula))
    });
    let (mut kept, mut implied) = (FxHashSet::default(), FxHashSet::default());
    for (span, formula) in formulas {
        if !implied.contains(&(span, formula)) {
            kept.insert((span, formula));
            implied.extend(weakenings(formula).into_iter().map(|weaker| (span, weaker)));
        }
    }
    annotated.retain_inferred(id, |clause| kept.contains(&(clause.span, clause.formula)));
}

/// The inferred clauses of a function: its contract's, its loops' and its assertions.
pub(crate) fn guesses(annotated: &Annotated, id: FunctionId) -> Vec<&Clause> {
    let function = &annotated.program()[id];
    let mut clauses: Vec<_> =
        function.requires.iter().chain(&function.ensures).chain(&function.heap).collect();
    if let Some(body) = function.code() {
        body.for_each_statement(&mut |statement| match &statement.kind {
            StatementKind::Loop(repeat) => clauses.extend(&repeat.invariants),
            StatementKind::Assert(clause) => clauses.push(clause),
            _ => {}
        });
    }
    clauses.retain(|clause| clause.origin == Origin::Inferred);
    clauses
}

/// For each function, the checked functions in whose conditions its clauses stand.
pub(crate) struct Readers {
    readers: Vec<Vec<FunctionId>>,
    /// For each checked function, those outside its call cycle whose clauses it reads.
    below: Vec<Vec<FunctionId>>,
}

impl Readers {
    pub fn new(annotated: &Annotated) -> Self {
        let mut readers = vec![Vec::new(); annotated.program().functions.len()];
        let mut below = readers.clone();
        for reader in annotated.checked() {
            let (mut read, mut todo) = (BTreeSet::from([reader]), vec![reader]);
            while let Some(caller) = todo.pop() {
                let new =
                    annotated.calls().callees(caller).iter().filter(|&&callee| read.insert(callee));
                todo.extend(new.filter(|callee| annotated.transparent().contains(callee)));
            }
            below[reader.0]
                .extend(read.iter().filter(|&&id| !annotated.calls().in_one_cycle(reader, id)));
            read.into_iter().for_each(|id| readers[id.0].push(reader));
        }
        Self { readers, below }
    }

    pub fn of(&self, owners: &BTreeSet<FunctionId>) -> BTreeSet<FunctionId> {
        owners.iter().flat_map(|owner| &self.readers[owner.0]).copied().collect()
    }
}

/// The obligations among those `asked` about that the cheap stages do not prove.
pub(crate) fn unproved(
    prover: &Prover,
    conditions: &Conditions,
    asked: impl Fn(&Obligation) -> bool,
) -> Vec<Obligation> {
    let (open, _) = sift(prover, conditions, |step| match step {
        Step::Obligation(it) if asked(it) && is_hard(it) => Some(Line::HardGoal(it.goal())),
        Step::Obligation(it) if asked(it) => Some(Line::Goal(it.goal())),
        _ => None,
    });
    let open = conditions.obligations().filter(|(at, _)| open.binary_search(at).is_ok());
    open.map(|(_, obligation)| obligation.clone()).collect()
}

/// Asks in one query what `question` makes of each step. Gives the positions of the goals that
/// stay open, and of the probes that cannot hold.
pub fn sift(
    prover: &Prover,
    conditions: &Conditions,
    question: impl Fn(&Step) -> Option<Line>,
) -> (Vec<usize>, Vec<usize>) {
    let lines = conditions.steps.iter().enumerate().flat_map(|(at, step)| {
        question(step).into_iter().chain(step.knowledge().map(Line::Fact)).map(move |it| (at, it))
    });
    prover.sift(&lines.collect::<Vec<_>>())
}

/// Whether a true claim of this kind often needs the second stage.
fn is_hard(obligation: &Obligation) -> bool {
    // The claim itself may hold all of the function so far.
    let clause = obligation.clause.iter().map(|(_, clause)| clause.formula);
    Term::subterms(clause).iter().any(|term| term.is_quantifier())
}
