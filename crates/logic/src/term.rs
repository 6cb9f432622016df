//! Shared terms, and the ways to build and take them apart.

use std::fmt;

use internment::Intern;
use rustc_hash::FxHashMap;

use crate::{BigInt, Int, Op, OrderedSet, Sort, Value};

/// A free variable. Its name, if it has one, is kept by whoever numbered it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var {
    pub id: usize,
    pub sort: Sort,
}

/// A term or formula. Equal terms are one object for the life of the process, so copying,
/// comparing and hashing take constant time. Bound variables have no names, so formulas that
/// differ only in those are equal.
///
/// Callers build well-sorted terms only.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term(Intern<Node>);

#[derive(PartialEq, Eq, Hash)]
struct Node {
    op: Op,
    args: Box<[Term]>,
    sort: Sort,
    /// How many quantifiers must stand around the term to bind all of its variables.
    loose: u32,
}

impl Term {
    /// Exactly `op(args)`, with no simplification.
    pub fn new(op: Op, args: impl Into<Box<[Term]>>) -> Self {
        let args = args.into();
        let below = args.iter().map(|arg| arg.0.loose).max().unwrap_or(0);
        let loose = match op {
            Op::Bound(index, _) => index + 1,
            Op::Forall(_) | Op::Exists(_) => below.saturating_sub(1),
            _ => below,
        };
        Self(Intern::new(Node { sort: op.sort(&args), op, args, loose }))
    }

    /// `op(args)`, with constants folded and trivial connectives removed. The result has the
    /// same value, also where integers may be `inf`.
    pub fn folded(op: Op, args: &[Term]) -> Self {
        let is = |term: &Term, n: i32| term.as_int() == Some(&Int::from(n));
        match (&op, args) {
            (Op::And, _) => Self::all(args.iter().copied()),
            (Op::Or, _) => Self::any(args.iter().copied()),
            (Op::Not, [a]) => !*a,
            (Op::Implies, [a, b]) => a.implies(*b),
            (Op::Ite, [test, a, b]) => test.choose(*a, *b),
            (Op::Eq | Op::Le | Op::Include, [a, b]) if a == b => Self::bool(true),
            (Op::Eq, [a, _]) if a.sort() == Sort::Unit => Self::bool(true),
            (Op::Lt, [a, b]) if a == b => Self::bool(false),
            (Op::Add | Op::Sub, [a, zero]) | (Op::Add, [zero, a]) if is(zero, 0) => *a,
            (Op::Len, [a]) if matches!(a.op(), Op::EmptyArray(_)) => Self::int(0),
            (Op::Forall(_) | Op::Exists(_), [body]) if body.is_closed() => *body,
            _ => Self::computed(&op, args).unwrap_or_else(|| Self::new(op, args)),
        }
    }

    fn computed(op: &Op, args: &[Term]) -> Option<Self> {
        /// Repeated squaring or doubling would otherwise fill the memory.
        const LARGEST: usize = 4096;
        let values = args.iter().map(|arg| arg.as_const().cloned()).collect::<Option<_>>()?;
        match (op, op.apply(values)?) {
            (Op::FromStr, _) | (_, Value::Bag(_) | Value::Array(_)) => None,
            (_, Value::Int(Int::Finite(n))) if n.bits() > LARGEST as u64 => None,
            (_, Value::Str(text)) if text.len() > LARGEST => None,
            (_, scalar) => Some(Self::new(Op::Const(scalar), [])),
        }
    }

    pub fn unit() -> Self {
        Self::new(Op::Const(Value::Unit), [])
    }

    pub fn bool(truth: bool) -> Self {
        Self::new(Op::Const(Value::Bool(truth)), [])
    }

    pub fn int(n: impl Into<Int>) -> Self {
        Self::new(Op::Const(Value::int(n)), [])
    }

    pub fn str(text: &str) -> Self {
        Self::new(Op::Const(Value::str(text)), [])
    }

    pub fn null() -> Self {
        Self::new(Op::Const(Value::NULL), [])
    }

    pub fn empty_bag() -> Self {
        Self::new(Op::EmptyBag, [])
    }

    /// The conjunction of `parts`.
    pub fn all(parts: impl IntoIterator<Item = Term>) -> Self {
        Self::connect(Op::And, true, parts)
    }

    /// The disjunction of `parts`.
    pub fn any(parts: impl IntoIterator<Item = Term>) -> Self {
        Self::connect(Op::Or, false, parts)
    }

    fn connect(op: Op, neutral: bool, parts: impl IntoIterator<Item = Term>) -> Self {
        let parts: Vec<_> = parts.into_iter().filter(|p| p.as_bool() != Some(neutral)).collect();
        match parts[..] {
            _ if parts.iter().any(|part| part.as_bool().is_some()) => Self::bool(!neutral),
            [] => Self::bool(neutral),
            [only] => only,
            _ => Self::new(op, parts),
        }
    }

    pub fn and(self, other: Term) -> Self {
        Self::all([self, other])
    }

    pub fn or(self, other: Term) -> Self {
        Self::any([self, other])
    }

    pub fn implies(self, then: Term) -> Self {
        match (self.as_bool(), then.as_bool()) {
            (None, None) => Self::new(Op::Implies, [self, then]),
            _ => (!self).or(then),
        }
    }

    /// `if self then a else b`
    pub fn choose(self, a: Term, b: Term) -> Self {
        match self.as_bool() {
            Some(false) => b,
            None if a != b => Self::new(Op::Ite, [self, a, b]),
            _ => a,
        }
    }

    pub fn equals(self, other: Term) -> Self {
        Self::folded(Op::Eq, &[self, other])
    }

    /// `<=` on integers, inclusion on multisets.
    pub fn at_most(self, other: Term) -> Self {
        Self::folded(if self.sort() == Sort::Bag { Op::Include } else { Op::Le }, &[self, other])
    }

    /// `<` on integers.
    pub fn below(self, other: Term) -> Self {
        Self::folded(Op::Lt, &[self, other])
    }

    /// `+` on integers or multisets.
    pub fn plus(self, other: Term) -> Self {
        Self::folded(if self.sort() == Sort::Bag { Op::Sum } else { Op::Add }, &[self, other])
    }

    /// `-` on integers or multisets.
    pub fn minus(self, other: Term) -> Self {
        Self::folded(if self.sort() == Sort::Bag { Op::Diff } else { Op::Sub }, &[self, other])
    }

    pub fn length(self) -> Self {
        Self::folded(Op::Len, &[self])
    }

    pub fn count(self, resource: Term) -> Self {
        Self::new(Op::Count, [self, resource])
    }

    /// `{self: count}`
    pub fn single(self, count: Term) -> Self {
        Self::new(Op::Single, [self, count])
    }

    /// `forall var :: body`, where `body` mentions `var` as a free variable.
    pub fn forall(var: Var, body: Term) -> Self {
        Self::new(Op::Forall(var.sort), [body.bind(var)])
    }

    pub fn exists(var: Var, body: Term) -> Self {
        Self::new(Op::Exists(var.sort), [body.bind(var)])
    }

    fn bind(self, var: Var) -> Self {
        let bound = |term: Term, depth| {
            (term.as_var() == Some(var)).then(|| Self::new(Op::Bound(depth, var.sort), []))
        };
        self.replace(&bound, &|op, args| Self::new(op, args), 0, &mut FxHashMap::default())
    }

    /// The body of this closed quantifier, with the closed term `value` for its variable.
    pub fn open(self, value: Term) -> Self {
        let opened = |term: Term, depth| match term.op() {
            _ if term.0.loose <= depth => Some(term),
            Op::Bound(..) => Some(value),
            _ => None,
        };
        self.args()[0].replace(&opened, &Self::folded, 0, &mut FxHashMap::default())
    }

    /// Puts closed terms for free variables, all at once, and folds what that makes constant.
    pub fn substitute(self, value_of: impl Fn(Var) -> Option<Term>) -> Self {
        let value = |term: Term, _| term.as_var().and_then(&value_of);
        self.replace(&value, &Self::folded, 0, &mut FxHashMap::default())
    }

    /// Puts closed terms for the outermost subterms that `value_of` has one for.
    pub fn rewrite(self, value_of: impl Fn(Term) -> Option<Term>) -> Self {
        self.replace(&|term, _| value_of(term), &Self::folded, 0, &mut FxHashMap::default())
    }

    fn replace(
        self,
        leaf: &impl Fn(Term, u32) -> Option<Term>,
        build: &impl Fn(Op, &[Term]) -> Term,
        depth: u32,
        done: &mut FxHashMap<(Term, u32), Term>,
    ) -> Self {
        if let Some(known) = leaf(self, depth).or_else(|| done.get(&(self, depth)).copied()) {
            return known;
        }
        if self.args().is_empty() {
            return self;
        }
        let inner = depth + u32::from(self.is_quantifier());
        let args: Vec<_> =
            self.args().iter().map(|a| a.replace(leaf, build, inner, done)).collect();
        let result = build(self.op().clone(), &args);
        done.insert((self, depth), result);
        result
    }

    pub fn op(self) -> &'static Op {
        &self.0.as_ref().op
    }

    pub fn args(self) -> &'static [Term] {
        &self.0.as_ref().args
    }

    pub fn sort(self) -> Sort {
        self.0.sort
    }

    /// Whether every bound variable in it has its quantifier in it.
    pub fn is_closed(self) -> bool {
        self.0.loose == 0
    }

    pub fn is_quantifier(self) -> bool {
        self.bound_sort().is_some()
    }

    /// The sort that this quantifier ranges over.
    pub fn bound_sort(self) -> Option<Sort> {
        if let Op::Forall(sort) | Op::Exists(sort) = self.op() { Some(*sort) } else { None }
    }

    /// Whether ground reasoning, which knows connectives, equality, distinct literals and linear
    /// arithmetic, takes this term's operator for an unknown function.
    pub fn is_opaque(self) -> bool {
        use Op::*;
        match self.op() {
            Not | And | Or | Implies | Ite | Eq | Le | Lt | Add | Sub | Neg | Min | Max => false,
            Const(value) => *value == Value::Int(Int::Inf),
            Mul => !self.args().iter().any(|factor| factor.as_finite().is_some()),
            _ => true,
        }
    }

    /// The arguments that ground reasoning sees: a quantifier is an atom to it.
    pub fn ground_args(self) -> &'static [Term] {
        if self.is_quantifier() { &[] } else { self.args() }
    }

    pub fn as_var(self) -> Option<Var> {
        if let Op::Var(var) = self.op() { Some(*var) } else { None }
    }

    pub fn as_const(self) -> Option<&'static Value> {
        if let Op::Const(value) = self.op() { Some(value) } else { None }
    }

    pub fn as_bool(self) -> Option<bool> {
        self.as_const()?.as_bool()
    }

    pub fn as_int(self) -> Option<&'static Int> {
        self.as_const()?.as_int()
    }

    pub fn as_finite(self) -> Option<&'static BigInt> {
        self.as_int()?.finite()
    }

    /// The parts of a conjunction, however it is nested; any other formula is its one part.
    pub fn conjuncts(self) -> Vec<Term> {
        let (mut parts, mut todo, mut seen) = (Vec::new(), vec![self], OrderedSet::default());
        while let Some(next) = todo.pop() {
            match next.op() {
                _ if !seen.insert(next) => {}
                Op::And => todo.extend(next.args().iter().rev()),
                _ => parts.push(next),
            }
        }
        parts
    }

    /// Each distinct subterm of `roots` once, arguments before what they are arguments of.
    pub fn subterms(roots: impl IntoIterator<Item = Term>) -> OrderedSet<Term> {
        let mut found = OrderedSet::default();
        for root in roots {
            let mut todo = vec![(root, false)];
            while let Some((term, expanded)) = todo.pop() {
                if expanded {
                    found.insert(term);
                } else if !found.contains(&term) {
                    todo.push((term, true));
                    todo.extend(term.args().iter().rev().map(|&arg| (arg, false)));
                }
            }
        }
        found
    }

    /// The free variables, in order of appearance.
    pub fn vars(self) -> impl Iterator<Item = Var> {
        Self::subterms([self]).into_iter().filter_map(Term::as_var)
    }
}

impl From<Var> for Term {
    fn from(var: Var) -> Self {
        Self::new(Op::Var(var), [])
    }
}

impl std::ops::Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        match self.op() {
            Op::Const(Value::Bool(truth)) => Term::bool(!truth),
            Op::Not => self.args()[0],
            _ => Term::new(Op::Not, [self]),
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.op() {
            Op::Var(var) => write!(f, "v{}", var.id),
            Op::Bound(index, _) => write!(f, "#{index}"),
            Op::Const(value) => write!(f, "{value}"),
            op => {
                write!(f, "({op:?}")?;
                self.args().iter().try_for_each(|arg| write!(f, " {arg:?}"))?;
                f.write_str(")")
            }
        }
    }
}
