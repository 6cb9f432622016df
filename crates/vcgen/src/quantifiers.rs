//! Chooses the terms at which to instantiate a user's quantifier.

use logic::{Linear, Op, Sort, Term};
use theories::Role;

use crate::known::{Age, Known};
use crate::names;

/// How many terms of the right sort to try where nothing in the body suggests any.
const BLIND_GUESSES: usize = 24;

/// A quantifier that is relied on for all values: a `forall` that holds, or an `exists` that fails.
pub(crate) struct Universal {
    pub quantifier: Term,
    pub age: Age,
    variable: Term,
    /// The places where the variable is an argument of an opaque term.
    slots: Vec<Slot>,
    /// The ends of the range that comparisons give the variable.
    ends: Vec<Term>,
}

struct Slot {
    term: Term,
    position: usize,
}

impl Universal {
    pub fn new(quantifier: Term, sort: Sort, age: Age) -> Self {
        let variable = Term::from(names::placeholder(0, sort));
        let (mut slots, mut ends) = (Vec::new(), Vec::new());
        for term in Term::subterms([quantifier.open(variable)]) {
            match (term.op(), term.args()) {
                (Op::Le | Op::Eq, &[a, b]) => {
                    ends.extend(solve(variable, a, b).into_iter().chain(solve(variable, b, a)));
                }
                (Op::Lt, &[a, b]) => {
                    let next = a.plus(Term::int(1));
                    ends.extend(
                        solve(variable, next, b).into_iter().chain(solve(variable, b, next)),
                    );
                }
                (_, args) if term.is_opaque() => {
                    let solvable =
                        |&at: &usize| solve(variable, args[at], some_term(sort)).is_some();
                    slots.extend(
                        (0..args.len()).filter(solvable).map(|position| Slot { term, position }),
                    );
                }
                _ => {}
            }
        }
        Self { quantifier, age, variable, slots, ends }
    }

    /// The terms worth trying at this stage, with their ages. Each stage is less choosy.
    pub fn candidates(&self, known: &Known, stage: u32) -> Vec<(Term, Age)> {
        let sort = self.variable.sort();
        let mut found: Vec<_> =
            self.slots.iter().flat_map(|slot| self.fill(slot, known, stage == 0)).collect();
        match sort {
            Sort::Str => found.extend(known.playing(Role::Point)),
            Sort::Bool => found.extend([true, false].map(|truth| (Term::bool(truth), 0))),
            _ => {}
        }
        if stage >= 1 {
            found.extend(self.ends.iter().map(|&end| (end, 0)));
        }
        if stage >= 2 || (stage >= 1 && self.slots.is_empty()) {
            let given = known.terms().filter(|&(term, age)| age == 0 && term.sort() == sort);
            found.extend(given.take(BLIND_GUESSES));
            found.push((some_term(sort), 0));
        }
        found
    }

    /// The values of the variable that make the slot's term one that the query has.
    fn fill(&self, slot: &Slot, known: &Known, exact: bool) -> Vec<(Term, Age)> {
        let is_fixed = |arg: Term| arg.is_closed() && !mentions(arg, self.variable);
        let fixed: Vec<_> = slot.term.args().iter().map(|&arg| exact && is_fixed(arg)).collect();
        let fits = |other: &Term| {
            let mut pairs = slot.term.args().iter().zip(other.args()).zip(&fixed);
            other.op() == slot.term.op()
                && pairs.all(|((a, b), &fixed)| a.sort() == b.sort() && (!fixed || a == b))
        };
        let value = |&(other, age): &(Term, Age)| {
            let (ours, theirs) = (slot.term.args()[slot.position], other.args()[slot.position]);
            Some((solve(self.variable, ours, theirs)?, age))
        };
        let others = known.with_op(Role::Term, slot.term.op());
        others.iter().filter(|(other, _)| fits(other)).filter_map(value).collect()
    }
}

/// The value of `variable` at which `pattern` is `target`, if the pattern is the variable or its
/// negation plus something fixed.
fn solve(variable: Term, pattern: Term, target: Term) -> Option<Term> {
    let value = if pattern == variable {
        target
    } else {
        let pattern = (pattern.sort() == Sort::Int && target.sort() == Sort::Int)
            .then(|| Linear::of(pattern))?;
        let (_, sign) = pattern.parts().find(|(term, n)| *term == variable && n.bits() == 1)?;
        let gap = Linear::of(target).plus(-1, &pattern);
        Linear::of(variable).plus(sign.clone(), &gap).term()
    };
    let value = if value.sort() == Sort::Int { crate::matching::tidy(value) } else { value };
    (value.is_closed() && !mentions(value, variable)).then_some(value)
}

fn mentions(term: Term, variable: Term) -> bool {
    Term::subterms([term]).contains(&variable)
}

pub(crate) fn some_term(sort: Sort) -> Term {
    match sort {
        Sort::Unit => Term::unit(),
        Sort::Ref => Term::null(),
        Sort::Bool => Term::bool(false),
        Sort::Int => Term::int(0),
        Sort::Str | Sort::Res => Term::str(""),
        Sort::Bag => Term::empty_bag(),
        Sort::Array(element) => Term::new(Op::EmptyArray(*element), []),
    }
}
