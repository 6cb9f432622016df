//! Drops guesses until the rest prove each other. What is left is the largest such set, whatever
//! the order of dropping: the method known as Houdini.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use anf::{Clause, FunctionId, Origin, StatementKind};
use effects::{Annotated, Conditions, Obligation, Step};
use logic::{Op, Term};
use prover::{Line, Prover};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::guess::weakenings;
use crate::minimal::ugliness;

/// `guessed` are the functions that have guesses. None is left if the time runs out.
pub(crate) fn keep_largest(
    annotated: &mut Annotated,
    prover: &Prover,
    guessed: &BTreeSet<FunctionId>,
) {
    if guessed.is_empty() {
        return;
    }
    let (readers, mut with_weakenings) = (Readers::new(annotated), annotated.clone());
    guessed.iter().for_each(|&id| drop_weakenings(annotated, id));
    let drop = |annotated: &mut Annotated, owner, broken: &FxHashSet<Term>| {
        drop_guesses(&mut with_weakenings, owner, broken);
        annotated.copy_clauses(owner, &with_weakenings);
        drop_weakenings(annotated, owner);
        ControlFlow::Continue(())
    };
    if drop_unproved(annotated, prover, &readers, guessed, drop).is_break() {
        guessed.iter().for_each(|&id| annotated.retain_inferred(id, |_| false));
    }
}

/// Has guesses dropped until the rest hold, unless `drop` breaks off or the time runs out.
/// `changed` are the functions whose guesses differ since all last held.
pub(crate) fn drop_unproved(
    annotated: &mut Annotated,
    prover: &Prover,
    readers: &Readers,
    changed: &BTreeSet<FunctionId>,
    mut drop: impl FnMut(&mut Annotated, FunctionId, &FxHashSet<Term>) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut due = readers.of(changed);
    while !due.is_empty() {
        if prover.budget.is_late() {
            return ControlFlow::Break(());
        }
        // Callers first: what they cannot give, their callees need not be tried with.
        let below = due.iter().flat_map(|&id| readers.below[id.0].iter().copied());
        let waiting: FxHashSet<_> =
            below.filter(|&id| annotated.program()[id].requires.iter().any(is_guess)).collect();
        let ready: Vec<_> = due.extract_if(.., |id| !waiting.contains(id)).collect();
        let broken = |id| unproved(prover, &annotated.conditions(id), Obligation::is_inferred);
        let broken: Vec<_> = ready.into_par_iter().flat_map_iter(broken).collect();
        let mut dropped = BTreeMap::<_, FxHashSet<_>>::new();
        for (owner, clause) in broken.into_iter().filter_map(|obligation| obligation.clause) {
            dropped.entry(owner).or_default().insert(clause.formula);
        }
        for (owner, formulas) in dropped {
            drop(annotated, owner, &formulas)?;
            due.extend(&readers.readers[owner.0]);
        }
    }
    ControlFlow::Continue(())
}

pub(crate) fn drop_guesses(annotated: &mut Annotated, id: FunctionId, formulas: &FxHashSet<Term>) {
    annotated.retain_inferred(id, |clause| !formulas.contains(&clause.formula));
}

pub(crate) fn is_guess(clause: &Clause) -> bool {
    clause.origin == Origin::Inferred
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
    clauses.retain(|clause| is_guess(clause));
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
