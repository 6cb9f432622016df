//! Evaluation of terms: the meaning that the prover, the axioms and the interpreter all answer to.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::{Int, Interpretation, Op, Sort, SpecFn, SpecId, Term, Text, Value, Var, range};

/// Why a term has no known value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// It rests on an operator outside its domain, such as a division by zero.
    OutsideDomain,
    /// It rests on a variable or an uninterpreted function that was given no value.
    Uninterpreted,
    /// It rests on a quantifier that is neither over `res` nor over a guarded integer range.
    Unbounded,
    /// It takes more steps, or larger values, than one evaluation may.
    TooCostly,
}

type Outcome = Result<Value, Stuck>;

const STEPS: u64 = 20_000_000;
const LARGEST_VALUE_BYTES: usize = 1 << 20;

/// Evaluates terms under one assignment of values to variables.
///
/// Connectives are three-valued: `false && x` is false whatever `x` is. So a value that comes out
/// holds for every meaning of what could not be evaluated.
pub struct Evaluator<'a> {
    specs: &'a [SpecFn],
    interpretation: Option<&'a Interpretation>,
    value_of: &'a dyn Fn(Var) -> Option<Value>,
    frame: Frame,
    /// For each `res` quantifier that is being probed, the names that its body has touched.
    touched: Vec<BTreeSet<Text>>,
    steps_left: u64,
}

/// What belongs to the term in hand, or to the body of one `spec fn` call.
#[derive(Default)]
struct Frame {
    params: Option<Vec<Value>>,
    /// The values of the quantifiers' variables, innermost last.
    bound: Vec<Option<Value>>,
    known: FxHashMap<Term, Outcome>,
}

impl<'a> Evaluator<'a> {
    pub fn new(specs: &'a [SpecFn], value_of: &'a dyn Fn(Var) -> Option<Value>) -> Self {
        let (frame, touched) = Default::default();
        Self { specs, interpretation: None, value_of, frame, touched, steps_left: STEPS }
    }

    pub fn interpreting(self, interpretation: &'a Interpretation) -> Self {
        Self { interpretation: Some(interpretation), ..self }
    }

    pub fn holds(&mut self, formula: Term) -> Result<bool, Stuck> {
        Ok(self.value(formula)? == Value::Bool(true))
    }

    pub fn value(&mut self, term: Term) -> Outcome {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Stuck::TooCostly)?;
        let shared = term.is_closed() && !term.args().is_empty();
        let outcome = match shared.then(|| self.frame.known.get(&term)).flatten() {
            Some(known) => known.clone(),
            None => self.compute(term),
        };
        if shared {
            self.frame.known.insert(term, outcome.clone());
        }
        if let Ok(value) = &outcome {
            self.touch(value);
        }
        outcome
    }

    fn compute(&mut self, term: Term) -> Outcome {
        let args = term.args();
        match term.op() {
            Op::Var(var) => match &self.frame.params {
                Some(params) => params.get(var.id).cloned(),
                None => (self.value_of)(*var),
            }
            .ok_or(Stuck::Uninterpreted),
            Op::Bound(index, _) => {
                let value = self.frame.bound.iter().rev().nth(*index as usize);
                value.cloned().flatten().ok_or(Stuck::Unbounded)
            }
            Op::And => decide(false, args.iter().map(|&arg| self.holds(arg))),
            Op::Or => decide(true, args.iter().map(|&arg| self.holds(arg))),
            Op::Implies => {
                let sides = [(args[0], false), (args[1], true)];
                decide(true, sides.into_iter().map(|(side, want)| Ok(self.holds(side)? == want)))
            }
            Op::Ite => {
                let branch = if self.holds(args[0])? { args[1] } else { args[2] };
                self.value(branch)
            }
            Op::Forall(sort) => self.quantify(*sort, args[0], false),
            Op::Exists(sort) => self.quantify(*sort, args[0], true),
            op => {
                let values = args.iter().map(|&arg| self.value(arg)).collect::<Result<_, _>>()?;
                match op {
                    Op::Spec(id, _) => self.call(*id, values),
                    _ => within_limits(op.apply(values).ok_or(Stuck::OutsideDomain)?),
                }
            }
        }
    }

    fn call(&mut self, id: SpecId, args: Vec<Value>) -> Outcome {
        let Some(body) = self.specs[id.0].body else {
            let table = self.interpretation.and_then(|all| all.get(&id));
            let table = table.ok_or(Stuck::Uninterpreted)?;
            table.entries.keys().flatten().for_each(|key| self.touch(key));
            return Ok(table.entries.get(&args).unwrap_or(&table.otherwise).clone());
        };
        let callee = Frame { params: Some(args), ..Frame::default() };
        let caller = std::mem::replace(&mut self.frame, callee);
        let outcome = self.value(body);
        self.frame = caller;
        outcome
    }

    /// Looks for a value of the quantified variable that makes `body` come out as `decisive`.
    fn quantify(&mut self, sort: Sort, body: Term, decisive: bool) -> Outcome {
        match sort {
            Sort::Int => {
                let (low, high) = range::of(self, body, decisive).ok_or(Stuck::Unbounded)?;
                let one = Int::from(1);
                let all = std::iter::successors(Some(low), |i| Some(i + &one));
                let values = all.take_while(|i| *i <= high).map(Value::Int);
                decide(decisive, values.map(|value| self.holds_at(body, value)))
            }
            Sort::Res => {
                // Resources can only be compared, so all that the body does not touch act alike.
                let stranger: Text = format!("\0stranger {}", self.touched.len()).into();
                self.touched.push(BTreeSet::new());
                let elsewhere = self.holds_at(body, Value::Str(stranger.clone()));
                let mut touched = self.touched.pop().unwrap_or_default();
                touched.remove(&stranger);
                // Had the body met the stranger's name by itself, a second one would differ.
                touched.insert(format!("{stranger}'").into());
                let here = touched.into_iter().map(|name| self.holds_at(body, Value::Str(name)));
                decide(decisive, std::iter::once(elsewhere).chain(here))
            }
            _ => Err(Stuck::Unbounded),
        }
    }

    fn holds_at(&mut self, body: Term, value: Value) -> Result<bool, Stuck> {
        self.under(Some(value), |inner| inner.holds(body))
    }

    /// Runs `inside` one quantifier further in, whose variable has `value`.
    pub(crate) fn under<T>(
        &mut self,
        value: Option<Value>,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.frame.bound.push(value);
        let result = inside(self);
        self.frame.bound.pop();
        result
    }

    fn touch(&mut self, value: &Value) {
        for names in &mut self.touched {
            value.for_each_text(&mut |name| _ = names.insert(name.clone()));
        }
    }
}

/// `decisive` if any of `truths` is, even where others are stuck.
fn decide(decisive: bool, truths: impl Iterator<Item = Result<bool, Stuck>>) -> Outcome {
    let mut otherwise = Ok(Value::Bool(!decisive));
    for truth in truths {
        match truth {
            Ok(truth) if truth == decisive => return Ok(Value::Bool(decisive)),
            Ok(_) => {}
            Err(Stuck::TooCostly) => return Err(Stuck::TooCostly),
            Err(stuck) => otherwise = otherwise.and(Err(stuck)),
        }
    }
    otherwise
}

fn within_limits(value: Value) -> Outcome {
    let bytes = match &value {
        Value::Int(Int::Finite(n)) => (n.bits() / 8) as usize,
        Value::Str(text) => text.len(),
        _ => 0,
    };
    if bytes > LARGEST_VALUE_BYTES { Err(Stuck::TooCostly) } else { Ok(value) }
}
