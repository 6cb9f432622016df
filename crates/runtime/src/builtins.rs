//! What the built-in functions do, and when they trap.

use std::mem::take;

use anf::Builtin;
use diagnostics::Code;
use logic::{Bag, Int, Op, Quoted, Value};

use crate::outcome::{Checked, Fault};

/// Replaces the arguments in `values` by the results. `deny` asks the policy.
pub fn apply(builtin: Builtin, values: &mut Vec<Value>, deny: impl FnOnce(&Bag) -> Bag) -> Checked {
    use Builtin::*;
    if let Some((code, message)) = objection(builtin, values) {
        return Err(Fault::new(code, message));
    }
    match (builtin, values.as_mut_slice()) {
        (Id | AssertEmpty | NonNull | Unkeyed, _) => {}
        (NullPtr, _) => values.push(Value::NULL),
        (AssertAtLeast, _) => values.truncate(1),
        (Consume, _) => values.clear(),
        (Null, _) => values.push(Value::array([])),
        (Request, [Value::Bag(wanted)]) => *wanted = deny(wanted),
        (Enable, [Value::Bag(held), Value::Bag(wanted)]) => {
            let denied = deny(wanted);
            *held = take(held).sum(&granted(take(wanted), &denied));
            *wanted = denied;
        }
        (Split, [Value::Bag(held), Value::Bag(wanted)]) => {
            let part = held.intersection(wanted);
            *held = take(held).difference(&part);
            *wanted = part;
        }
        (Below, [Value::Bag(a), Value::Bag(b)]) => {
            *values = vec![Value::Bool(a != b && a.is_included_in(b))];
        }
        _ => {
            let result = compute(builtin, take(values)).ok_or_else(|| {
                Fault::new(Code::Type, format!("`{}` cannot take these values", builtin.name()))
            })?;
            values.push(result);
        }
    }
    Ok(())
}

/// What a request gains. Denying `inf` of a resource denies all of it.
fn granted(wanted: Bag, denied: &Bag) -> Bag {
    let in_full = denied.iter().filter(|(_, count)| **count == Int::Inf);
    let in_full = in_full.map(|(name, count)| (name.clone(), count.clone())).collect();
    wanted.without(&in_full).difference(denied)
}

/// The result of a built-in that is an operator of the logic.
fn compute(builtin: Builtin, mut args: Vec<Value>) -> Option<Value> {
    use Builtin::*;
    let op = match builtin {
        Eq => Op::Eq,
        Include => Op::Include,
        AtMost if matches!(args[..], [Value::Bag(_), _]) => Op::Include,
        Leq | AtMost => Op::Le,
        Below => Op::Lt,
        _ => builtin.operator()?,
    };
    // These update their first argument, in time that grows with the second.
    if let (Op::Sum | Op::Union, [Value::Bag(a), Value::Bag(b)]) = (&op, args.as_mut_slice())
        && a.storage().len() < b.storage().len()
    {
        std::mem::swap(a, b);
    }
    match (builtin, op.apply(args)?) {
        (Eq | Leq | Include, Value::Bool(truth)) => Some(Value::int(u8::from(truth))),
        (_, result) => Some(result),
    }
}

/// Why `args` break the built-in's precondition, if they do.
fn objection(builtin: Builtin, args: &[Value]) -> Option<(Code, String)> {
    use Builtin::*;
    use Value::{Array, Bag as Multiset, Int as Number, Str};
    const INF: Value = Number(Int::Inf);
    let below = |index: &Int, end: usize| index.to_usize().is_some_and(|index| index < end);
    Some(match (builtin, args) {
        (Div | Mod, [a, Number(b)]) if b.is_zero() => {
            (Code::Division, format!("{a} is divided by zero"))
        }
        (Sub, [a, b]) if *b == INF => (Code::Infinity, format!("{a} - inf has no value")),
        (Neg, [a]) if *a == INF => (Code::Infinity, "-inf has no value".into()),
        (Mul, [a, b]) if args.contains(&INF) => (Code::Infinity, format!("{a} * {b} has no value")),
        (Div, [a, b]) if args.contains(&INF) => (Code::Infinity, format!("{a} / {b} has no value")),
        (Mod, [a, b]) if args.contains(&INF) => (Code::Infinity, format!("{a} % {b} has no value")),
        (Read | Write, [Array(a), Number(i), ..])
            if !below(i, a.len() + usize::from(builtin == Write)) =>
        {
            (Code::Bounds, format!("index {i} is outside an array of length {}", a.len()))
        }
        (Subarray, [Array(a), Number(j), Number(k)])
            if j.is_negative() || !below(k, a.len() + 1) =>
        {
            (Code::Bounds, format!("slice {j}..{k} is outside an array of length {}", a.len()))
        }
        (Subarray, [_, Number(j), Number(k)]) if j > k => {
            (Code::Bounds, format!("slice {j}..{k} ends before it starts"))
        }
        (Single, [Str(name), Number(n)]) if n.is_negative() => {
            (Code::Multiplicity, format!("{} is given the negative count {n}", Quoted(name)))
        }
        (NonNull, [object]) if *object == Value::NULL => {
            (Code::Assertion, "the object is null".into())
        }
        (AssertEmpty, [Multiset(held)]) => {
            let (name, count) = held.iter().next()?;
            let name = Quoted(name);
            (Code::Resource, format!("the manager should be empty, but holds {count} of {name}"))
        }
        (AssertAtLeast, [Multiset(held), Multiset(needed)]) => {
            let (name, count) = needed.iter().find(|(name, count)| held.count(name) < **count)?;
            let (held, name) = (held.count(name), Quoted(name));
            (Code::Resource, format!("the manager holds {held} of {name}, this needs {count}"))
        }
        _ => return None,
    })
}
