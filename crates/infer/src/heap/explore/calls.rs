//! Into functions and out of them again, and what comes from outside the program.

use anf::{Atom, Callee, ClassId, FunctionId, Type};
use diagnostics::Span;
use logic::{OrderedMap, OrderedSet, Sort, Term, Var};

use super::{Context, Explorer, MOST_CONTEXTS, Place};
use crate::heap::Event;
use crate::heap::code::Step;
use crate::heap::relevance::Part;
use crate::heap::run::Run;
use crate::heap::state::{Kind, State, symbols};

/// How many ways the inputs of one call are split into.
const MOST_VARIANTS: usize = 16;
/// How many of its callers' `const` cells a function is told of.
const MOST_FROZEN: usize = 6;

#[derive(Clone)]
pub(super) struct Caller {
    place: Place,
    run: Run,
    /// Its symbols for the callee's given ones.
    passed: Vec<Term>,
}

impl Explorer<'_> {
    /// The contexts of the calls of `id` that meet its `requires`, and whether each is real.
    pub fn root(&mut self, id: FunctionId) -> Vec<(usize, bool)> {
        let function = &self.program[id];
        let enter = |this: &mut Self, (mut run, args): (Run, Vec<Term>)| {
            run.bind(&function.params, args);
            for part in function.requires.iter().flat_map(|clause| clause.formula.conjuncts()) {
                let claim = part.substitute(|var| run.state.value(var));
                run = run.given(claim, &mut this.oracle)?;
            }
            let args = function.params.iter().filter_map(|&it| run.state.value(it)).collect();
            Some((this.enter(id, args, &mut run).0, run.is_real))
        };
        let variants = self.inputs(Run::new(State::default()), id, &function.params);
        variants.into_iter().filter_map(|variant| enter(self, variant)).collect()
    }

    /// The ways that values for `owner`'s `vars` may come from outside.
    fn inputs(&self, run: Run, owner: FunctionId, vars: &[Var]) -> Vec<(Run, Vec<Term>)> {
        let mut variants = vec![(run, Vec::new())];
        for &var in vars {
            let (ty, mut others) = (self.program[owner].local(var).ty, Vec::new());
            let may_split =
                variants.len() < MOST_VARIANTS && self.relevance.has(Part::Value(owner, var));
            let has_size = var.sort == Sort::Int || var.sort.element().is_some();
            for (run, values) in &mut variants {
                let other = match ty {
                    Type::Object { nullable: true, .. } => Some(Term::null()),
                    _ => (self.tries_huge && has_size)
                        .then(|| run.supply.symbol(Kind::Huge, var.sort)),
                };
                let other = other.filter(|_| may_split);
                others.extend(other.map(|it| (run.clone(), [&values[..], &[it]].concat())));
                values.push(match ty {
                    Type::Object { class, nullable } if may_split || !nullable => {
                        self.object(run, class)
                    }
                    Type::Object { .. } => run.lost(var.sort),
                    _ => run.supply.symbol(Kind::Chosen, var.sort),
                });
            }
            variants.extend(others);
        }
        variants
    }

    /// A further object, of any class that is a `base`.
    fn object(&self, run: &mut Run, base: ClassId) -> Term {
        let (object, class) =
            (run.supply.symbol(Kind::Made, Sort::Ref), run.supply.symbol(Kind::Chosen, Sort::Int));
        run.store(object, class);
        run.state.facts.push(is_among(class, self.program.subclasses(base)));
        object
    }

    /// The functions that a call may run, each with the run in which it does.
    pub(super) fn dispatch(
        &mut self,
        mut run: Run,
        callee: &Callee,
        args: &[Atom],
    ) -> Vec<(FunctionId, Run)> {
        let program = self.program;
        let targets = program.targets(callee);
        let Some(base) = program[targets[0]].member.filter(|_| targets.len() > 1) else {
            return vec![(targets[0], run)];
        };
        let receiver = run.read(args[0]);
        let class = run.state.held_by(receiver).unwrap_or_else(|| run.lost(Sort::Int));
        let running = |&target: &FunctionId| {
            let classes =
                program.subclasses(base.class).filter(|&it| program.resolve(targets, it) == target);
            Some((target, run.clone().given(is_among(class, classes), &mut self.oracle)?))
        };
        targets.iter().filter_map(running).collect()
    }

    pub(super) fn call(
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
            for (mut run, results) in self.inputs(run, callee, &function.results) {
                run.bind(binds, results.iter().copied());
                let value = |var| {
                    formal(&function.params, &args, var).or(formal(
                        &function.results,
                        &results,
                        var,
                    ))
                };
                let promises = function.ensures.iter().map(|it| it.formula.substitute(value));
                let after = run.given(Term::all(promises), &mut self.oracle);
                self.go_on(place, place.step + 1, after);
            }
            return;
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
            facts: outer.facts.clone(),
            is_hazy: outer.is_hazy && sees_cells,
            ..State::default()
        };
        if self.changes_cells[callee.0] && !outer.frozen.is_empty() {
            // Recursion under `const` would pile up cells that the callee cannot name. The last
            // one stays, so that a write through a lost pointer is still in doubt.
            let named = whole.clone().canonicalise(true);
            let counts =
                |cell: &&Term| named.contains(*cell) || Kind::of(**cell) != Some(Kind::Made);
            let frozen = outer.frozen.iter().filter(counts).chain(outer.frozen.last());
            let frozen: OrderedSet<_> = frozen.copied().collect();
            run.is_real &= frozen.len() <= MOST_FROZEN;
            whole.frozen = frozen.into_iter().take(MOST_FROZEN).collect();
        }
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
    pub(super) fn resume(&mut self, context: usize, caller: usize, exit: usize) {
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
}

fn is_among(class: Term, classes: impl Iterator<Item = ClassId>) -> Term {
    Term::any(classes.map(|it| class.equals(Term::int(it.0))))
}
