//! Arguments that only just meet a `requires`. A grant that is one too small shows on no others.

use anf::Function;
use logic::{Bag, Evaluator, Int, Op, OrderedMap, SpecFn, Term, Text, Value, Var};

const LONGEST_ARRAY: usize = 10_000;

/// Sets each parameter that a clause bounds to that bound. Whether all clauses then hold is for a
/// run to say.
pub(crate) fn make_scant(args: &mut [Value], entry: &Function, specs: &[SpecFn]) {
    let mut scant = OrderedMap::<Var, Value>::default();
    let written = entry.requires.iter().filter(|clause| clause.is_written());
    let position = |var: Var| entry.params.iter().position(|&param| param == var);
    for (subject, bound) in written.flat_map(|it| it.formula.conjuncts()).filter_map(bounded) {
        let value_of = |var| Some(scant.get(&var).or(args.get(position(var)?))?.clone());
        let mut evaluator = Evaluator::new(specs, &value_of);
        let mut value = |term| evaluator.value(term).ok();
        let met = value(bound).and_then(|bound| meeting(subject, bound, &scant, &mut value));
        scant.extend(met);
    }
    for (var, value) in scant {
        position(var).into_iter().for_each(|at| args[at] = value.clone());
    }
}

/// A term that `claim` bounds, and a value of it with nothing to spare.
fn bounded(claim: Term) -> Option<(Term, Term)> {
    let is_subject = |term: Term| match (term.op(), term.args()) {
        (Op::Count | Op::Size | Op::Len, [of, ..]) => of.as_var().is_some(),
        _ => term.as_var().is_some(),
    };
    let one = Term::int(1);
    match (claim.op(), claim.args()) {
        (Op::Eq, &[a, b]) if a.as_var().is_some() => Some((a, b)),
        (Op::Eq | Op::Le | Op::Include, &[a, b]) if is_subject(b) => Some((b, a)),
        (Op::Eq | Op::Le, &[a, b]) if is_subject(a) => Some((a, b)),
        (Op::Lt, &[a, b]) if is_subject(b) => Some((b, a.plus(one))),
        (Op::Lt, &[a, b]) if is_subject(a) => Some((a, b.minus(one))),
        _ => None,
    }
}

/// A parameter, and a value of it at which `subject` reaches `bound`. A multiset keeps what earlier
/// clauses asked of it.
fn meeting(
    subject: Term,
    bound: Value,
    earlier: &OrderedMap<Var, Value>,
    value: &mut impl FnMut(Term) -> Option<Value>,
) -> Option<(Var, Value)> {
    let var = subject.args().first().unwrap_or(&subject).as_var()?;
    let held = earlier.get(&var).and_then(Value::as_bag).cloned().unwrap_or_default();
    let only = |name: Text, count: Int| Bag::from_iter([(name, count.max(Int::ZERO))]);
    let met = match (subject.op(), bound) {
        (Op::Count, Value::Int(count)) => {
            Value::Bag(held.union(&only(value(subject.args()[1])?.as_text()?.clone(), count)))
        }
        (Op::Size, Value::Int(size)) => {
            let padding = only("a".into(), size.checked_sub(&held.size())?);
            Value::Bag(held.sum(&padding))
        }
        (Op::Len, Value::Int(length)) => {
            let (length, old) = (length.to_usize()?, value(var.into())?);
            let elements = old.as_array()?.iter().cycle().take(length.min(LONGEST_ARRAY));
            Value::array(elements.cloned())
        }
        (_, Value::Bag(least)) => Value::Bag(held.union(&least)),
        (_, bound) => bound,
    };
    Some((var, met))
}
