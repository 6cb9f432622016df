//! Equations and inequalities between forms. Each is filed under its latest unknown, and used
//! only to get rid of that one, so that every step leads back towards the start of the function.

use super::form::{Atom, Form, Measure, Symbol};
use super::scopes::Scope;
use super::{Tally, likeliest};

/// How many of the latest bounds on one atom are tried, beside the first.
const MOST_CHOICES: usize = 8;
/// How many unknowns may be given up to find what two branches have in common.
const MOST_GIVEN_UP: usize = 32;

/// What one search for a chain of bounds may do.
pub struct Chase {
    pub steps: usize,
    /// Whether a shortcut may lead past the next unknown of the form, which is then left to be
    /// bounded on its own. That goes astray where the two lie on one chain.
    pub overshoots: bool,
}

impl Tally {
    pub(super) fn learn_zero(&mut self, zero: Form, scope: Scope) {
        let Some(zero) = self.solved(zero, scope) else { return };
        // Only an equation for a whole multiset also gives its size and its counts.
        let multiset = zero.parts().iter().copied().rfind(|part| part.0.is_multiset());
        match multiset.or(zero.top()) {
            Some((atom, sign @ (1 | -1))) if atom.is_unknown() => {
                let equation = zero.times(sign).map(|it| it.within(scope));
                self.equations.entry(atom).or_default().extend(equation);
                // What bounded the atom now bounds what it is equal to.
                for bound in self.bounds_of(atom.symbol, scope) {
                    self.learn_at_least_zero(bound, scope);
                }
            }
            _ => {
                for bound in zero.times(-1).into_iter().chain([zero]) {
                    self.learn_at_least_zero(bound, scope);
                }
            }
        }
    }

    fn bounds_of(&self, symbol: Symbol, scope: Scope) -> Vec<Form> {
        let all = self.bounds.range(Atom::whole(symbol)..).take_while(|it| it.0.symbol == symbol);
        all.flat_map(|(_, bounds)| self.visible(bounds, scope).take(MOST_CHOICES))
            .cloned()
            .collect()
    }

    pub(super) fn learn_at_least_zero(&mut self, bound: Form, scope: Scope) {
        let Some(bound) = self.solved(bound, scope) else { return };
        let Some((top, _)) = bound.top() else {
            if bound.constant < 0 {
                self.scopes.kill(scope);
            }
            return;
        };
        // The latest bound on the next unknown was shortened like this in its turn. So a chain of
        // any length takes one step to follow.
        let next = bound.parts().iter().rev().nth(1).filter(|part| part.0.is_unknown());
        let shortcut = next.and_then(|&(atom, weight)| {
            bound.without(atom, self.choices(atom, -weight, scope).first()?)
        });
        let bounds = [bound].into_iter().chain(shortcut);
        self.bounds.entry(top).or_default().extend(bounds.map(|it| it.within(scope)));
    }

    /// Some of `forms` that hold in `scope`, latest first.
    pub(super) fn visible<'a>(
        &'a self,
        forms: &'a [Form],
        scope: Scope,
    ) -> impl DoubleEndedIterator<Item = &'a Form> {
        likeliest(forms).filter(move |form| self.scopes.encloses(form.scope, scope))
    }

    /// The atoms under which facts about `atom` are filed: what holds of a whole multiset holds of
    /// its size and of each count, and what holds of an integer holds of so many of a resource.
    pub(super) fn shelves(atom: Atom) -> impl Iterator<Item = (Atom, Option<Measure>)> {
        let whole = (Atom::whole(atom.symbol), Some(atom.measure));
        [(atom, None)].into_iter().chain((atom.measure != Measure::Whole).then_some(whole))
    }

    /// `form` without the unknowns that an equation gives.
    pub(super) fn solved(&mut self, mut form: Form, scope: Scope) -> Option<Form> {
        let mut end = form.parts().len();
        while let Some(&(atom, _)) = form.parts()[..end].last().filter(|it| it.0.is_unknown()) {
            let equation = Self::shelves(atom).find_map(|(shelf, measure)| {
                read(self.visible(self.equations.get(&shelf)?, scope).next()?, measure)
            });
            if let Some(equation) = equation {
                form = form.without(atom, &equation)?;
                self.spend(form.parts().len()).then_some(())?;
            }
            end = form.parts().partition_point(|part| part.0 < atom);
        }
        Some(form)
    }

    /// Forms that are at least 0, and have `atom` on top with the sign of `weight`.
    fn choices(&self, atom: Atom, weight: i64, scope: Scope) -> Vec<Form> {
        let mut choices = Vec::new();
        for (shelf, measure) in Self::shelves(atom) {
            let bounds = self.bounds.get(&shelf).map_or(&[][..], Vec::as_slice);
            let has_sign = |bound: &&Form| bound.weight(shelf).signum() == weight.signum();
            let mut fitting = self.visible(bounds, scope).filter(has_sign);
            let latest: Vec<_> = fitting.by_ref().take(MOST_CHOICES).collect();
            let all = latest.into_iter().chain(fitting.next_back());
            choices.extend(all.filter_map(|bound| read(bound, measure)));
        }
        choices
    }

    /// Takes known bounds from `form`, at most `depth` in a row, until what is left is plain.
    pub(super) fn is_at_least_zero(
        &mut self,
        form: &Form,
        scope: Scope,
        depth: usize,
        chase: &mut Chase,
    ) -> bool {
        if chase.steps == 0 || !self.spend(1 + form.parts().len()) {
            return false;
        }
        chase.steps -= 1;
        let Some(form) = self.solved(form.clone(), scope) else { return false };
        if form.is_plainly_at_least_zero() {
            return true;
        }
        let Some((atom, weight)) = form.top().filter(|top| top.0.is_unknown() && depth > 0) else {
            return false;
        };
        let mut choices = self.choices(atom, weight, scope);
        choices.extend((weight > 0 && atom.is_never_negative()).then(|| Form::alone(atom)));
        if weight < 0 && matches!(atom.measure, Measure::At(_)) {
            let size = Form::alone(Atom { measure: Measure::Size, ..atom });
            choices.extend(size.plus(-1, &Form::alone(atom)));
        }
        let mut rests: Vec<_> = choices.iter().filter_map(|it| form.without(atom, it)).collect();
        let next = form.parts().iter().rev().nth(1).filter(|part| part.0.is_unknown()).copied();
        rests.retain(|rest| chase.overshoots || next.is_none() || rest.top() != next);
        rests.sort_by_key(|rest| rest.parts().len());
        rests.iter().any(|rest| self.is_at_least_zero(rest, scope, depth - 1, chase))
    }

    /// A form that is at most each of the two in that one's scope.
    pub(super) fn below_both(&mut self, mut sides: [(Form, Scope); 2]) -> Option<Form> {
        for _ in 0..MOST_GIVEN_UP {
            let gap = sides[0].0.plus(-1, &sides[1].0)?;
            let Some((atom, _)) = gap.top().filter(|top| top.0.is_unknown()) else { break };
            let lower = |at: usize| Some((at, self.lowered(&sides[at].0, atom, sides[at].1)?));
            let Some((at, form)) = (0..2).find_map(lower) else { break };
            sides[at].0 = form;
        }
        for [(low, _), (high, scope)] in [[0, 1], [1, 0]].map(|it| it.map(|at| &sides[at])) {
            let gap = high.plus(-1, low)?;
            let is_elements =
                matches!(gap.top(), Some((Atom { symbol: Symbol::Remainder(_), .. }, _)));
            if is_elements && self.is_near_at_least_zero(&gap, *scope) {
                return Some(low.clone());
            }
        }
        let [(first, _), (second, _)] = sides;
        second.plus(1, &first.plus(-1, &second)?.negative_part()?)
    }

    /// A form without `atom` that is at most `form`.
    fn lowered(&mut self, form: &Form, atom: Atom, scope: Scope) -> Option<Form> {
        let choices = self.choices(atom, form.weight(atom), scope);
        // The earliest says most of how the branch differs; later ones are mostly its shortcuts.
        let bound = choices.iter().rfind(|bound| bound.weight(atom).abs() == 1)?;
        self.solved(form.without(atom, bound)?, scope)
    }
}

fn read(form: &Form, measure: Option<Measure>) -> Option<Form> {
    measure.map_or_else(|| Some(form.clone()), |measure| form.measured(measure))
}
