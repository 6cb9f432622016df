//! What a fact teaches, and when a goal holds.

use logic::{Op, Sort, Term};

use super::bounds::Chase;
use super::form::{Atom, Form, Measure, Symbol};
use super::infinity::is_inf;
use super::scopes::Scope;
use super::{Tally, likeliest};

/// Of search, for one comparison. Each part of its form adds two.
const STEPS: usize = 24;
/// Most goals rest on no more bounds than this, and are not worth a search that may go astray.
const NEAR: usize = 2;
/// Of taking one formula apart, which may share its parts many times over.
const MOST_CONNECTIVES: usize = 2000;
const WORK_PER_LESSON: usize = 64;

/// What is left to one question.
struct Effort {
    connectives: usize,
    spare_steps: usize,
}

impl Effort {
    fn plain() -> Self {
        Self { connectives: MOST_CONNECTIVES, spare_steps: 0 }
    }
}

/// Of integers, or of multisets at each resource.
#[derive(Clone, Copy)]
struct Comparison {
    lower: Term,
    upper: Term,
    is_strict: bool,
}

impl Comparison {
    fn of(formula: Term) -> Option<Self> {
        let (lower, upper, is_strict) = match (formula.op(), formula.args()) {
            (Op::Le | Op::Include, &[a, b]) => (a, b, false),
            (Op::Lt, &[a, b]) => (a, b, true),
            (Op::Not, &[denied]) => match (denied.op(), denied.args()) {
                (Op::Le, &[a, b]) => (b, a, true),
                (Op::Lt, &[a, b]) => (b, a, false),
                _ => return None,
            },
            _ => return None,
        };
        Some(Self { lower, upper, is_strict })
    }

    fn sides(self) -> [Term; 2] {
        [self.lower, self.upper]
    }
}

impl Tally {
    pub(super) fn learn(&mut self, fact: Term, scope: Scope) {
        if self.is_known(fact, scope) || self.lessons == 0 || !self.spend(WORK_PER_LESSON) {
            return;
        }
        self.lessons -= 1;
        self.truths.entry(fact).or_default().push(scope);
        match (fact.op(), fact.args()) {
            _ if fact.as_bool() == Some(false) => self.scopes.kill(scope),
            (Op::And, parts) => parts.iter().for_each(|&part| self.learn(part, scope)),
            (Op::Implies, &[test, then]) => {
                let inner = self.narrowed(scope, test);
                self.learn(then, inner);
            }
            // This is how `&&` runs.
            (Op::Ite, &[test, then, no]) if no.as_bool() == Some(false) => {
                self.learn(test, scope);
                self.learn(then, scope);
            }
            (Op::Eq, &[a, b]) if is_summed(a) => self.learn_equation(a, b, scope),
            (Op::Not, &[equal]) if *equal.op() == Op::Eq => match *equal.args() {
                [finite, inf] | [inf, finite] if is_inf(inf) => {
                    self.learn(finite.below(inf), scope)
                }
                _ => {}
            },
            _ if let Some(comparison) = Comparison::of(fact) => {
                self.learn_comparison(comparison, scope)
            }
            _ => {}
        }
    }

    fn learn_equation(&mut self, a: Term, b: Term, scope: Scope) {
        if [[a, b], [b, a]].into_iter().all(|it| self.carries_over(it, scope)) {
            self.gap(a, b, scope).into_iter().for_each(|zero| self.learn_zero(zero, scope));
        } else {
            self.learn(a.at_most(b).and(b.at_most(a)), scope);
        }
    }

    fn learn_comparison(&mut self, fact: Comparison, scope: Scope) {
        if fact.is_strict {
            let lower = self.value(fact.lower, scope);
            self.learn_finite(&lower, scope);
        }
        if !is_inf(fact.upper)
            && (fact.is_strict || self.carries_over(fact.sides(), scope))
            && let Some(margin) = self.margin(fact, scope)
            && !self.holds_comparison(fact, scope, &mut Effort::plain())
        {
            self.learn_at_least_zero(margin, scope);
        }
    }

    fn is_known(&self, formula: Term, scope: Scope) -> bool {
        let mut places = self.truths.get(&formula).into_iter().flat_map(|all| likeliest(all));
        formula.as_bool() == Some(true) || places.any(|&at| self.scopes.encloses(at, scope))
    }

    /// Tries harder than [`Self::holds`].
    pub(super) fn proves(&mut self, goal: Term) -> bool {
        let mut effort = Effort { spare_steps: self.spare_steps / 2, ..Effort::plain() };
        self.spare_steps -= effort.spare_steps;
        let is_proved = self.holds_with(goal, Scope::EVERYWHERE, &mut effort);
        self.spare_steps += effort.spare_steps;
        is_proved
    }

    pub(super) fn holds(&mut self, claim: Term, scope: Scope) -> bool {
        self.holds_with(claim, scope, &mut Effort::plain())
    }

    fn holds_with(&mut self, claim: Term, scope: Scope, effort: &mut Effort) -> bool {
        if self.scopes.is_dead(scope) || self.is_known(claim, scope) {
            return true;
        }
        if effort.connectives == 0 || !self.spend(1) {
            return false;
        }
        effort.connectives -= 1;
        match (claim.op(), claim.args()) {
            (Op::And, parts) => parts.iter().all(|&part| self.holds_with(part, scope, effort)),
            (Op::Or, parts) => parts.iter().any(|&part| self.holds_with(part, scope, effort)),
            (Op::Implies, &[test, then]) => {
                let inner = self.narrowed(scope, test);
                self.holds_with(then, inner, effort)
            }
            (Op::Eq, &[a, b]) if is_summed(a) => {
                self.holds_with(a.at_most(b).and(b.at_most(a)), scope, effort)
            }
            (Op::Not, &[equal]) if *equal.op() == Op::Eq && equal.args()[0].sort() == Sort::Int => {
                let (a, b) = (equal.args()[0], equal.args()[1]);
                self.holds_with(b.below(a).or(a.below(b)), scope, effort)
            }
            _ => Comparison::of(claim).is_some_and(|it| self.holds_comparison(it, scope, effort)),
        }
    }

    fn holds_comparison(&mut self, claim: Comparison, scope: Scope, effort: &mut Effort) -> bool {
        if claim.is_strict && !self.either_is_finite(claim.sides(), scope) {
            return false;
        } else if is_inf(claim.upper) {
            return true;
        }
        let Some(gap) = self.margin(claim, scope) else { return false };
        if claim.lower.sort() != Sort::Bag {
            return self.shows(&gap, scope, effort);
        }
        if self.shows(&gap, scope, &mut Effort::plain()) {
            return true;
        }
        // Where the smaller side holds nothing, there is nothing to show.
        let smaller = self.value(claim.lower, scope);
        let count = |&(atom, _): &(Atom, i64)| match (atom.symbol, atom.measure) {
            (Symbol::One(point), _) | (_, Measure::Times(point)) => {
                gap.measured(Measure::At(point))
            }
            _ => None,
        };
        let at_each_point = smaller
            .parts()
            .iter()
            .rev()
            .all(|part| count(part).is_some_and(|gap| self.shows(&gap, scope, effort)));
        at_each_point || self.shows(&gap, scope, effort)
    }

    pub(super) fn is_near_at_least_zero(&mut self, gap: &Form, scope: Scope) -> bool {
        self.is_at_least_zero(gap, scope, NEAR, &mut Chase { steps: STEPS, overshoots: true })
    }

    fn shows(&mut self, gap: &Form, scope: Scope, effort: &mut Effort) -> bool {
        if self.is_near_at_least_zero(gap, scope) {
            return true;
        }
        let steps = STEPS + 2 * gap.parts().len();
        if self.is_at_least_zero(gap, scope, steps, &mut Chase { steps, overshoots: false }) {
            return true;
        }
        let mut chase = Chase { steps: steps + effort.spare_steps, overshoots: true };
        let is_shown = self.is_at_least_zero(gap, scope, chase.steps, &mut chase);
        effort.spare_steps = effort.spare_steps.min(chase.steps);
        is_shown
    }

    /// A form that is at least 0 exactly if the comparison holds of the forms.
    fn margin(&mut self, comparison: Comparison, scope: Scope) -> Option<Form> {
        let Comparison { lower, upper, is_strict } = comparison;
        self.gap(lower, upper, scope)?.plus(-1, &Form::number(is_strict.into()))
    }

    /// `upper - lower`
    fn gap(&mut self, lower: Term, upper: Term, scope: Scope) -> Option<Form> {
        let lower = self.value(lower, scope);
        self.value(upper, scope).plus(-1, &lower)
    }
}

fn is_summed(term: Term) -> bool {
    matches!(term.sort(), Sort::Int | Sort::Bag)
}
