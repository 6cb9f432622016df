//! Reads a full assignment as a model, and finds the laws of equality that it breaks.
//!
//! Equality is not propagated during the search. Only the instances of transitivity and
//! congruence that some model has broken ever become clauses, and each is a step of the proof as
//! it stands.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use dashu_ratio::RBig;
use logic::{Op, OrderedMap, OrderedSet, Sort, Term};
use proof::{Literal, rules};
use rustc_hash::FxHashMap;

use super::arithmetic::small;
use super::{Lemma, Solver};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Value {
    Truth(bool),
    Number(RBig),
    /// One term stands for all that are equal to it.
    Class(Term),
}

pub struct Model<'a> {
    solver: &'a Solver,
    /// For each term, the true equations that it is a side of, with their other sides.
    links: OrderedMap<Term, Vec<(Term, Term)>>,
    classes: FxHashMap<Term, Term>,
    values: FxHashMap<Term, Option<Value>>,
}

impl<'a> Model<'a> {
    pub fn new(solver: &'a Solver) -> Self {
        let mut links = OrderedMap::<_, Vec<_>>::default();
        for equation in solver.true_equations(true) {
            let [a, b] = sides(equation);
            links.entry(a).or_default().push((equation, b));
            links.entry(b).or_default().push((equation, a));
        }
        let mut classes = FxHashMap::default();
        let literals = links.keys().filter(|term| is_literal(**term));
        for &first in literals.chain(links.keys()) {
            let mut todo = vec![first];
            while let Some(term) = todo.pop() {
                if let Entry::Vacant(class) = classes.entry(term) {
                    class.insert(first);
                    todo.extend(links[&term].iter().map(|link| link.1));
                }
            }
        }
        Self { solver, links, classes, values: FxHashMap::default() }
    }

    fn class(&self, term: Term) -> Term {
        self.classes.get(&term).copied().unwrap_or(term)
    }

    /// Lemmas for terms that are linked by equations, and yet are to differ.
    pub fn broken_chains(&self, in_links: bool) -> Vec<Lemma> {
        let literals = self.links.keys().filter(|term| is_literal(**term));
        let clashes = literals.map(|&term| [term, self.class(term)]).filter(|[a, b]| a != b);
        let denied = self.solver.true_equations(false).map(sides);
        let ends = denied.filter(|&[a, b]| self.class(a) == self.class(b)).chain(clashes);
        let mut chains = OrderedSet::default();
        for [start, end] in ends {
            let path = self.path(start, end);
            match &path[..] {
                [first, rest @ ..] if in_links && !rest.is_empty() => {
                    let (mut so_far, mut here) = (*first, other_side(*first, start));
                    for &link in rest {
                        chains.insert((start, vec![so_far, link]));
                        here = other_side(link, here);
                        so_far = rules::equal(start, here).atom;
                    }
                }
                _ => _ = chains.insert((start, path)),
            }
        }
        chains.into_iter().filter_map(|(start, links)| Lemma::chain(start, links)).collect()
    }

    /// The fewest equations that lead from `start` to `end`.
    fn path(&self, start: Term, end: Term) -> Vec<Term> {
        let (mut onward, mut todo) = (FxHashMap::default(), VecDeque::from([end]));
        while let Some(term) = todo.pop_front().filter(|&term| term != start) {
            for &(equation, other) in self.links.get(&term).into_iter().flatten() {
                if other != end && !onward.contains_key(&other) {
                    onward.insert(other, (equation, term));
                    todo.push_back(other);
                }
            }
        }
        let steps = std::iter::successors(onward.get(&start), |(_, next)| onward.get(next));
        steps.map(|(equation, _)| *equation).collect()
    }

    /// Lemmas for calls that have equal arguments and different values.
    pub fn broken_congruences(&mut self) -> Vec<Lemma> {
        let (mut latest, mut lemmas) = (FxHashMap::default(), Vec::new());
        for &call in &self.solver.calls {
            let args: Vec<_> =
                call.args().iter().map(|&arg| (arg.sort(), self.value(arg))).collect();
            if let Some(other) = latest.insert((call.op(), args), call)
                && self.value(call) != self.value(other)
            {
                lemmas.extend(Lemma::congruence(other, call));
            }
        }
        lemmas
    }

    /// None if it hangs on an opaque term that the solver has not met.
    pub fn truth(&mut self, literal: Literal) -> Option<bool> {
        let Value::Truth(truth) = self.value(literal.atom)? else { return None };
        Some(truth == literal.holds)
    }

    fn value(&mut self, term: Term) -> Option<Value> {
        if let Some(known) = self.values.get(&term) {
            return known.clone();
        }
        let value = if term.is_opaque() { self.opaque(term) } else { self.computed(term) };
        self.values.insert(term, value.clone());
        value
    }

    fn opaque(&self, term: Term) -> Option<Value> {
        self.solver.met.contains(&term).then(|| match term.sort() {
            Sort::Bool => Value::Truth(self.solver.truth(term)),
            Sort::Int => {
                Value::Number(self.solver.arithmetic.value(term).cloned().unwrap_or_default())
            }
            _ => Value::Class(self.class(term)),
        })
    }

    fn computed(&mut self, term: Term) -> Option<Value> {
        use Value::{Class, Number, Truth};
        let args: Vec<_> = term.args().iter().map(|&arg| self.value(arg)).collect::<Option<_>>()?;
        Some(match (term.op(), &args[..]) {
            _ if let Some(truth) = term.as_bool() => Truth(truth),
            _ if let Some(n) = term.as_finite() => Number(small(n).into()),
            (Op::Not, [Truth(a)]) => Truth(!a),
            (Op::And, all) => Truth(!all.contains(&Truth(false))),
            (Op::Or, any) => Truth(any.contains(&Truth(true))),
            (Op::Implies, [Truth(a), Truth(b)]) => Truth(!a || *b),
            (Op::Ite, [Truth(test), a, b]) => if *test { a } else { b }.clone(),
            (Op::Eq, [a, b]) => Truth(a == b),
            (Op::Le, [Number(a), Number(b)]) => Truth(a <= b),
            (Op::Lt, [Number(a), Number(b)]) => Truth(a < b),
            (Op::Add, [Number(a), Number(b)]) => Number(a + b),
            (Op::Sub, [Number(a), Number(b)]) => Number(a - b),
            (Op::Mul, [Number(a), Number(b)]) => Number(a * b),
            (Op::Neg, [Number(a)]) => Number(-a),
            (Op::Min, [Number(a), Number(b)]) => Number(a.min(b).clone()),
            (Op::Max, [Number(a), Number(b)]) => Number(a.max(b).clone()),
            _ => Class(self.class(term)),
        })
    }
}

fn sides(equation: Term) -> [Term; 2] {
    [equation.args()[0], equation.args()[1]]
}

fn other_side(equation: Term, side: Term) -> Term {
    let [a, b] = sides(equation);
    if a == side { b } else { a }
}

fn is_literal(term: Term) -> bool {
    term.sort() == Sort::Str && term.as_const().is_some()
}
