//! Puts queries to the solver. Where it has no answer, nothing is proved.

use std::cell::{Cell, RefCell};
use std::path::PathBuf;

use logic::{Op, Term as Ground};
use rustc_hash::FxHashMap;
use smt::{Answer, Backend, Budget, Datum, Failure, Script, Solver};

use super::encode::{Encoder, Query, selector};
use crate::ir::{Fact, Sort, Term, Var};
use crate::run::{Number, Value};

/// A solver heeds neither its budget nor the clock while it reads a query, so none has more terms.
const LARGEST_QUERY: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Settings {
    pub backend: Backend,
    pub budget: Budget,
    /// A folder to write each query to.
    pub dump: Option<PathBuf>,
}

/// Values for variables. One that is not listed is zero, null or empty.
#[derive(Clone, Debug, Default)]
pub struct Model(pub FxHashMap<Var, Value>);

impl Model {
    fn lookup(&self, var: Var) -> Option<Value> {
        Some(self.0.get(&var).cloned().unwrap_or(Value::least(var.sort)))
    }

    pub fn value(&self, term: &Term) -> Value {
        term.evaluate(&|var| self.lookup(var)).unwrap_or(Value::NULL)
    }

    pub fn satisfies(&self, fact: &Fact) -> bool {
        fact.evaluate(&|var| self.lookup(var)) == Some(true)
    }
}

pub struct Oracle<'s> {
    settings: &'s Settings,
    impossible: RefCell<FxHashMap<Ground, bool>>,
    failure: RefCell<Option<Failure>>,
    /// How many queries about the current question have gone unanswered.
    misses: Cell<usize>,
    /// How many terms the queries of the current stage of a search may still have in all.
    allowance: Cell<usize>,
    /// How many queries have been written out.
    dumped: Cell<usize>,
    dump_error: RefCell<Option<String>>,
}

impl<'s> Oracle<'s> {
    pub fn new(settings: &'s Settings) -> Self {
        let (impossible, failure, misses, dumped, dump_error) = Default::default();
        Self {
            settings,
            impossible,
            failure,
            misses,
            allowance: Cell::new(usize::MAX),
            dumped,
            dump_error,
        }
    }

    /// Why a query has gone unanswered, or else would.
    pub fn failure(&self) -> Option<Failure> {
        self.failure.borrow().clone().or(self.settings.budget.time_left().err())
    }

    fn is_gone(&self) -> bool {
        matches!(self.failure(), Some(Failure::OutOfTime | Failure::Broken(_)))
    }

    /// Whether the current question is given up. Its next queries would only be harder.
    pub fn is_lost(&self) -> bool {
        const MISSES: usize = 2;
        self.misses.get() >= MISSES || self.allowance.get() == 0 || self.is_gone()
    }

    /// Does `stage`, during which the queries may have that many `terms` in all.
    pub fn within<T>(&self, terms: usize, stage: impl FnOnce() -> T) -> T {
        let before = self.allowance.replace(terms);
        let outcome = stage();
        self.allowance.set(before);
        outcome
    }

    fn encode(&self, query: &Query) -> (Encoder, Ground) {
        let (encoder, formula) = Encoder::encode(query, &[]);
        self.allowance.set(self.allowance.get().saturating_sub(Ground::subterms([formula]).len()));
        (encoder, formula)
    }

    pub fn start_question(&self) {
        self.misses.set(0);
        if !self.is_gone() {
            self.failure.take();
        }
    }

    pub fn dump_error(&self) -> Option<String> {
        self.dump_error.borrow().clone()
    }

    fn noted<T>(&self, answer: Result<T, Failure>) -> Option<T> {
        self.misses.set(self.misses.get() + usize::from(answer.is_err()));
        answer.map_err(|failure| self.failure.replace(Some(failure))).ok()
    }

    fn start(&self, formula: Ground) -> Option<Box<dyn Solver>> {
        if self.is_lost() {
            return None;
        }
        if Ground::subterms([formula]).len() > LARGEST_QUERY {
            return self.noted(Err(Failure::OutOfBudget));
        }
        let mut solver = self.noted(self.settings.backend.start(self.settings.budget))?;
        solver.assert(formula);
        Some(solver)
    }

    fn dump(&self, formula: Ground) {
        let Some(folder) = &self.settings.dump else { return };
        let mut script = Script::default();
        script.assert(formula);
        script.check();
        self.dumped.set(self.dumped.get() + 1);
        let path = folder.join(format!("shape.{}.smt2", self.dumped.get()));
        let written = std::fs::create_dir_all(folder)
            .and_then(|()| diagnostics::write_atomically(path, script.take()));
        if let Err(error) = written {
            self.dump_error
                .replace(Some(format!("cannot write to `{}`: {error}", folder.display())));
        }
    }

    pub fn is_impossible(&self, query: &Query) -> bool {
        let (_, formula) = self.encode(query);
        if let Some(&known) = self.impossible.borrow().get(&formula) {
            return known;
        }
        self.dump(formula);
        let answer = self.start(formula).and_then(|mut solver| self.noted(solver.check(&[])));
        let is_impossible = answer == Some(Answer::Unsatisfiable);
        self.impossible.borrow_mut().extend(answer.map(|_| (formula, is_impossible)));
        is_impossible
    }

    /// For each of `goals`, whether it is proved to follow from `query`. These queries
    /// count against no question, since all questions share the answers.
    pub fn which_follow(&self, query: &Query, goals: &[Fact]) -> Vec<bool> {
        let (_, formula) = Encoder::encode(query, goals);
        let misses = self.misses.take();
        let selectors = || (0..goals.len()).map(selector);
        let before = self.allowance.replace(usize::MAX);
        let mut solver = self.start(formula.and(mention(selectors())));
        let follows = |selector| {
            self.dump(formula.and(selector));
            let solver = solver.as_mut().filter(|_| !self.is_lost());
            solver.and_then(|it| self.noted(it.check(&[selector]))) == Some(Answer::Unsatisfiable)
        };
        let answers = selectors().map(follows).collect();
        self.misses.set(misses);
        self.allowance.set(before);
        answers
    }

    /// Values that satisfy `query`, or `Some(None)` if it is proved that there are none.
    pub fn model(&self, query: &Query) -> Option<Option<Model>> {
        let (mut encoder, formula) = self.encode(query);
        let (sets, numbers): (Vec<_>, Vec<_>) =
            encoder.vars().into_iter().partition(|var| var.sort == Sort::Set);
        let points: Vec<_> = encoder.points.iter().copied().collect();
        let mut asked: Vec<_> = numbers.iter().map(|&var| encoder.number(&var.into())).collect();
        asked.extend(&points);
        for &set in &sets {
            asked.extend(points.iter().map(|&point| encoder.holds(set, point)));
        }
        self.dump(formula);
        let mut solver = self.start(formula.and(mention(asked.iter().copied())))?;
        if self.noted(solver.check(&[]))? == Answer::Unsatisfiable {
            return Some(None);
        }
        let data = if asked.is_empty() { Vec::new() } else { self.noted(solver.values(&asked))? };
        let number = |datum: &Datum| match datum {
            Datum::Int(n) => Number::new(n.clone()),
            Datum::Bool(_) | Datum::Element(_) => Number::Small(0),
        };
        let (values, rest) = data.split_at_checked(numbers.len())?;
        let (points, members) = rest.split_at_checked(points.len())?;
        let values = values.iter().map(|datum| Value::Number(number(datum)));
        let mut model = Model(numbers.into_iter().zip(values).collect());
        for (set, members) in sets.into_iter().zip(members.chunks(points.len().max(1))) {
            let held = points.iter().zip(members).filter(|(_, it)| **it == Datum::Bool(true));
            model.0.insert(set, Value::set(held.map(|(point, _)| number(point))));
        }
        Some(Some(model))
    }
}

/// A true formula that makes a solver declare what `terms` are made of.
fn mention(terms: impl Iterator<Item = Ground>) -> Ground {
    Ground::all(terms.map(|term| Ground::new(Op::Eq, [term, term])))
}
