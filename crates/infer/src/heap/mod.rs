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
mod written;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use anf::{Body, Builtin, CallGraph, Clause, Function, FunctionId, Origin, Program, StatementKind};
use diagnostics::Span;
use effects::{Annotated, heap};
use logic::{BigInt, OrderedSet, Sort, Term};
use prover::Prover;

use crate::inductive::is_guess;
use crate::transparent::Helpers;
use clauses::{Candidates, Writer};
use code::Code;
use describe::Detail;
use explore::Explorer;
use relevance::{Part, Relevance};
use weights::{Count, Node, Question, Weights};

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
    /// For each function that is to get a bound, a count that some run of it reaches, or a leak.
    reached: BTreeMap<FunctionId, Result<BigInt, Leak>>,
    /// Sought only once some entry turns out to have no bound.
    leaks_by_size: OnceLock<BTreeMap<FunctionId, Leak>>,
    /// Whether an entry without a constant bound is to get one that grows with its arguments.
    allows_growth: bool,
}

impl Survey {
    pub fn new(program: &Program, prover: &Prover) -> Self {
        let mut survey = Self::default();
        if !program.functions.iter().any(Function::uses_cells) {
            return survey;
        }
        let _span = tracing::info_span!("heap").entered();
        let calls = CallGraph::new(program);
        let uses_cells = heap::reaching(program, &calls, Function::uses_cells);
        let is_root = |id: FunctionId| {
            let is_specified =
                program[id].has_written_contract() || program[id].has_written_bound();
            uses_cells[id.0] && (is_specified || calls.is_entry(id) || calls.is_uncalled(id))
        };
        explored(program, prover, false, is_root, |explorer, codes, entries| {
            let [highest, lowest, real] =
                [Question::Highest, Question::Lowest, Question::HighestOfRealRuns]
                    .map(|it| explorer.rules.solve(it));
            let mut contexts = BTreeMap::<_, Vec<_>>::new();
            explorer
                .contexts
                .iter()
                .for_each(|it| contexts.entry(it.function).or_default().push(it));
            for detail in [Detail::Full, Detail::Plain] {
                let writer =
                    Writer { program, highest: &highest, lowest: &lowest, real: &real, detail };
                for (&id, contexts) in contexts.iter().filter(|(id, _)| uses_cells[id.0]) {
                    writer.add(
                        survey.candidates.entry(id).or_default(),
                        id,
                        &codes[id.0],
                        contexts,
                    );
                }
            }
            for (id, peaks) in entries {
                let reached = peaks.reached(&real);
                let most = peaks.all.iter().map(|&peak| highest.count(peak)).max();
                let bounds = most.and_then(Count::finite).into_iter().chain(reached.as_ref().ok());
                let bounds = bounds.map(|bound| Term::int(bound.clone()));
                survey.candidates.entry(id).or_default().heap.extend(bounds);
                survey.reached.insert(id, reached);
            }
        });
        survey
    }

    /// A cycle that `entry` can repeat for ever, or as often as one of its inputs says.
    pub fn leak(&self, program: &Program, prover: &Prover, entry: FunctionId) -> Option<&Leak> {
        let by_size = || {
            let mut leaks = BTreeMap::new();
            // Sizes are told apart from all other numbers, which `inf` would spoil.
            let is_open = |id| !program.infinity && matches!(self.reached.get(&id), Some(Ok(_)));
            explored(program, prover, true, is_open, |explorer, _, entries| {
                let real = explorer.rules.solve(Question::HighestOfRealRuns);
                leaks.extend(
                    entries.iter().filter_map(|(id, it)| Some((*id, it.reached(&real).err()?))),
                );
            });
            leaks
        };
        let endless = self.reached.get(&entry)?.as_ref().err();
        endless.or_else(|| self.leaks_by_size.get_or_init(by_size).get(&entry))
    }

    /// Whether `live` is known to come to `bound` in `entry`, so that no smaller bound holds.
    /// The solver's search needs a `copy` of `annotated`, which one entry leaves for the next.
    pub fn reaches(
        &self,
        annotated: &Annotated,
        copy: &mut Option<Annotated>,
        prover: &Prover,
        entry: FunctionId,
        bound: &BigInt,
    ) -> bool {
        matches!(self.reached.get(&entry), Some(Ok(reached)) if reached >= bound)
            || bounds::is_reached(
                copy.get_or_insert_with(|| annotated.clone()),
                prover,
                entry,
                bound,
            )
    }

    /// Adds the candidates about cells to `guessed`, which is `program` with all others, and drops
    /// those that the search has refuted.
    pub(crate) fn propose(
        &self,
        guessed: &mut Program,
        program: &Program,
        transparent: &Helpers,
        is_late: &dyn Fn() -> bool,
    ) {
        if self.candidates.is_empty() {
            return;
        }
        let calls = CallGraph::new(program);
        let beside_written = written::candidates(program, transparent, &self.candidates, is_late);
        for (&id, found) in self.candidates.iter().chain(&beside_written) {
            let function = &mut guessed.functions[id.0];
            let is_summarised = calls.has_callers(id) && !transparent.contains(&id);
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
        // Random runs do not get to the end of a deep call, and there a false `ensures` would
        // hide those of all its callers from the solver, until it is dropped.
        for (id, found) in &self.candidates {
            let Some(net) = found.net.clone().map(Term::int) else { continue };
            let Function { live, ensures, .. } = &mut guessed.functions[id.0];
            let at_return = |it: Term| it.substitute(|var| (Some(var) == *live).then_some(net));
            ensures.retain(|it| !is_guess(it) || at_return(it.formula).as_bool() != Some(false));
        }
    }

    /// Adds the `heap` clauses that are still missing, once all other guesses have been sifted.
    pub(crate) fn complete(&self, annotated: &mut Annotated, prover: &Prover) {
        if !self.candidates.is_empty() {
            bounds::complete(annotated, prover, self);
        }
    }
}

/// The peaks of the contexts that an entry starts in.
struct Peaks {
    all: Vec<Node>,
    real: Vec<Node>,
}

impl Peaks {
    fn reached(&self, real: &Weights) -> Result<BigInt, Leak> {
        let Some(&peak) = self.real.iter().max_by_key(|&&peak| real.count(peak)) else {
            return Ok(BigInt::ZERO);
        };
        match real.count(peak) {
            Count::At(count) => Ok(count.clone()),
            _ => real.leak(peak).map_or(Ok(BigInt::ZERO), Err),
        }
    }
}

/// Searches from each function that `is_root`, and has the result `read`, with the peaks of the
/// entries that need a bound.
fn explored(
    program: &Program,
    prover: &Prover,
    tries_huge: bool,
    is_root: impl Fn(FunctionId) -> bool,
    read: impl FnOnce(&Explorer, &[Code], Vec<(FunctionId, Peaks)>),
) {
    let calls = CallGraph::new(program);
    let relevance = Relevance::new(program, &calls);
    let codes: Vec<_> =
        program.function_ids().map(|id| Code::new(program, &relevance, id)).collect();
    let mut explorer = Explorer::new(program, &calls, &relevance, &codes, prover);
    explorer.tries_huge = tries_huge;
    let allocates = heap::reaching(program, &calls, |it| heap::uses(it, &[Builtin::Malloc]));
    let mut entries = Vec::new();
    for id in program.function_ids().filter(|&id| is_root(id) && relevance.has(Part::Body(id))) {
        let contexts = explorer.root(id);
        if calls.is_entry(id) && allocates[id.0] && !program[id].has_written_bound() {
            let peak = |&(context, _): &(usize, bool)| explorer.contexts[context].peak;
            let real = contexts.iter().filter(|(_, is_real)| *is_real).map(peak).collect();
            entries.push((id, Peaks { all: contexts.iter().map(peak).collect(), real }));
        }
    }
    // Once every entry is known to leak, more states would prove nothing.
    explorer.explore(|rules| {
        let real = rules.solve(Question::HighestOfRealRuns);
        let all_leak = entries.iter().all(|(_, peaks)| peaks.reached(&real).is_err());
        (all_leak && !entries.is_empty()) || prover.budget.is_late()
    });
    read(&explorer, &codes, entries);
}

/// A bound for each function of a counted program that allocates and has none written, for all
/// of its arguments, where one is found.
pub fn bounds(program: &Program, prover: &Prover) -> BTreeMap<FunctionId, Term> {
    let mut open = program.clone();
    open.functions.iter_mut().for_each(|function| function.public |= function.live.is_some());
    let survey = Survey { allows_growth: true, ..Survey::new(&open, prover) };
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
