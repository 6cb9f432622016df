//! The forms of integer and multiset terms.

use logic::{Op, Sort, Term};

use super::Tally;
use super::form::{Form, Measure, Point, Range, Symbol};
use super::infinity::is_inf;
use super::scopes::Scope;

/// A longer sum gets a name, so that adding to it stays cheap.
const MOST_PARTS: usize = 512;

impl Tally {
    /// A form that equals `term` in `scope`, and says how far out it does.
    pub(super) fn value(&mut self, term: Term, scope: Scope) -> Form {
        let known = self.values.get(&term).and_then(|forms| self.visible(forms, scope).next());
        if let Some(known) = known.cloned() {
            // Equations may have come since.
            return self.solved(known.clone(), scope).unwrap_or(known);
        }
        let form = if self.spend(1) { self.worked_out(term, scope) } else { None };
        let form = form.unwrap_or_else(|| self.unknown(term));
        let mut form = self.solved(form.clone(), scope).unwrap_or(form);
        self.spend(form.parts().len());
        if form.parts().len() > MOST_PARTS {
            let home = form.scope;
            self.inherit_finiteness(term, &[(form.clone(), home)], home);
            form = self.between(term, Some(form.clone()), Some(form), home);
        }
        self.values.entry(term).or_default().push(form.clone());
        form
    }

    fn worked_out(&mut self, term: Term, scope: Scope) -> Option<Form> {
        let home = self.has_finite_operands(term, scope)?;
        Some(self.by_operator(term, scope)?.held_in(home))
    }

    fn by_operator(&mut self, term: Term, scope: Scope) -> Option<Form> {
        match (term.op(), term.args()) {
            _ if is_inf(term) => {
                let large = Form::number(i32::MAX.into());
                Some(self.between(term, Some(large), None, Scope::EVERYWHERE))
            }
            (Op::Const(_), _) => {
                i32::try_from(term.as_finite()?).ok().map(|n| Form::number(n.into()))
            }
            (Op::EmptyBag, _) => Some(Form::default()),
            (Op::BagOf, &[array]) => Some(self.elements.as_mut()?.whole(array)),
            (Op::Add | Op::Sum, &[a, b]) => self.value(a, scope).plus(1, &self.value(b, scope)),
            (Op::Sub, &[a, b]) => self.value(a, scope).plus(-1, &self.value(b, scope)),
            (Op::Neg, &[a]) => self.value(a, scope).times(-1),
            (Op::Mul, &[a, b]) => self.product(a, b, scope),
            (Op::Min | Op::Inter, &[a, b]) => Some(self.least(term, a, b, scope)),
            (Op::Diff, &[a, b]) => {
                let common = Term::new(Op::Inter, [a, b]);
                let (whole, home) = (self.value(a, scope), self.finite(common, scope)?);
                Some(whole.plus(-1, &self.value(common, scope))?.held_in(home))
            }
            (Op::Max | Op::Union, &[a, b]) => {
                let least =
                    Term::new(if a.sort() == Sort::Bag { Op::Inter } else { Op::Min }, [a, b]);
                let sum = self.value(a, scope).plus(1, &self.value(b, scope))?;
                sum.plus(-1, &self.value(least, scope))
            }
            (Op::Single, &[resource, count]) => self.single(term, resource, count, scope),
            (Op::Count, &[bag, resource]) => {
                self.element(resource, scope);
                self.value(bag, scope).measured(Measure::At(self.point(resource)))
            }
            (Op::Rest, &[bag, region]) if *region.op() == Op::EmptyBag => {
                self.value(bag, scope).measured(Measure::Size)
            }
            (Op::Len, &[array]) => self.length(array, scope),
            (Op::Ite, &[test, then, otherwise]) => self.join(term, test, [then, otherwise], scope),
            _ => None,
        }
    }

    fn id(&mut self, term: Term) -> u32 {
        u32::try_from(self.symbols.insert_full(term).0).expect("the terms fit into memory")
    }

    pub(super) fn term(&self, symbol: Symbol) -> Option<Term> {
        let Symbol::Unknown(id, _) = symbol else { return None };
        self.symbols.get_index(id as usize).copied()
    }

    pub(super) fn point(&mut self, resource: Term) -> Point {
        Point { id: self.id(resource), is_literal: resource.as_const().is_some() }
    }

    pub(super) fn unknown(&mut self, term: Term) -> Form {
        let range = match term.op() {
            _ if term.sort() == Sort::Bag => Range::Multisets,
            Op::Len => Range::Lengths,
            _ => Range::Integers,
        };
        Form::of(Symbol::Unknown(self.id(term), range))
    }

    /// `term` as an unknown, which in `scope` has these bounds.
    fn between(&mut self, term: Term, low: Option<Form>, high: Option<Form>, scope: Scope) -> Form {
        let name = self.unknown(term);
        let above = low.and_then(|low| name.plus(-1, &low));
        for bound in above.into_iter().chain(high.and_then(|high| high.plus(-1, &name))) {
            self.learn_at_least_zero(bound, scope);
        }
        name.within(scope)
    }

    fn product(&mut self, a: Term, b: Term, scope: Scope) -> Option<Form> {
        let (a, b) = (self.value(a, scope), self.value(b, scope));
        let product = a.as_number().map_or_else(|| a.times(b.as_number()?), |n| b.times(n))?;
        Some(product.within(a.scope.max(b.scope)))
    }

    fn least(&mut self, term: Term, a: Term, b: Term, scope: Scope) -> Form {
        for (lower, upper) in [(b, a), (a, b)] {
            if self.holds(lower.at_most(upper), scope) && self.either_is_finite([a, b], scope) {
                return self.value(lower, scope).within(scope);
            }
        }
        let (a, b) = (self.value(a, scope), self.value(b, scope));
        for side in [b, a] {
            self.inherit_finiteness(term, &[(side.clone(), scope)], scope);
            self.between(term, None, Some(side), scope);
        }
        self.unknown(term).within(scope)
    }

    /// With a negative count it is some unknown multiset.
    fn single(&mut self, term: Term, resource: Term, count: Term, scope: Scope) -> Option<Form> {
        let (point, times) = (self.point(resource), self.value(count, scope));
        if let Some(n @ 0..) = times.as_number() {
            let one = self.element(resource, scope).unwrap_or(Form::of(Symbol::One(point)));
            return Some(one.times(n)?.held_in(times.scope));
        }
        self.holds(Term::int(0).at_most(count), scope).then_some(())?;
        if let Some(many) = times.measured(Measure::Times(point)) {
            return Some(many.within(scope));
        }
        let name = self.unknown(term);
        for measure in [Measure::At(point), Measure::Size] {
            self.learn_zero(name.measured(measure)?.plus(-1, &times)?, scope);
        }
        Some(name.within(scope))
    }

    /// Only a write or a slice within bounds has a known length.
    fn length(&mut self, array: Term, scope: Scope) -> Option<Form> {
        let zero = Term::int(0);
        let cases = match (array.op(), array.args()) {
            (Op::Write, &[old, at, _]) => vec![
                (zero.at_most(at).and(at.below(old.length())), old.length()),
                (at.equals(old.length()), old.length().plus(Term::int(1))),
            ],
            (Op::Slice, &[whole, from, to]) => {
                let ordered = [zero.at_most(from), from.at_most(to), to.at_most(whole.length())];
                vec![(Term::all(ordered), to.minus(from))]
            }
            (Op::Ite, &[test, a, b]) => {
                return Some(self.value(test.choose(a.length(), b.length()), scope));
            }
            _ => return None,
        };
        let (_, length) = cases.into_iter().find(|&(test, _)| self.holds(test, scope))?;
        Some(self.value(length, scope).within(scope))
    }

    /// Each branch is read in its own scope, and the result holds in the scope that they divide.
    fn join(&mut self, term: Term, guard: Term, branches: [Term; 2], at: Scope) -> Option<Form> {
        let (outer, test) = match (guard.op(), guard.args()) {
            (Op::And, &[outer, test]) => (self.scope(outer), test),
            _ => (Scope::EVERYWHERE, guard),
        };
        let is_around = self.scopes.encloses(outer, at);
        let (outer, test) = if is_around { (outer, test) } else { (Scope::EVERYWHERE, guard) };
        let scopes = [self.narrowed(outer, test), self.narrowed(outer, !test)];
        if let Some(dead) = scopes.iter().position(|&scope| self.scopes.is_dead(scope)) {
            return Some(self.value(branches[1 - dead], scopes[1 - dead]).within(outer));
        }
        let [(a, then), (b, otherwise)] =
            [0, 1].map(|side| (self.value(branches[side], scopes[side]), scopes[side]));
        if a.plus(-1, &b)?.as_number() == Some(0) {
            return Some(a.within(outer));
        }
        self.inherit_finiteness(term, &[(a.clone(), then), (b.clone(), otherwise)], outer);
        let high = self.below_both([(a.times(-1)?, then), (b.times(-1)?, otherwise)]);
        let low = self.below_both([(a, then), (b, otherwise)]);
        Some(self.between(term, low, high.and_then(|high| high.times(-1)), outer))
    }
}
