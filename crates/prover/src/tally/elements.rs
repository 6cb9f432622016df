//! Elements that are taken out of `bagof(a)` one by one.
//!
//! `{a[i]: 1}` is read as the difference between what is left of `bagof(a)` before and after `a[i]`
//! is taken. So the sum of many elements has two parts, and lies plainly within the whole.

use logic::{Op, Term};
use rustc_hash::FxHashMap;

use super::Tally;
use super::form::{Atom, Form, Measure, Symbol};
use super::scopes::Scope;

type Unknowns = Vec<(Atom, i64)>;

#[derive(Default)]
pub struct Elements {
    made: u32,
    /// `bagof(a)`, for each `a` of which it has come up.
    wholes: FxHashMap<Term, Form>,
    /// By the array, and the unknowns in the index.
    piles: FxHashMap<(Term, Unknowns), Pile>,
}

/// Indexes that differ in their constants alone, and so name different places. One that lies
/// outside the array takes nothing.
struct Pile {
    left: Form,
    /// What was left before and after each, by its constant.
    taken: FxHashMap<i64, [Form; 2]>,
}

impl Elements {
    pub fn are_taken(&self) -> bool {
        !self.piles.is_empty()
    }

    pub fn whole(&mut self, array: Term) -> Form {
        self.wholes.entry(array).or_insert_with(|| remainder(&mut self.made)).clone()
    }

    /// What is left before and after `array[index]` is taken, and whether that is news.
    fn take(&mut self, array: Term, index: &Form) -> ([Form; 2], bool) {
        let left = self.whole(array);
        let pile = self.piles.entry((array, index.parts().into()));
        let Pile { left, taken } = pile.or_insert(Pile { left, taken: FxHashMap::default() });
        let is_new = !taken.contains_key(&index.constant);
        let step = taken.entry(index.constant).or_insert_with(|| {
            let after = remainder(&mut self.made);
            [std::mem::replace(left, after.clone()), after]
        });
        (step.clone(), is_new)
    }
}

fn remainder(made: &mut u32) -> Form {
    *made += 1;
    Form::of(Symbol::Remainder(*made))
}

impl Tally {
    /// `{resource: 1}`, if that is an element of an array whose `bagof` has come up.
    pub(super) fn element(&mut self, resource: Term, scope: Scope) -> Option<Form> {
        let (Op::Read, &[array, index]) = (resource.op(), resource.args()) else { return None };
        let has_whole = self.elements.as_ref()?.wholes.contains_key(&array);
        if !has_whole || !self.holds(resource.domain()?, scope) {
            return None;
        }
        let index = self.value(index, scope);
        let ([before, after], is_new) = self.elements.as_mut()?.take(array, &index);
        let (single, one) = (before.plus(-1, &after)?, Form::number(1));
        if is_new {
            self.learn_at_least_zero(single.clone(), Scope::EVERYWHERE);
        }
        let here = Measure::At(self.point(resource));
        self.learn_at_least_zero(before.measured(here)?.plus(-1, &one)?, scope);
        for measure in [here, Measure::Size] {
            self.learn_zero(single.measured(measure)?.plus(-1, &one)?, scope);
        }
        Some(single.within(scope))
    }
}
