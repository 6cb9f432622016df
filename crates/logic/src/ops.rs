//! The operators of terms: their sorts and their meaning.

use std::sync::Arc;

use crate::{Bag, Int, Sort, SpecId, Term, Value, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Var(Var),
    /// The variable of the `n`th quantifier around it, counted from the inside and from 0.
    Bound(u32, Sort),
    /// A `unit`, `bool`, `int` or `str`, or null.
    Const(Value),
    Forall(Sort),
    Exists(Sort),
    /// A call of a `spec fn` with the given result.
    Spec(SpecId, Sort),

    Not,
    And,
    Or,
    Implies,
    Ite,
    /// On any sort; on `bool` it is `<==>`.
    Eq,

    Le,
    Lt,
    Add,
    Sub,
    Neg,
    Mul,
    Div,
    Mod,
    Min,
    Max,

    Concat,
    FromStr,

    EmptyBag,
    /// `{c: n}`
    Single,
    Sum,
    Diff,
    Inter,
    Union,
    Include,
    Count,
    Size,

    /// The empty array of the given elements.
    EmptyArray(Sort),
    Len,
    Read,
    /// `a[i := v]`
    Write,
    /// `a[j..k]`
    Slice,
    MapFromStr,
    /// On `res[]` and on `str[]`.
    BagOf,

    // The rest have no spelling in programs: only axioms and their instances use them.
    /// `prefix(a, k)` is `bagof(a[..k])`.
    Prefix,
    /// `rest(a, s)` is the size of `a`, not counting the resources that `s` holds.
    Rest,
    /// The number of characters in a string.
    Chars,
    /// `starts(s, t)`: the string `s` starts with `t`.
    Starts,
    Ends,
    /// A value at which this `forall` is false, or this `exists` true, if there is one.
    Witness(Term),
    /// What an integer operator gives outside its domain: unknown, but a function.
    Stray(Box<Op>),
}

impl Op {
    /// The sort of this operator on well-sorted `args`.
    pub(crate) fn sort(&self, args: &[Term]) -> Sort {
        use Op::*;
        match self {
            Var(var) => var.sort,
            Bound(_, sort) | Spec(_, sort) => *sort,
            Const(Value::Bool(_)) => Sort::Bool,
            Const(Value::Int(_)) => Sort::Int,
            Const(Value::Str(_)) => Sort::Str,
            Const(Value::Ref(_)) => Sort::Ref,
            Const(_) => Sort::Unit,
            Forall(_) | Exists(_) | Not | And | Or | Implies => Sort::Bool,
            Eq | Le | Lt | Include | Starts | Ends => Sort::Bool,
            Add | Sub | Neg | Mul | Div | Mod | Min | Max | Stray(_) => Sort::Int,
            Count | Size | Rest | Len | Chars => Sort::Int,
            Witness(quantifier) => quantifier.bound_sort().unwrap_or(Sort::Unit),
            EmptyBag | Single | Sum | Diff | Inter | Union | BagOf | Prefix => Sort::Bag,
            Concat => Sort::Str,
            FromStr => Sort::Res,
            MapFromStr => Sort::array_of(Sort::Res),
            EmptyArray(element) => Sort::array_of(*element),
            Ite => args[1].sort(),
            Write | Slice => args[0].sort(),
            Read => args[0].sort().element().expect("only arrays are read"),
        }
    }

    /// The operator's value on `args`, or `None` outside its domain. Variables, quantifiers and
    /// calls have none. An argument that nothing else shares is updated in place.
    pub fn apply(&self, mut args: Vec<Value>) -> Option<Value> {
        use Value::{Array, Bag as Multiset, Bool, Int as Number, Str};
        let take = std::mem::take::<Bag>;
        Some(match (self, args.as_mut_slice()) {
            (Op::Const(value), []) => value.clone(),
            (Op::Not, [Bool(a)]) => Bool(!*a),
            (Op::And, all) => Bool(all.iter().all(|a| *a == Bool(true))),
            (Op::Or, any) => Bool(any.contains(&Bool(true))),
            (Op::Implies, [Bool(a), Bool(b)]) => Bool(!*a || *b),
            (Op::Ite, [Bool(test), a, b]) => if *test { a } else { b }.clone(),
            (Op::Eq, [a, b]) => Bool(a == b),

            (Op::Le, [Number(a), Number(b)]) => Bool(a <= b),
            (Op::Lt, [Number(a), Number(b)]) => Bool(a < b),
            (Op::Add, [Number(a), Number(b)]) => Number(&*a + &*b),
            (Op::Sub, [Number(a), Number(b)]) => Number(a.checked_sub(b)?),
            (Op::Neg, [Number(a)]) => Number(a.checked_neg()?),
            (Op::Mul, [Number(a), Number(b)]) => Number(a.checked_mul(b)?),
            (Op::Div, [Number(a), Number(b)]) => Number(a.checked_div(b)?),
            (Op::Mod, [Number(a), Number(b)]) => Number(a.checked_rem(b)?),
            (Op::Min, [Number(a), Number(b)]) => Number(a.min(b).clone()),
            (Op::Max, [Number(a), Number(b)]) => Number(a.max(b).clone()),

            (Op::Concat, [Str(a), Str(b)]) => Str(format!("{a}{b}").into()),
            (Op::Chars, [Str(a)]) => Value::int(a.chars().count()),
            (Op::Starts, [Str(a), Str(b)]) => Bool(a.starts_with(&**b)),
            (Op::Ends, [Str(a), Str(b)]) => Bool(a.ends_with(&**b)),
            (Op::FromStr | Op::MapFromStr, [same]) => same.clone(),

            (Op::EmptyBag, []) => Multiset(Bag::default()),
            (Op::Single, [Str(name), Number(n)]) if !n.is_negative() => {
                Multiset(Bag::from_iter([(name.clone(), n.clone())]))
            }
            (Op::Sum, [Multiset(a), Multiset(b)]) => Multiset(take(a).sum(b)),
            (Op::Diff, [Multiset(a), Multiset(b)]) => Multiset(take(a).difference(b)),
            (Op::Union, [Multiset(a), Multiset(b)]) => Multiset(take(a).union(b)),
            (Op::Inter, [Multiset(a), Multiset(b)]) => Multiset(a.intersection(b)),
            (Op::Include, [Multiset(a), Multiset(b)]) => Bool(a.is_included_in(b)),
            (Op::Count, [Multiset(a), Str(name)]) => Number(a.count(name)),
            (Op::Size, [Multiset(a)]) => Number(a.size()),
            (Op::Rest, [Multiset(a), Multiset(s)]) => Number(take(a).without(s).size()),

            (Op::EmptyArray(_), []) => Value::array([]),
            (Op::Len, [Array(a)]) => Value::int(a.len()),
            (Op::Read, [Array(a), Number(i)]) => a.get(i.to_usize()?)?.clone(),
            (Op::Write, [Array(a), Number(i), v]) => write(std::mem::take(a), i.to_usize()?, v)?,
            (Op::Slice, [Array(a), Number(j), Number(k)]) => {
                Value::array(a.get(j.to_usize()?..k.to_usize()?)?.to_vec())
            }
            (Op::BagOf, [Array(a)]) => bag_of(a)?,
            (Op::Prefix, [Array(a), Number(k)]) => bag_of(a.get(..k.to_usize()?)?)?,
            _ => return None,
        })
    }
}

fn write(mut array: Arc<Vec<Value>>, index: usize, value: &Value) -> Option<Value> {
    let elements = Arc::make_mut(&mut array);
    if index == elements.len() {
        elements.push(value.clone());
    } else {
        *elements.get_mut(index)? = value.clone();
    }
    Some(Value::Array(array))
}

fn bag_of(names: &[Value]) -> Option<Value> {
    let units = names.iter().map(|name| Some((name.as_text()?.clone(), Int::from(1))));
    units.collect::<Option<Bag>>().map(Value::Bag)
}
