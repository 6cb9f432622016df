//! Finds the states that a program can be in, and how `live` changes between them.
//!
//! A function is gone through once for each state that it is called in, whatever the count is
//! then (Reps, Horwitz and Sagiv, "Precise Interprocedural Dataflow Analysis via Graph
//! Reachability"). Counts are no part of a state: they are left to `weights`.

use std::collections::VecDeque;

use anf::{Atom, Builtin, CallGraph, Callee, ClassId, FunctionId, Operation, Program};
use diagnostics::Span;
use effects::heap;
use logic::{BigInt, OrderedMap, Sort, Term, Var};
use prover::Prover;

use super::Event;
use super::code::{Code, Step};
use super::relevance::{Part, Relevance};
use super::run::{Oracle, Run};
use super::state::{Kind, State, symbols};
use super::weights::{Node, Rule, Rules};
use super::widening::Site;

/// So many states at one place, or calls of one function, are told apart exactly.
const MOST_STATES: usize = 1100;
const MOST_CONTEXTS: usize = 128;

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

#[derive(Clone)]
struct Caller {
    place: Place,
    run: Run,
    /// Its symbols for the callee's given ones.
    passed: Vec<Term>,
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
            most_rules: 60_000 + 100 * size,
        }
    }

    /// The context of all the calls of `id` that meet its `requires`, and whether they are real.
    pub fn root(&mut self, id: FunctionId) -> Option<(usize, bool)> {
        let (function, mut run) = (&self.program[id], Run::new(State::default()));
        let args = self.inputs(&mut run, id, &function.params);
        run.bind(&function.params, args);
        for clause in function.requires.iter().filter(|clause| clause.is_written()) {
            for part in clause.formula.conjuncts() {
                let claim = part.substitute(|var| run.state.value(var));
                run = run.given(claim, &mut self.oracle)?;
            }
        }
        let args = function.params.iter().filter_map(|&param| run.state.value(param)).collect();
        let (context, _) = self.enter(id, args, &mut run);
        Some((context, run.is_real))
    }

    /// Goes on until nothing new turns up, or the effort is spent.
    pub fn explore(&mut self) {
        while self.rules.len() < self.most_rules {
            if let Some((context, caller, exit)) = self.returns.pop_front() {
                self.resume(context, caller, exit);
            } else if let Some((place, run)) = self.todo.pop_front() {
                self.step(place, run);
            } else {
                return;
            }
        }
    }

    /// Objects from outside may be of any class, and may have to differ.
    fn inputs(&self, run: &mut Run, owner: FunctionId, vars: &[Var]) -> Vec<Term> {
        let input = |&var: &Var| {
            let is_object = self.program[owner].local(var).ty.class().is_some();
            run.supply.symbol(if is_object { Kind::Lost } else { Kind::Chosen }, var.sort)
        };
        vars.iter().map(input).collect()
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
                let (args, mut targets) =
                    (run.read_all(args), self.program.targets(callee).to_vec());
                if targets.len() > 1 {
                    match run.state.held_by(args[0]).and_then(|class| class.as_int()?.to_usize()) {
                        Some(class) => {
                            targets = vec![self.program.resolve(&targets, ClassId(class))]
                        }
                        None => run.is_real = false,
                    }
                }
                for target in targets {
                    self.call(place, run.clone(), target, binds, args.clone(), *span);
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

    fn call(
        &mut self,
        place: Place,
        mut run: Run,
        callee: FunctionId,
        binds: &[Var],
        args: Vec<Term>,
        span: Span,
    ) {
        let function = &self.program[callee];
        let formal = |vars: &[Var], values: &[Term], var| {
            Some(values[vars.iter().position(|&it| it == var)?])
        };
        if function.code().is_none() {
            let results = self.inputs(&mut run, callee, &function.results);
            run.bind(binds, results.iter().copied());
            let value = |var| {
                formal(&function.params, &args, var).or(formal(&function.results, &results, var))
            };
            let promise = Term::all(function.ensures.iter().map(|it| it.formula.substitute(value)));
            let after = run.given(promise, &mut self.oracle);
            return self.go_on(place, place.step + 1, after);
        }
        let bounds = function.heap.iter().filter(|clause| clause.is_written());
        let bounds =
            bounds.map(|it| it.formula.substitute(|var| formal(&function.params, &args, var)));
        let word = bounds.filter_map(Term::as_finite).min();

        run.events.push(Event::Call(callee, span));
        let (context, passed) = self.enter(callee, args, &mut run);
        let (peak, inner) = (self.contexts[place.context].peak, self.contexts[context].peak);
        self.link(
            peak,
            place,
            &run,
            word.is_none().then_some(inner),
            word.cloned().unwrap_or_default(),
        );
        let Context { callers, exits, .. } = &mut self.contexts[context];
        self.returns.extend((0..exits.len()).map(|exit| (context, callers.len(), exit)));
        callers.push(Caller { place, run, passed });
    }

    /// The context of a call, and the caller's symbols for those that it is given.
    fn enter(&mut self, callee: FunctionId, args: Vec<Term>, run: &mut Run) -> (usize, Vec<Term>) {
        let (outer, sees_cells) = (&run.state, self.sees_cells[callee.0]);
        let values = self.program[callee].params.iter().copied().zip(args);
        let mut whole = State {
            values: values.filter(|(it, _)| self.relevance.has(Part::Value(callee, *it))).collect(),
            cells: outer.cells.iter().copied().filter(|_| sees_cells).collect(),
            frozen: outer.frozen.iter().copied().filter(|_| self.changes_cells[callee.0]).collect(),
            facts: outer.facts.clone(),
            is_hazy: outer.is_hazy && sees_cells,
            ..State::default()
        };
        let mut key = (callee, whole.clone());
        let mut passed = key.1.canonicalise(true);
        if !self.known.contains_key(&key) && self.calls[callee.0].admit(&key.1, MOST_CONTEXTS) {
            run.is_real &= self.calls[callee.0].widen(&mut whole, &mut run.supply);
            passed = whole.canonicalise(true);
            key.1 = whole;
        }
        let context = self.known.get(&key).copied().unwrap_or_else(|| self.open(key));
        (context, passed.into_iter().collect())
    }

    fn open(&mut self, (function, mut start): (FunctionId, State)) -> usize {
        let context = self.contexts.len();
        self.known.insert((function, start.clone()), context);
        let mut given: Vec<_> = symbols(start.terms()).collect();
        given.sort_by_key(|symbol| symbol.as_var().map(|var| var.id));
        start.given = given;
        let (from, peak) = (self.rules.start(), self.rules.start());
        self.todo.push_back((Place { context, step: 0, from }, Run::new(start.clone())));
        let (states, sites, exits, callers) = Default::default();
        self.contexts.push(Context { function, start, peak, states, sites, exits, callers });
        context
    }

    /// Goes on after a call, with what the callee has found out and left behind.
    fn resume(&mut self, context: usize, caller: usize, exit: usize) {
        let callee = &self.contexts[context];
        let Caller { place, mut run, passed } = callee.callers[caller].clone();
        let (mut end, node) = callee.exits[exit].clone();
        let renamed: OrderedMap<_, _> =
            symbols(end.terms()).map(|it| (it, run.supply.like(it))).collect();
        end.rewrite(|term| renamed.get(&term).copied());
        if self.sees_cells[callee.function.0] {
            run.state.cells.retain(|(cell, _)| !passed.contains(cell));
        }
        if end.has_strayed {
            run.stray();
        }
        if !run.state.rewrite(|term| Some(end.given[passed.iter().position(|&it| it == term)?])) {
            return;
        }
        let caller = self.contexts[place.context].function;
        if let Step::Call { binds, .. } = self.codes[caller.0].steps[place.step] {
            let results = binds.iter().zip(&self.program[callee.function].results);
            run.state.values.extend(results.filter_map(|(&var, &it)| Some((var, end.value(it)?))));
        }
        run.state.is_hazy |= end.is_hazy;
        run.state.cells.extend(end.cells);
        run.state.facts.extend(end.facts);
        self.arrive(place, Some(place.step + 1), run, Some(node));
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
