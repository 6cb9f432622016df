//! What must hold for a goal to be false.

use logic::{Op, Sort, Term};

use crate::names;

/// A formula that, for some value of [`names::any_resource`], holds whenever `goal` does not.
///
/// A claim about multisets is a claim about every resource, so one witness serves all goals of a
/// query, where each would otherwise add a point of its own.
pub fn refutation(goal: Term) -> Term {
    !pointwise(goal)
}

fn pointwise(goal: Term) -> Term {
    let at = |bag: Term| bag.count(names::any_resource());
    match (goal.op(), goal.args()) {
        (Op::And, _) => Term::all(goal.conjuncts().into_iter().map(pointwise)),
        (Op::Implies, &[guard, then]) => guard.implies(pointwise(then)),
        (Op::Include, &[a, b]) => at(a).at_most(at(b)),
        (Op::Eq, &[a, b]) if a.sort() == Sort::Bag => at(a).equals(at(b)),
        _ => goal,
    }
}
