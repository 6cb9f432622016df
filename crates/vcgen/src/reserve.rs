//! Instances that are kept from the solver until one of its models breaks them.
//!
//! Facts about all pairs of terms are most of a large query, and few of them ever matter.

use logic::{Op, Term, Value};
use rustc_hash::FxHashMap;

use crate::{Fact, Reading, Readings};

/// A batch with no more spare instances than this is cheaper to send whole.
const SMALL_BATCH: usize = 2500;
/// Each round costs about as much as sending this many more facts would have.
const FACTS_PER_ROUND: usize = 1000;

#[derive(Default)]
pub(crate) struct Reserve {
    held: Vec<Fact>,
    rounds: usize,
}

impl Reserve {
    /// Gives back those of `facts` that the solver should have now. A fact is spare if it has no
    /// term of its own, so that a model of the others says whether it holds.
    pub fn hold_back(&mut self, facts: Vec<(Fact, bool)>) -> Vec<Fact> {
        let is_large = facts.iter().filter(|(_, spare)| *spare).count() > SMALL_BATCH;
        let (held, sent): (Vec<_>, Vec<_>) =
            facts.into_iter().partition(|(_, spare)| *spare && is_large);
        if is_large {
            self.rounds = 0;
        }
        self.held.extend(held.into_iter().map(|(fact, _)| fact));
        sent.into_iter().map(|(fact, _)| fact).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.held.is_empty()
    }

    /// Gives up the facts that are not true in the model.
    pub fn release(&mut self, readings: &Readings) -> Vec<Fact> {
        let mut values = FxHashMap::default();
        let truth = Some(Reading::Scalar(Value::Bool(true)));
        let mut broken: Vec<_> = self
            .held
            .extract_if(.., |fact| read(fact.formula, readings, &mut values) != truth)
            .collect();
        self.rounds += usize::from(!broken.is_empty());
        if self.rounds * FACTS_PER_ROUND > self.held.len() {
            broken.append(&mut self.held);
        }
        broken
    }
}

fn read(
    term: Term,
    readings: &Readings,
    known: &mut FxHashMap<Term, Option<Reading>>,
) -> Option<Reading> {
    if let Some(reading) = readings.get(&term) {
        return Some(reading.clone());
    }
    if let Some(reading) = known.get(&term) {
        return reading.clone();
    }
    let args: Option<Vec<_>> =
        term.ground_args().iter().map(|&arg| read(arg, readings, known)).collect();
    let scalar = |reading: &Reading| match reading {
        Reading::Scalar(value) => Some(value.clone()),
        Reading::Class(_) => None,
    };
    let reading = args.and_then(|args| match (term.op(), &args[..]) {
        _ if term.is_opaque() => None,
        (Op::Eq, [a, b]) => Some(Reading::Scalar(Value::Bool(a == b))),
        (Op::Ite, [test, a, b]) => Some(if scalar(test)?.as_bool()? { a } else { b }.clone()),
        (op, _) => op.apply(args.iter().map(scalar).collect::<Option<_>>()?).map(Reading::Scalar),
    });
    known.insert(term, reading.clone());
    reading
}
