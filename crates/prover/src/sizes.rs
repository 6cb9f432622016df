//! Finds the facts about sizes that follow by summing facts about single resources.
//!
//! Outside the query's points a model gives each multiset only a total. Real totals are sums of
//! counts at resources, so any weighted sum that is at least 0 at every resource is so for the
//! totals too. This looks for weights that the model's totals break and that all resources seen
//! so far respect. The solver must then give up those totals, or show a resource that breaks the
//! weights too, which narrows the next choice.

use logic::{BigInt, Linear, Op, Term, Value};
use smt::{Answer, Datum};
use vcgen::{Reading, names};

use crate::{Doubt, Prover, Session};

const ROUNDS: usize = 48;
/// The sum of the weights' magnitudes; small ones are tried first, since they carry furthest.
const WEIGHT_LIMITS: [u32; 8] = [1, 2, 3, 4, 6, 8, 16, 256];
const MOST_MULTISETS: usize = 24;
const MOST_STATED: usize = 6;

/// One number for each measured multiset; `None` where it is `inf`.
type Vector = Vec<Option<BigInt>>;

/// Whether the query is still possible afterwards.
pub(crate) fn tighten(
    prover: &Prover,
    session: &mut Session,
    formulas: &[Term],
) -> Result<bool, Doubt> {
    if !session.query.measure_arrays()? {
        return session.is_possible(&[]);
    }
    session.deepen();
    let (measured, region) = session.query.measured();
    let (mut witnesses, mut seen) = (Vec::new(), Vec::new());
    let question = session.query.normalise(Term::all(formulas.iter().copied()))?;
    for weights in stated_weights(question, &measured) {
        let (taken, added) = (weighted(&measured, &weights, -1), weighted(&measured, &weights, 1));
        for (a, b) in [(taken, added), (added, taken)] {
            witnesses.extend(session.query.compare_sizes(a, b, &measured)?);
        }
    }
    for _ in 0..ROUNDS {
        if !session.is_possible(&[])? {
            return Ok(false);
        }
        if measured.is_empty() || measured.len() > MOST_MULTISETS {
            break;
        }
        let totals =
            numbers(session, measured.iter().map(|&bag| Term::new(Op::Rest, [bag, region])))?;
        let mut present = Vec::new();
        for &witness in &witnesses {
            if numbers(session, [region.count(witness)])? == [Some(BigInt::ZERO)] {
                present.push(numbers(session, measured.iter().map(|bag| bag.count(witness)))?);
            }
        }
        for sample in &present {
            if !seen.contains(sample) {
                seen.push(sample.clone());
            }
        }
        // Resources of earlier models may belong to another case of a disjunction.
        let mut weights = separate(prover, &totals, &seen)?;
        if weights.is_none() && present.len() < seen.len() {
            weights = separate(prover, &totals, &present)?;
            seen = present;
        }
        let Some(weights) = weights else { break };
        let (taken, added) = (weighted(&measured, &weights, -1), weighted(&measured, &weights, 1));
        witnesses.extend(session.query.compare_sizes(taken, added, &measured)?);
    }
    session.is_possible(&[])
}

/// The weights of the question's own comparisons between several sizes: the likeliest ones.
fn stated_weights(question: Term, measured: &[Term]) -> Vec<Vec<i64>> {
    let weights = |comparison: &Term| {
        let (Op::Eq | Op::Le | Op::Lt, &[a, b]) = (comparison.op(), comparison.args()) else {
            return None;
        };
        let gap = Linear::of(a).plus(-1, &Linear::of(b));
        let weight = |&bag: &Term| {
            let size = Term::new(Op::Rest, [bag, Term::empty_bag()]);
            let factor = gap
                .parts()
                .find(|(part, _)| *part == size)
                .and_then(|(_, n)| i32::try_from(n).ok());
            factor.map_or(0, i64::from)
        };
        let weights: Vec<_> = measured.iter().map(weight).collect();
        (weights.iter().filter(|weight| **weight != 0).count() > 1).then_some(weights)
    };
    Term::subterms([question]).iter().filter_map(weights).take(MOST_STATED).collect()
}

fn numbers(session: &mut Session, terms: impl IntoIterator<Item = Term>) -> Result<Vector, Doubt> {
    let number = |reading| match reading {
        Reading::Scalar(Value::Int(n)) => n.finite().cloned(),
        _ => None,
    };
    Ok(session.read(&terms.into_iter().collect::<Vec<_>>())?.into_iter().map(number).collect())
}

/// Weights under which `totals` sum to less than 0, and no sample does.
fn separate(
    prover: &Prover,
    totals: &Vector,
    samples: &[Vector],
) -> Result<Option<Vec<i64>>, Doubt> {
    let weights: Vec<_> = (0..totals.len()).map(names::unknown).collect();
    let zero = Term::int(0);
    let mut solver = prover.backend.start(prover.budget)?;
    let sum = |vector: &Vector| {
        let parts =
            weights.iter().zip(vector).filter_map(|(&weight, n)| Some((weight, n.clone()?)));
        parts.fold(Linear::default(), |sum, (weight, n)| sum.plus(n, &Linear::of(weight))).term()
    };
    solver.assert(sum(totals).below(zero));
    for (&weight, _) in weights.iter().zip(totals).filter(|(_, total)| total.is_none()) {
        solver.assert(weight.equals(zero));
    }
    for sample in samples.iter().filter(|sample| sample.iter().all(Option::is_some)) {
        solver.assert(zero.at_most(sum(sample)));
    }
    let magnitude = |&weight: &Term| Term::new(Op::Max, [weight, zero.minus(weight)]);
    let norm = weights.iter().map(magnitude).fold(zero, Term::plus);
    for (number, limit) in WEIGHT_LIMITS.into_iter().enumerate() {
        let within = names::switch(number);
        solver.assert(within.implies(norm.at_most(Term::int(limit))));
        if solver.check(&[within])? == Answer::Satisfiable {
            let small =
                |datum| if let Datum::Int(n) = datum { i64::try_from(n).ok() } else { None };
            return Ok(solver.values(&weights)?.into_iter().map(small).collect());
        }
    }
    Ok(None)
}

/// The sum of the multisets whose weight has the given sign, each as often as its weight says.
fn weighted(bags: &[Term], weights: &[i64], sign: i64) -> Term {
    let parts = bags.iter().zip(weights).filter(|(_, weight)| *weight * sign > 0);
    let multiples = parts.map(|(&bag, weight)| times(bag, weight * sign));
    multiples.reduce(Term::plus).unwrap_or_else(Term::empty_bag)
}

fn times(bag: Term, n: i64) -> Term {
    match n {
        1 => bag,
        _ if n % 2 == 1 => times(bag, n - 1).plus(bag),
        _ => times(bag.plus(bag), n / 2),
    }
}
