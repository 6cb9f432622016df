//! What must hold for a goal to be false.

use logic::{Op, Sort, Term};
use rustc_hash::FxHashMap;

use crate::names;

/// A formula that, for some value of [`names::any_resource`], holds whenever `goal` does not.
///
/// A claim about multisets is a claim about every resource, so one witness serves all goals of a
/// query, where each would otherwise add a point of its own.
pub fn refutation(goal: Term) -> Term {
    !pointwise(goal, &mut FxHashMap::default())
}

fn pointwise(goal: Term, done: &mut FxHashMap<Term, Term>) -> Term {
    if let Some(&known) = done.get(&goal) {
        return known;
    }
    let at = |bag: Term| bag.count(names::any_resource());
    let claim = match (goal.op(), goal.args()) {
        (Op::And, _) => Term::all(goal.conjuncts().into_iter().map(|part| pointwise(part, done))),
        (Op::Implies, &[guard, then]) => guard.implies(pointwise(then, done)),
        (Op::Include, &[a, b]) => at(a).at_most(at(b)),
        (Op::Eq, &[a, b]) if a.sort() == Sort::Bag => at(a).equals(at(b)),
        _ => goal,
    };
    done.insert(goal, claim);
    claim
}
