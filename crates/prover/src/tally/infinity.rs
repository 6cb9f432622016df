//! What `use infinity` changes.
//!
//! Each `inf` is read as some huge number, one for this unknown and another for that. Sums, minima
//! and maxima of such numbers are huge exactly where they should be `inf`, so a `<=` or an `==` that
//! holds of the forms holds of the terms. The converse fails: `x + 1 <= x` may be true. So a fact is
//! learnt only if one side is finite, or if the huge number of a variable can be picked to fit it.

use logic::{Int, Op, Term, Var};
use rustc_hash::FxHashMap;

use super::form::{Atom, Form, Measure, Range, Symbol};
use super::scopes::Scope;
use super::{Tally, likeliest};

#[derive(Default)]
pub struct Infinity {
    /// Where each unknown is not `inf`.
    finite: FxHashMap<Atom, Vec<Scope>>,
    /// The upper and the lower limits that the huge number of each variable is picked to meet.
    limits: FxHashMap<Var, [Vec<Limit>; 2]>,
    /// One more than the number of the last variable in each term.
    ages: FxHashMap<Term, usize>,
}

/// That some measure of a variable lies above or below a form, whose huge parts are earlier.
struct Limit {
    measure: Measure,
    form: Form,
}

impl Limit {
    /// Whether a variable can be above this and below `upper`, whatever the unknowns are.
    fn leaves_room(&self, upper: &Self) -> bool {
        let above = match (self.measure, upper.measure) {
            (Measure::Whole | Measure::At(_), same) if same == self.measure => {
                Some(upper.form.clone())
            }
            (at @ Measure::At(_), Measure::Whole) => upper.form.measured(at),
            _ => None,
        };
        above.and_then(|it| it.plus(-1, &self.form)).is_some_and(|it| it.is_plainly_at_least_zero())
    }
}

impl Infinity {
    fn age(&mut self, term: Term) -> usize {
        if let Some(&known) = self.ages.get(&term) {
            return known;
        }
        let own = term.as_var().map_or(0, |var| var.id.saturating_add(1));
        let age = term.args().iter().fold(own, |age, &arg| age.max(self.age(arg)));
        self.ages.insert(term, age);
        age
    }
}

impl Tally {
    /// How far out from `scope` it is known that `atom` is not `inf`, at any resource.
    fn finite_atom(&self, atom: Atom, scope: Scope) -> Option<Scope> {
        let (Some(infinity), Symbol::Unknown(_, Range::Integers | Range::Multisets)) =
            (&self.infinity, atom.symbol)
        else {
            return Some(Scope::EVERYWHERE);
        };
        let places = Self::shelves(atom).filter_map(|(shelf, _)| infinity.finite.get(&shelf));
        places.flat_map(|all| likeliest(all)).copied().find(|&at| self.scopes.encloses(at, scope))
    }

    pub(super) fn finite(&mut self, term: Term, scope: Scope) -> Option<Scope> {
        if self.infinity.is_none() {
            return Some(Scope::EVERYWHERE);
        }
        let form = self.value(term, scope);
        let mut atoms = form.parts().iter().map(|part| self.finite_atom(part.0, scope));
        atoms.try_fold(form.scope, |inner, other| Some(inner.max(other?)))
    }

    pub(super) fn either_is_finite(&mut self, sides: [Term; 2], scope: Scope) -> bool {
        sides.into_iter().any(|side| self.finite(side, scope).is_some())
    }

    /// The parts of `form` that may be huge, unless one is taken away and so may cancel another.
    fn huge_parts(&self, form: &Form, scope: Scope) -> Option<Vec<(Atom, i64)>> {
        let huge = form.parts().iter().filter(|part| self.finite_atom(part.0, scope).is_none());
        huge.map(|&part| (part.1 > 0).then_some(part)).collect()
    }

    pub(super) fn learn_finite(&mut self, form: &Form, scope: Scope) {
        let parts = self.infinity.as_ref().and_then(|_| self.huge_parts(form, scope));
        if let Some((infinity, parts)) = self.infinity.as_mut().zip(parts) {
            parts.iter().for_each(|part| infinity.finite.entry(part.0).or_default().push(scope));
        }
    }

    /// `term` is finite in `scope` if each of these forms is in its own.
    pub(super) fn inherit_finiteness(&mut self, term: Term, forms: &[(Form, Scope)], scope: Scope) {
        let is_finite = |(form, at): &(Form, Scope)| self.huge_parts(form, *at) == Some(Vec::new());
        if self.infinity.is_some() && forms.iter().all(is_finite) {
            let name = self.unknown(term);
            self.learn_finite(&name, scope);
        }
    }

    /// How far out `term` is known to do no arithmetic on `inf` that has no value.
    pub(super) fn has_finite_operands(&mut self, term: Term, scope: Scope) -> Option<Scope> {
        let mut operands = term.finite_operands().iter().map(|&it| self.finite(it, scope));
        let home = operands.try_fold(Scope::EVERYWHERE, |inner, other| Some(inner.max(other?)))?;
        let gives_finite = matches!(term.op(), Op::Mul | Op::Div | Op::Mod | Op::Const(_));
        if self.infinity.is_some()
            && gives_finite
            && !is_inf(term)
            && term.domain().is_none_or(|domain| self.holds(domain, scope))
        {
            let name = self.unknown(term);
            self.learn_finite(&name, if term.args().is_empty() { home } else { scope });
        }
        Some(home)
    }

    /// Given that `lower` is at most `upper`: whether that may be said of their forms.
    pub(super) fn carries_over(&mut self, sides @ [lower, upper]: [Term; 2], scope: Scope) -> bool {
        if self.infinity.is_some() && self.finite(upper, scope).is_some() {
            let lower = self.value(lower, scope);
            self.learn_finite(&lower, scope);
            return true;
        }
        self.finite(lower, scope).is_some()
            || (!is_inf(upper)
                && [1, 0].into_iter().any(|own| self.limit(sides, own, scope).is_some()))
    }

    /// Holds a variable to the comparison, if it alone can make its `own` side huge. All else must
    /// be earlier, so that no pick rests on itself, and its other limits must leave room.
    fn limit(&mut self, sides: [Term; 2], own: usize, scope: Scope) -> Option<()> {
        let [ours, theirs] = [own, 1 - own].map(|side| self.value(sides[side], scope));
        let [(atom, 1)] = self.huge_parts(&ours, scope)?[..] else { return None };
        let var = self.term(atom.symbol)?.as_var()?;
        let others = self.huge_parts(&theirs, scope)?.into_iter();
        let others: Vec<_> = others.map(|part| self.term(part.0.symbol)).collect::<Option<_>>()?;
        let form = theirs.plus(-1, &ours)?.plus(1, &Form::alone(atom))?;
        let (new, infinity) = (Limit { measure: atom.measure, form }, self.infinity.as_mut()?);
        let is_last = others.into_iter().all(|other| infinity.age(other) <= var.id);
        let [uppers, lowers] = infinity.limits.entry(var).or_default();
        self.work = self.work.checked_sub(uppers.len() + lowers.len())?;
        let has_room = match own {
            0 => new.measure != Measure::Size && lowers.iter().all(|it| it.leaves_room(&new)),
            _ => uppers.iter().all(|it| new.leaves_room(it)),
        };
        (is_last && has_room).then(|| [uppers, lowers][own].push(new))
    }
}

pub fn is_inf(term: Term) -> bool {
    term.as_int() == Some(&Int::Inf)
}
