//! Makes a witness as small as it can be while it shows the same fault.

use logic::{Bag, Int, Text, Value};
use runtime::Script;

use super::{FUEL, Hunt, Witness};

const MOST_ATTEMPTS: usize = 2000;
/// An attempt takes about as long as its inputs are many.
const MOST_VALUES_TRIED: usize = 200_000;

type Inputs = (Vec<Value>, Script);

pub(super) fn shrink(hunt: &Hunt, mut best: Witness) -> Witness {
    let mut attempts = 0..MOST_ATTEMPTS.min(MOST_VALUES_TRIED / (1 + values(&best).len()));
    let exhausted = hunt.exhausted.get();
    loop {
        let in_time = |_: &_| {
            let is_spent =
                hunt.exhausted.get() >= exhausted + 20 || hunt.task.prover.budget.is_late();
            !is_spent && attempts.next().is_some()
        };
        let still_fails = |(args, script): Inputs| {
            let attempt = hunt.attempt(&args, &mut script.world(), &best.interpretation, FUEL)?;
            (attempt.place() == best.place() && weight(&attempt) < weight(&best)).then_some(attempt)
        };
        let smaller = simpler_inputs(&best).take_while(in_time).find_map(still_fails);
        let Some(smaller) = smaller else { return best };
        best = smaller;
    }
}

/// Every accepted step lowers this, so shrinking ends.
fn weight(witness: &Witness) -> (usize, Int, String) {
    fn add(value: &Value, total: &mut (usize, Int, String)) {
        total.0 += 1;
        match value {
            Value::Unit | Value::Bool(false) | Value::Ref(_) => {}
            Value::Bool(true) => add(&Value::Unit, total),
            Value::Int(Int::Inf) => total.0 += 1,
            Value::Int(n) => {
                let doubled = n + n;
                let size = if n.is_negative() {
                    Int::from(1).checked_sub(&doubled)
                } else {
                    Some(doubled)
                };
                total.1 = &total.1 + &size.unwrap_or(Int::ZERO);
            }
            Value::Str(text) => {
                total.0 += if text.is_empty() { 2 } else { text.len() };
                total.2.push_str(text);
            }
            Value::Bag(bag) => bag.iter().for_each(|(name, count)| {
                add(&Value::Str(name.clone()), total);
                add(&Value::Int(count.clone()), total);
            }),
            Value::Array(elements) => elements.iter().for_each(|element| add(element, total)),
        }
    }
    let mut total = (0, Int::ZERO, String::new());
    values(witness).iter().for_each(|value| add(value, &mut total));
    total
}

/// The arguments, then the hosts' answers, then the denials.
fn values(witness: &Witness) -> Vec<Value> {
    let answers = witness.script.answers.values().flatten().flatten().cloned();
    let denials = witness.script.denials.iter().cloned().map(Value::Bag);
    witness.args.iter().cloned().chain(answers).chain(denials).collect()
}

/// The inputs of `witness`, with what `change` gives for each of its [`values`].
fn changed(witness: &Witness, mut change: impl FnMut(usize, &Value) -> Value) -> Inputs {
    let (mut args, mut script) = (witness.args.clone(), witness.script.clone());
    let mut positions = 0..;
    let mut next = |value: &Value| change(positions.next().unwrap_or_default(), value);
    for value in args.iter_mut().chain(script.answers.values_mut().flatten().flatten()) {
        *value = next(value);
    }
    for denied in &mut script.denials {
        *denied = next(&Value::Bag(denied.clone())).as_bag().cloned().unwrap_or_default();
    }
    (args, script)
}

fn simpler_inputs(witness: &Witness) -> impl Iterator<Item = Inputs> {
    let values = values(witness);
    let mut names = logic::OrderedSet::default();
    values.iter().for_each(|value| value.for_each_text(&mut |name| _ = names.insert(name.clone())));
    let renamings =
        names.into_iter().flat_map(|from| ["a", "b", "c"].map(|to| (from.clone(), Text::from(to))));
    let renamed =
        renamings.map(|(from, to)| changed(witness, |_, value| rename(value, &from, &to)));
    // A `requires` often ties numbers together, so that none can fall alone.
    let scaled = [halve, lower]
        .into_iter()
        .map(|step| changed(witness, |_, value| map_numbers(value, step)));
    let single = values.into_iter().enumerate().flat_map(move |(at, value)| {
        let replace = move |simple: Value| {
            changed(witness, |each, old| if each == at { &simple } else { old }.clone())
        };
        simpler(&value).into_iter().map(replace)
    });
    scaled.chain(single).chain(renamed)
}

fn simpler(value: &Value) -> Vec<Value> {
    match value {
        Value::Unit | Value::Bool(false) | Value::Ref(_) => Vec::new(),
        Value::Bool(true) => vec![Value::Bool(false)],
        Value::Int(n) => simpler_numbers(n).map(Value::Int).collect(),
        Value::Str(_) => vec![Value::str("a")],
        Value::Bag(bag) => {
            let with = |name: &Text, count| {
                let entry = Bag::from_iter([(name.clone(), Int::from(1))]);
                Value::Bag(
                    bag.clone().without(&entry).sum(&Bag::from_iter([(name.clone(), count)])),
                )
            };
            bag.iter()
                .take(64)
                .flat_map(|(name, n)| simpler_numbers(n).map(|count| with(name, count)))
                .collect()
        }
        Value::Array(elements) => {
            let (front, back) = elements.split_at(elements.len() / 2);
            let spliced = |at: usize, new: Option<Value>| {
                Value::array(
                    elements[..at]
                        .iter()
                        .cloned()
                        .chain(new)
                        .chain(elements[at + 1..].iter().cloned()),
                )
            };
            let positions = || 0..elements.len().min(64);
            let inner = positions()
                .flat_map(|at| simpler(&elements[at]).into_iter().map(move |new| (at, new)));
            let halves = [front, back].into_iter().map(|half| Value::array(half.to_vec()));
            halves
                .chain(positions().map(|at| spliced(at, None)))
                .chain(inner.map(|(at, new)| spliced(at, Some(new))))
                .collect()
        }
    }
}

fn simpler_numbers(n: &Int) -> impl Iterator<Item = Int> + use<> {
    let options = [Int::ZERO, Int::from(1), halve(n), lower(n)];
    let n = n.clone();
    options.into_iter().filter(move |option| *option != n)
}

fn halve(n: &Int) -> Int {
    n.finite().map_or(Int::Inf, |n| Int::from(n / 2))
}

/// One step towards zero.
fn lower(n: &Int) -> Int {
    n + &Int::from(if n.is_negative() { 1 } else { -i32::from(!n.is_zero()) })
}

fn map_numbers(value: &Value, step: fn(&Int) -> Int) -> Value {
    match value {
        Value::Int(n) => Value::Int(step(n)),
        Value::Bag(bag) => {
            Value::Bag(bag.iter().map(|(name, n)| (name.clone(), step(n))).collect())
        }
        Value::Array(elements) => Value::array(elements.iter().map(|each| map_numbers(each, step))),
        other => other.clone(),
    }
}

fn rename(value: &Value, from: &Text, to: &Text) -> Value {
    let name = |old: &Text| if old == from { to } else { old }.clone();
    match value {
        Value::Str(text) => Value::Str(name(text)),
        Value::Bag(bag) => Value::Bag(bag.iter().map(|(old, n)| (name(old), n.clone())).collect()),
        Value::Array(elements) => Value::array(elements.iter().map(|each| rename(each, from, to))),
        other => other.clone(),
    }
}
