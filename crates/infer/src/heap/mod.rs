//! Guesses clauses about cells and `live`, and finds the cycles that gain cells.
//!
//! `explore` goes through the `relevance` part of the `code`, `run` by run, and finds its `state`s.
//! `weights` gives each its highest count. From those come candidate `clauses`, which are checked
//! like any others; and, from the runs that are sure to be real, the count that an entry reaches
//! or a cycle that gains. `bounds` asks the solver where the two do not meet.

mod bounds;
mod clauses;
mod code;
mod describe;
mod explore;
mod relevance;
mod run;
mod state;
mod weights;
mod widening;

use std::collections::BTreeMap;

use anf::{Body, Builtin, CallGraph, Clause, Function, FunctionId, Origin, Program, StatementKind};
use diagnostics::Span;
use effects::{Annotated, heap};
use logic::{BigInt, OrderedMap, OrderedSet, Sort, Term};
use prover::Prover;

use crate::guess;
use crate::transparent::Helpers;
use clauses::{Candidates, Writer};
use code::Code;
use explore::Explorer;
use relevance::{Part, Relevance};
use weights::Question;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Malloc(Span),
    Free(Span),
    Call(FunctionId, Span),
    /// The start of a turn of this loop.
    Turn(Span),
}

/// A cycle that a run can repeat as often as it likes, and that gains cells each time.
#[derive(Clone, Debug)]
pub struct Leak {
    /// The calls from the entry down to the cycle.
    pub way_in: Vec<Event>,
    /// The loop, or the call, that the cycle goes round.
    pub cycle: Option<Event>,
    pub turn: Vec<Event>,
}

/// What a search of the states of a counted program has found.
#[derive(Default)]
pub struct Survey {
    candidates: BTreeMap<FunctionId, Candidates>,
    /// For each function that is to get a bound, a count that some run of it reaches.
    reached: BTreeMap<FunctionId, Result<BigInt, Leak>>,
    /// Whether an entry without a constant bound is to get one that grows with its arguments.
    is_for_reading: bool,
}

impl Survey {
    pub fn new(program: &Program, prover: &Prover) -> Self {
        let mut survey = Self::default();
        if !program.functions.iter().any(Function::uses_cells) {
            return survey;
        }
        let _span = tracing::info_span!("heap").entered();
        let calls = CallGraph::new(program);
        let relevance = Relevance::new(program, &calls);
        let codes: Vec<_> =
            program.function_ids().map(|id| Code::new(program, &relevance, id)).collect();
        let mut explorer = Explorer::new(program, &calls, &relevance, &codes, prover);
        let uses_cells = heap::reaching(program, &calls, Function::uses_cells);
        let allocates = heap::reaching(program, &calls, |it| heap::uses(it, &[Builtin::Malloc]));

        let mut roots = Vec::new();
        for id in
            program.function_ids().filter(|id| uses_cells[id.0] && relevance.has(Part::Body(*id)))
        {
            let function = &program[id];
            let is_open = calls.is_entry(id);
            let is_specified = function.has_written_contract() || function.has_written_bound();
            if is_open || is_specified || calls.is_uncalled(id) {
                let root = explorer.root(id);
                roots.extend(
                    (is_open && allocates[id.0] && !function.has_written_bound())
                        .then_some((id, root)),
                );
            }
        }
        explorer.explore();

        let [highest, lowest, real] =
            [Question::Highest, Question::Lowest, Question::HighestOfRealRuns]
                .map(|it| explorer.rules.solve(it));
        let mut contexts = BTreeMap::<_, Vec<_>>::new();
        explorer.contexts.iter().for_each(|it| contexts.entry(it.function).or_default().push(it));
        let writer = Writer { program, highest: &highest, lowest: &lowest };
        for (&id, contexts) in contexts.iter().filter(|(id, _)| uses_cells[id.0]) {
            survey.candidates.insert(id, writer.candidates(id, &codes[id.0], contexts));
        }
        for (id, root) in roots {
            let peak = root.map(|(context, _)| explorer.contexts[context].peak);
            let most = peak.and_then(|peak| highest.count(peak).finite());
            let peak = peak.filter(|_| root.is_some_and(|(_, is_real)| is_real));
            let reached = peak.and_then(|peak| real.count(peak).finite());
            let bounds = most.into_iter().chain(reached).map(|bound| Term::int(bound.clone()));
            survey.candidates.entry(id).or_default().heap.extend(bounds);
            let leak = peak.filter(|_| reached.is_none()).and_then(|peak| real.leak(peak));
            survey.reached.insert(id, leak.map_or(Ok(reached.cloned().unwrap_or_default()), Err));
        }
        survey
    }

    pub fn leak(&self, entry: FunctionId) -> Option<&Leak> {
        self.reached.get(&entry)?.as_ref().err()
    }

    /// Whether `live` is known to come to `bound` in `entry`, so that no smaller bound holds.
    pub fn reaches(
        &self,
        annotated: &Annotated,
        prover: &Prover,
        entry: FunctionId,
        bound: &BigInt,
    ) -> bool {
        matches!(self.reached.get(&entry), Some(Ok(reached)) if reached >= bound)
            || bounds::is_reached(annotated, prover, entry, bound)
    }

    /// Adds the candidates about cells to `guessed`, which is `program` with all others.
    pub(crate) fn propose(&self, guessed: &mut Program, program: &Program, transparent: &Helpers) {
        if self.candidates.is_empty() {
            return;
        }
        let mut is_called = vec![false; program.functions.len()];
        let calls = CallGraph::new(program);
        program
            .function_ids()
            .flat_map(|id| calls.callees(id))
            .for_each(|it| is_called[it.0] = true);
        for (&id, found) in self.candidates.iter().chain(&beside_written(program, transparent)) {
            let function = &mut guessed.functions[id.0];
            let is_summarised = is_called[id.0] && !transparent.contains(&id);
            if is_summarised {
                extend(&mut function.ensures, &found.ensures, function.span);
            }
            if (is_summarised || self.reached.contains_key(&id)) && !function.has_written_bound() {
                extend(&mut function.heap, &found.heap, function.span);
            }
            let Body::Code(body) = &mut function.body else { continue };
            body.edit_statements(&mut |statements| {
                for statement in statements {
                    if let StatementKind::Loop(repeat) = &mut statement.kind
                        && let Some(found) = found.invariants.get(&statement.span)
                    {
                        extend(&mut repeat.invariants, found, statement.span);
                    }
                }
            });
        }
    }

    /// Adds the `heap` clauses that are still missing, once all other guesses have been sifted.
    pub(crate) fn complete(&self, annotated: &mut Annotated, prover: &Prover) {
        if !self.candidates.is_empty() {
            bounds::complete(annotated, prover, self);
        }
    }
}

/// A bound for each function of a counted program that allocates and has none written, for all
/// of its arguments, where one is found.
pub fn bounds(program: &Program, prover: &Prover) -> BTreeMap<FunctionId, Term> {
    let mut open = program.clone();
    open.functions.iter_mut().for_each(|function| function.public |= function.live.is_some());
    let survey = Survey { is_for_reading: true, ..Survey::new(&open, prover) };
    let annotated = crate::infer(&open, prover, &survey, crate::Inlining::Usual);
    let bound = |&id: &FunctionId| {
        let mut clauses = annotated.program()[id].heap.iter().map(|clause| clause.formula);
        let growing = clauses.find(|bound| bound.sort() == Sort::Int);
        Some((id, annotated.heap_bound(id).map(|least| Term::int(least.clone())).or(growing)?))
    };
    survey.reached.keys().filter_map(bound).collect()
}

fn extend(clauses: &mut Vec<Clause>, formulas: &[Term], span: Span) {
    let mut known: OrderedSet<_> = clauses.iter().map(|clause| clause.formula).collect();
    let new = formulas.iter().copied().filter(|&it| it.as_bool() != Some(true) && known.insert(it));
    clauses.extend(new.map(|formula| Clause { formula, span, origin: Origin::Inferred }));
}

/// What would be guessed of `live` where something else is written, if nothing were.
fn beside_written(program: &Program, transparent: &Helpers) -> BTreeMap<FunctionId, Candidates> {
    let (mut bare, mut found) = (program.clone(), BTreeMap::new());
    let mut places = OrderedSet::default();
    for (original, function) in program.functions.iter().zip(&mut bare.functions) {
        let Function { live: Some(_), requires, ensures, body: Body::Code(body), .. } = function
        else {
            continue;
        };
        let mut unwrite = |clauses: &mut [Clause], span: Span| {
            for clause in clauses.iter_mut().filter(|clause| clause.is_written()) {
                clause.origin = Origin::Implied;
                places.insert(span);
            }
        };
        if !heap::settle_live(original, ensures) {
            unwrite(requires, original.span);
            unwrite(ensures, original.span);
        }
        body.edit_statements(&mut |statements| {
            for statement in statements {
                if let StatementKind::Loop(repeat) = &mut statement.kind
                    && !heap::settle_live(original, &repeat.invariants)
                {
                    unwrite(&mut repeat.invariants, statement.span);
                }
            }
        });
    }
    if places.is_empty() {
        return found;
    }
    let guessed = guess::candidates(&bare, transparent);
    for (id, function) in guessed.function_ids().zip(&guessed.functions) {
        let of_live = |clauses: &[Clause]| {
            let guesses = clauses.iter().filter(|clause| clause.origin == Origin::Inferred);
            guesses.map(|it| it.formula).filter(|&it| heap::speaks_of_live(function, it)).collect()
        };
        let mut invariants = OrderedMap::default();
        function.code().into_iter().for_each(|body| {
            body.for_each_statement(&mut |statement| {
                if let StatementKind::Loop(repeat) = &statement.kind {
                    invariants.insert(statement.span, of_live(&repeat.invariants));
                }
            });
        });
        found.insert(
            id,
            Candidates { ensures: of_live(&function.ensures), invariants, heap: Vec::new() },
        );
    }
    found
}
