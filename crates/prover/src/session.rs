//! One growing query in one solver.

use logic::{Int, Op, Term, Value};
use smt::{Answer, Budget, Datum, Solver};
use vcgen::{Fact, Flags, Model, Query, Reading, Readings, names};

use crate::{Doubt, Prover};

/// A solver is quick to rule out a few cases together, and can lose its way among hundreds.
const MOST_AT_ONCE: usize = 24;

pub struct Session<'a> {
    pub(crate) query: Query<'a>,
    solver: Box<dyn Solver>,
    budget: Budget,
    /// Present under `use infinity`.
    flags: Option<Flags>,
    switches: usize,
    /// Implies what was learnt before the latest case; none before the first.
    learnt: Option<Term>,
    recent: Vec<Term>,
    /// All that the solver was told.
    told: Vec<Fact>,
    /// Whether instances were left out for want of room. That costs proofs, never soundness.
    pub(crate) truncated: bool,
}

impl<'a> Session<'a> {
    pub fn new(prover: &Prover<'a>) -> Result<Self, Doubt> {
        let budget = prover.budget;
        Ok(Self {
            query: Query::new(prover.specs, prover.infinity).until(move || budget.is_late()),
            budget,
            solver: prover.backend.start(prover.budget)?,
            flags: prover.infinity.then(Flags::default),
            switches: 0,
            learnt: None,
            recent: Vec::new(),
            told: Vec::new(),
            truncated: false,
        })
    }

    pub fn assume(&mut self, formula: Term) -> Result<(), Doubt> {
        Ok(self.query.assume(formula)?)
    }

    /// Adds a fact that the cases made from now on rest on, and earlier ones do not.
    pub fn learn(&mut self, fact: Term) {
        self.recent.push(fact);
    }

    /// A formula that implies `formula` and all that was learnt so far.
    pub fn case(&mut self, formula: Term) -> Result<Term, Doubt> {
        let recent = std::mem::take(&mut self.recent);
        self.learnt = Some(match self.learnt {
            None => {
                recent.into_iter().try_for_each(|fact| self.assume(fact))?;
                Term::bool(true)
            }
            Some(earlier) if recent.is_empty() => earlier,
            Some(earlier) => self.switch(Term::all(recent.into_iter().chain([earlier])))?,
        });
        Ok(Term::all(self.learnt.into_iter().chain([formula])))
    }

    /// A new `bool` that implies `formula`.
    fn switch(&mut self, formula: Term) -> Result<Term, Doubt> {
        self.switches += 1;
        let switch = names::switch(self.switches);
        self.assume(Term::new(Op::Implies, [switch, formula]))?;
        Ok(switch)
    }

    /// Goes on to the next stage of instantiation.
    pub fn deepen(&mut self) {
        self.truncated |= self.query.deepen().is_err();
    }

    /// Whether the instances so far leave room for all that was assumed, and for `switches`.
    pub fn is_possible(&mut self, switches: &[Term]) -> Result<bool, Doubt> {
        self.truncated |= self.query.saturate().is_err();
        let mut facts = self.query.take_facts();
        loop {
            for fact in &facts {
                self.budget.time_left()?;
                self.tell(fact.formula);
            }
            self.told.append(&mut facts);
            let _span = tracing::debug_span!("solve", facts = self.told.len()).entered();
            if self.solver.check(switches)? == Answer::Unsatisfiable {
                return Ok(false);
            }
            if self.query.has_reserve() {
                let readings = self.readings()?;
                facts = self.query.broken_facts(&readings);
            }
            if facts.is_empty() {
                return Ok(true);
            }
        }
    }

    fn tell(&mut self, formula: Term) {
        let Some(flags) = &mut self.flags else { return self.solver.assert(formula) };
        self.solver.assert(flags.term(formula));
        flags.take_mentions().into_iter().for_each(|mention| self.solver.assert(mention));
    }

    /// The cases that the instances leave room for. The answer does not depend on which models
    /// the solver picks.
    pub fn possible<T>(&mut self, cases: Vec<(T, Term)>) -> Result<Vec<(T, Term)>, Doubt> {
        let possible = self.sift(&cases, |open| &open[..open.len().min(MOST_AT_ONCE)])?;
        Ok(cases
            .into_iter()
            .zip(possible)
            .filter_map(|(case, kept)| kept.then_some(case))
            .collect())
    }

    /// The other cases. This is the faster way where most are possible, and later ones lie
    /// beyond earlier ones.
    pub fn impossible<T>(&mut self, cases: Vec<(T, Term)>) -> Result<Vec<T>, Doubt> {
        let possible = self.sift(&cases, |open| &open[open.len() - 1..])?;
        Ok(cases
            .into_iter()
            .zip(possible)
            .filter_map(|(case, kept)| (!kept).then_some(case.0))
            .collect())
    }

    fn sift<T>(
        &mut self,
        cases: &[(T, Term)],
        pick: fn(&[usize]) -> &[usize],
    ) -> Result<Vec<bool>, Doubt> {
        let mut spelled = Vec::new();
        for &(_, case) in cases {
            self.switch(case)?;
            spelled.push(self.query.normalise(case)?);
        }
        let mut possible = vec![false; cases.len()];
        let mut open: Vec<_> =
            (0..cases.len()).filter(|&at| spelled[at].as_bool() != Some(false)).collect();
        while !open.is_empty() {
            let asked = pick(&open).to_vec();
            let any = self.switch(Term::any(asked.iter().map(|&at| cases[at].1)))?;
            if !self.is_possible(&[any])? {
                open.retain(|at| asked.binary_search(at).is_err());
                continue;
            }
            if let [only] = open[..] {
                possible[only] = true;
                break;
            }
            let readings = self.read(&open.iter().map(|&at| spelled[at]).collect::<Vec<_>>())?;
            for (&at, reading) in open.iter().zip(readings) {
                possible[at] = reading == Reading::Scalar(Value::Bool(true));
            }
            if !asked.iter().any(|&at| possible[at]) {
                return Err(smt::Failure::Broken("the solver's model is not one".into()).into());
            }
            open.retain(|&at| !possible[at]);
        }
        Ok(possible)
    }

    /// The values of terms of the query in the last model.
    pub(crate) fn read(&mut self, terms: &[Term]) -> Result<Vec<Reading>, Doubt> {
        let (values, are_inf): (Vec<_>, Vec<_>) = match &mut self.flags {
            Some(flags) => terms.iter().map(|&term| flags.value_and_flag(term)).unzip(),
            None => (terms.to_vec(), Vec::new()),
        };
        let mut data = self.solver.values(&[values, are_inf].concat())?;
        let mut are_inf = data.split_off(terms.len()).into_iter();
        let reading = |datum: Datum| match datum {
            _ if are_inf.next() == Some(Datum::Bool(true)) => Reading::Scalar(Value::Int(Int::Inf)),
            Datum::Bool(truth) => Reading::Scalar(Value::Bool(truth)),
            Datum::Int(n) => Reading::Scalar(Value::int(n)),
            Datum::Element(name) => Reading::Class(name),
        };
        Ok(data.into_iter().map(reading).collect())
    }

    fn readings(&mut self) -> Result<Readings, Doubt> {
        let watched = self.query.watched();
        Ok(watched.iter().copied().zip(self.read(&watched)?).collect())
    }

    /// What the last model suggests.
    pub fn models(&mut self) -> Result<Vec<Model>, Doubt> {
        let readings = self.readings()?;
        Ok(self.query.models(&readings))
    }

    /// All that the solver has been told, in order and as the kernel reads it.
    pub fn into_facts(mut self) -> Vec<Fact> {
        self.query.lowered(self.told)
    }
}
