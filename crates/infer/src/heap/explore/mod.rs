//! Finds the states that a program can be in, and how `live` changes between them.
//!
//! A function is gone through once for each state that it is called in, whatever the count is
//! then (Reps, Horwitz and Sagiv, "Precise Interprocedural Dataflow Analysis via Graph
//! Reachability"). Counts are no part of a state: they are left to `weights`.

mod calls;

use std::collections::VecDeque;

use anf::{Atom, Builtin, CallGraph, Callee, FunctionId, Operation, Program};
use diagnostics::Span;
use effects::heap;
use logic::{BigInt, OrderedMap, Sort, Term, Var};
use prover::Prover;

use self::calls::Caller;
use super::Event;
use super::code::{Code, Step};
use super::relevance::{Part, Relevance};
use super::run::{Oracle, Run};
use super::state::{Kind, State};
use super::weights::{Node, Rule, Rules};
use super::widening::Site;

/// So many states at one place, or calls of one function, are told apart exactly.
const MOST_STATES: usize = 1100;
const MOST_CONTEXTS: usize = 128;
/// After so many rules, and each time that they have doubled, the search may stop early.
const FIRST_LOOK: usize = 1000;

/// A function, and a state that it is called in.
pub(super) struct Context {
    pub function: FunctionId,
    pub start: State,
    pub peak: Node,
    /// By the step that comes next, or none after a return.
    pub states: OrderedMap<(Option<usize>, State), Node>,
    sites: OrderedMap<Option<usize>, Site>,
    exits: Vec<(State, Node)>,
    callers: Vec<Caller>,
}

/// A step of a context, and the node where the stretch that leads to it starts.
#[derive(Clone, Copy)]
struct Place {
    context: usize,
    step: usize,
    from: Node,
}

pub(super) struct Explorer<'a> {
    program: &'a Program,
    relevance: &'a Relevance,
    codes: &'a [Code<'a>],
    /// For each function, whether it may get to a read or a write; and to a write or a `free`.
    sees_cells: Vec<bool>,
    changes_cells: Vec<bool>,
    oracle: Oracle<'a>,
    pub contexts: Vec<Context>,
    known: OrderedMap<(FunctionId, State), usize>,
    calls: Vec<Site>,
    pub rules: Rules,
    todo: VecDeque<(Place, Run)>,
    /// The callers that have yet to go on from an exit: a context, a caller and an exit of it.
    returns: VecDeque<(usize, usize, usize)>,
    most_rules: usize,
    /// Whether each input is also tried as a [`Kind::Huge`] one.
    pub tries_huge: bool,
}

impl<'a> Explorer<'a> {
    pub fn new(
        program: &'a Program,
        calls: &CallGraph,
        relevance: &'a Relevance,
        codes: &'a [Code<'a>],
        prover: &'a Prover<'a>,
    ) -> Self {
        let size: usize = codes.iter().map(|code| code.steps.len()).sum();
        let reaching =
            |builtins: &[Builtin]| heap::reaching(program, calls, |it| heap::uses(it, builtins));
        let has_classes = !program.dispatches.is_empty();
        Self {
            program,
            relevance,
            codes,
            sees_cells: reaching(&[Builtin::Load, Builtin::Store])
                .iter()
                .map(|it| *it || has_classes)
                .collect(),
            changes_cells: reaching(&[Builtin::Store, Builtin::Free]),
            oracle: Oracle::new(prover, 300 + 4 * size),
            contexts: Vec::new(),
            known: OrderedMap::default(),
            calls: program.functions.iter().map(|_| Site::default()).collect(),
            rules: Rules::default(),
            todo: VecDeque::new(),
            returns: VecDeque::new(),
            most_rules: 20_000 + 100 * size,
            tries_huge: false,
        }
    }

    /// Goes on until nothing new turns up, the effort is spent, or what was found `is_enough`.
    pub fn explore(&mut self, is_enough: impl Fn(&Rules) -> bool) {
        let mut next_look = FIRST_LOOK;
        while self.rules.len() < self.most_rules {
            if self.rules.len() >= next_look {
                next_look *= 2;
                if is_enough(&self.rules) {
                    return;
                }
            }
            if let Some((context, caller, exit)) = self.returns.pop_front() {
                self.resume(context, caller, exit);
            } else if let Some((place, run)) = self.todo.pop_front() {
                self.step(place, run);
            } else {
                return;
            }
        }
    }

    fn go_on(&mut self, place: Place, step: usize, runs: impl IntoIterator<Item = Run>) {
        runs.into_iter().for_each(|run| self.todo.push_front((Place { step, ..place }, run)));
    }

    fn step(&mut self, place: Place, mut run: Run) {
        let id = self.contexts[place.context].function;
        let (code, next) = (&self.codes[id.0], place.step + 1);
        match code.steps.get(place.step).unwrap_or(&Step::Return(&[])) {
            Step::Branch { test, otherwise } => {
                let test = run.read(*test);
                let test = if test.sort() == Sort::Int { !test.equals(Term::int(0)) } else { test };
                let [then, other] = run.split(test, &mut self.oracle);
                self.go_on(place, *otherwise, other);
                self.go_on(place, next, then);
            }
            Step::Jump { vars, values, to } => {
                let (values, to) = (run.read_all(values), code.labels[*to]);
                run.bind(vars, values);
                run.events.extend(code.loops.get(&to).map(|(_, span)| Event::Turn(*span)));
                self.arrive(place, Some(to), run, None);
            }
            Step::Return(values) => {
                let values = run.read_all(values);
                run.bind(&self.program[id].results, values);
                self.arrive(place, None, run, None);
            }
            Step::Call { binds, callee: Callee::Builtin(builtin), args, span } => {
                let runs = match builtin {
                    Builtin::Load | Builtin::Store => run.locate(args[0], &mut self.oracle),
                    _ => vec![run],
                };
                for run in runs {
                    let after = self.builtin(place, run, *builtin, binds, args, *span);
                    self.go_on(place, next, after);
                }
            }
            Step::Call { binds, callee: Callee::Object(operation), .. } => {
                if let Operation::New(class) = operation {
                    let object = run.supply.symbol(Kind::Made, Sort::Ref);
                    run.store(object, Term::int(class.0));
                    run.bind(binds, [object]);
                } else {
                    let values: Vec<_> = binds.iter().map(|var| run.lost(var.sort)).collect();
                    run.bind(binds, values);
                }
                self.go_on(place, next, [run]);
            }
            Step::Call { binds, callee, args, span } => {
                for (target, mut run) in self.dispatch(run, callee, args) {
                    let args = run.read_all(args);
                    self.call(place, run, target, binds, args, *span);
                }
            }
        }
    }

    fn builtin(
        &mut self,
        place: Place,
        mut run: Run,
        builtin: Builtin,
        binds: &[Var],
        args: &[Atom],
        span: Span,
    ) -> Option<Run> {
        let (args, has_contents) = (run.read_all(args), self.relevance.has(Part::Contents));
        let values = match (builtin, &args[..]) {
            (Builtin::Malloc, _) => {
                run.gain += 1;
                run.events.push(Event::Malloc(span));
                self.link(self.contexts[place.context].peak, place, &run, None, BigInt::ZERO);
                let [cell, held] =
                    [Kind::Made, Kind::Chosen].map(|it| run.supply.symbol(it, Sort::Ref));
                run.state.cells.extend(has_contents.then_some((cell, held)));
                vec![cell]
            }
            (Builtin::Free, &[cell]) => {
                run.gain -= 1;
                run.events.push(Event::Free(span));
                return run.unfrozen(cell, &mut self.oracle);
            }
            (Builtin::Store, &[cell, value]) => {
                if has_contents {
                    run.store(cell, value);
                }
                return run.unfrozen(cell, &mut self.oracle);
            }
            (Builtin::Load, &[cell]) => vec![run.load(cell)],
            (Builtin::Const, &[cell]) => {
                run.state.frozen.push(cell);
                Vec::new()
            }
            (Builtin::EndConst, _) => {
                run.state.frozen.pop();
                Vec::new()
            }
            (Builtin::Request | Builtin::Enable, &[.., wanted]) => {
                let denied = run.supply.symbol(Kind::Chosen, Sort::Bag);
                run.bind(binds.last().map(std::slice::from_ref)?, [denied]);
                return run.given(denied.at_most(wanted), &mut self.oracle);
            }
            _ => {
                let sort = binds.first().map_or(Sort::Unit, |result| result.sort);
                let values = effects::gives(builtin, &args, sort).into_iter();
                values.map(|value| run.tidy(value, self.program.infinity)).collect()
            }
        };
        run.bind(binds, values);
        Some(run)
    }

    /// Ends a stretch before `step`, or at a return.
    fn arrive(&mut self, place: Place, step: Option<usize>, mut run: Run, via: Option<Node>) {
        let context = &mut self.contexts[place.context];
        let id = context.function;
        let vars: Vec<_> = match step {
            Some(step) => self.codes[id.0].needed[step].iter().copied().collect(),
            None => self.program[id].results.clone(),
        };
        let vars = vars.into_iter().filter(|&var| self.relevance.has(Part::Value(id, var)));
        let values: Vec<_> = vars.map(|var| (var, run.read(Atom::Var(var)))).collect();
        let mut key = (step, State { values, ..std::mem::take(&mut run.state) });
        key.1.canonicalise(false);
        if !context.states.contains_key(&key) {
            let site = context.sites.entry(step).or_default();
            if site.admit(&key.1, MOST_STATES) {
                run.is_real &= site.widen(&mut key.1, &mut run.supply);
                key.1.canonicalise(false);
            }
        }
        let node = context.states.get(&key).copied().unwrap_or_else(|| {
            let from = self.rules.node();
            match step {
                Some(step) => {
                    self.todo.push_back((Place { step, from, ..place }, Run::new(key.1.clone())))
                }
                None => {
                    let exit = context.exits.len();
                    self.returns
                        .extend((0..context.callers.len()).map(|it| (place.context, it, exit)));
                    context.exits.push((key.1.clone(), from));
                }
            }
            context.states.insert(key, from);
            from
        });
        self.link(node, place, &run, via, BigInt::ZERO);
    }

    fn link(&mut self, to: Node, place: Place, run: &Run, via: Option<Node>, more: BigInt) {
        let (gain, events) = (more + run.gain, run.events.clone());
        self.rules.add(Rule {
            to,
            from: Some(place.from),
            via,
            gain,
            events,
            is_real: run.is_real,
        });
    }
}
