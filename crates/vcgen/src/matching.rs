//! Finds the instances of an axiom that one of its triggers asks for.

use logic::{Int, Linear, Op, Sort, Term};
use theories::{Axiom, Filter, Premise, Role, Trigger};

use crate::Reason;
use crate::ground::Pending;
use crate::known::{Age, GIVEN_AGE, Known, shelf};
use crate::quantifiers::some_term;

/// A trigger, and how far it has read the known terms.
pub(crate) struct Matcher {
    pub axiom: &'static Axiom,
    pub trigger: &'static Trigger,
    /// For each premise, how many terms of its shelf it has been tried with.
    tried: Vec<usize>,
}

#[derive(Clone)]
struct Partial {
    args: Vec<Option<Term>>,
    any: Option<Sort>,
    age: Age,
    about: Option<Term>,
}

impl Matcher {
    pub fn new(axiom: &'static Axiom, trigger: &'static Trigger) -> Self {
        Self { axiom, trigger, tried: vec![0; trigger.premises.len()] }
    }

    /// The instances that use a term which is new since the last call,
    /// until there are more than `most`.
    pub fn fresh(&mut self, known: &Known, most: usize) -> Vec<Pending> {
        let premises = &self.trigger.premises;
        let shelves: Vec<_> = premises.iter().map(|p| known.on(shelf(p.role, p.pattern))).collect();
        let mut found = Vec::new();
        // Each combination is met once: at its first premise that has a new term.
        for first_new in (0..premises.len()).filter(|&at| self.tried[at] < shelves[at].len()) {
            let choices: Vec<_> = (0..premises.len())
                .map(|at| match at.cmp(&first_new) {
                    std::cmp::Ordering::Less => &shelves[at][..self.tried[at]],
                    std::cmp::Ordering::Equal => &shelves[at][self.tried[at]..],
                    std::cmp::Ordering::Greater => shelves[at],
                })
                .collect();
            if choices.iter().all(|choice| !choice.is_empty()) {
                let start = Partial {
                    args: vec![None; self.axiom.params.len()],
                    any: None,
                    age: 0,
                    about: None,
                };
                join(premises, &choices, &start, &mut |whole| {
                    found.extend(self.complete(whole, known));
                    found.len() <= most
                });
            }
        }
        self.tried = shelves.iter().map(|shelf| shelf.len()).collect();
        found
    }

    fn complete(&self, matched: &Partial, known: &Known) -> Option<Pending> {
        let mut args = matched.args.clone();
        let passes = |filter: &Filter| match *filter {
            Filter::Plain(a) => args[a].is_some_and(is_plain),
            Filter::Ordered(a, b) => {
                args[a].and_then(|a| known.rank(a)) < args[b].and_then(|b| known.rank(b))
            }
        };
        if !self.trigger.filters.iter().all(passes) {
            return None;
        }
        for &(param, value) in &self.trigger.bindings {
            args[param] = Some(tidy(value.substitute(|var| args[var.id])));
        }
        // A parameter that only the trigger mentions must not tell instances apart.
        let kept = |id: usize| args[id].filter(|_| self.axiom.uses(id));
        let args = (self.axiom.params.iter().enumerate())
            .map(|(id, &sort)| kept(id).unwrap_or_else(|| some_term(sort)));
        let reason = Reason::Axiom(self.axiom, args.collect());
        Some(Pending { reason, age: matched.age + self.trigger.cost, about: matched.about })
    }
}

fn is_plain(term: Term) -> bool {
    use Op::*;
    match term.op() {
        // With a negative count it is some unknown multiset.
        Single => term.args()[1].as_int().is_none_or(Int::is_negative),
        op => !matches!(op, Slice | Write | EmptyBag | Sum | Union | BagOf | Prefix),
    }
}

/// Visits each way to match all `premises`, for as long as `visit` says to go on.
fn join(
    premises: &[Premise],
    choices: &[&[(Term, Age)]],
    so_far: &Partial,
    visit: &mut impl FnMut(&Partial) -> bool,
) -> bool {
    let Some((premise, later)) = premises.split_first() else { return visit(so_far) };
    let mut next = so_far.clone();
    choices[0].iter().filter(|(_, age)| *age <= GIVEN_AGE || !premise.given).all(|&(term, age)| {
        next.args.copy_from_slice(&so_far.args);
        (next.any, next.age) = (so_far.any, so_far.age.max(age));
        // Literals and regions are as good at any age.
        if matches!(premise.role, Role::Literal | Role::Region) {
            next.age = so_far.age;
        }
        if matches!(premise.role, Role::Holds | Role::Fails) {
            next.about = Some(term);
        }
        !next.unify(premise.pattern, term) || join(later, &choices[1..], &next, visit)
    })
}

impl Partial {
    fn unify(&mut self, pattern: Term, term: Term) -> bool {
        match pattern.as_var() {
            Some(var) => {
                theories::sort_fits(var.sort, term.sort(), &mut self.any)
                    && *self.args[var.id].get_or_insert(term) == term
            }
            None => {
                pattern.op() == term.op()
                    && pattern.args().iter().zip(term.args()).all(|(&p, &t)| self.unify(p, t))
            }
        }
    }
}

/// One spelling for an index, so that going into a slice and out again makes no new term.
/// The axioms guard on the equation that this stands for, so it need not be right.
pub(crate) fn tidy(index: Term) -> Term {
    let slice_length = |term: Term| match (term.op(), term.args()) {
        (Op::Len, &[slice]) if *slice.op() == Op::Slice => {
            Some(slice.args()[2].minus(slice.args()[1]))
        }
        _ => None,
    };
    Linear::of(slice_length(index).unwrap_or(index)).term()
}

/// Whether the guard of an instance compares a sum with itself the wrong way, as `i + 1 <= i` does.
pub(crate) fn is_idle(instance: Term) -> bool {
    let impossible = |guard: Term| match (guard.op(), guard.args()) {
        (op @ (Op::Le | Op::Lt), &[a, b]) if a.as_const().is_none() && b.as_const().is_none() => {
            let gap = Linear::of(b).plus(-1, &Linear::of(a));
            gap.as_constant().is_some_and(|gap| *gap < i32::from(*op == Op::Lt).into())
        }
        _ => false,
    };
    *instance.op() == Op::Implies && instance.args()[0].conjuncts().into_iter().any(impossible)
}
