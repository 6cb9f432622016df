//! What is known of an `if`, a `min` or a `max`.

use logic::{Op, Term};
use proof::Literal;
use proof::rules::{at_most, equal};

use super::bounds::Remainder;
use super::form::{Atom, Form};
use super::rows::RowId;
use super::{Held, Ledger, Scope};

/// How many atoms may be given up to find what two branches have in common.
const MOST_GIVEN_UP: usize = 32;

impl Ledger {
    /// That an `if` equals one of its branches, where its test is known.
    pub(super) fn branch(&mut self, term: Term, at: Scope) -> Option<RowId> {
        let (Op::Ite, &[test, a, b]) = (term.op(), term.args()) else { return None };
        // Its equation is filed instead, or a chain of sums would be followed anew each time.
        (!self.is_capped(term)).then_some(())?;
        let test = Literal::from(test);
        let outcome = self.known(test, at).or_else(|| self.known(!test, at))?;
        let number = usize::from(outcome.literal != test);
        let held = self.by_definition(equal(term, [a, b][number]), &[outcome], term, number)?;
        self.given(held)
    }

    /// Learns what holds of such a term whichever way it goes.
    pub(super) fn choice(&mut self, atom: Atom, at: Scope) -> Option<()> {
        let term = self.atoms.term(atom);
        match (term.op(), term.args()) {
            _ if self.is_capped(term) => self.capped(term, at),
            (Op::Min, &[a, b]) => self.extreme(term, [a, b], 1, at),
            (Op::Max, &[a, b]) => self.extreme(term, [b, a], -1, at),
            (Op::Ite, &[test, ..]) if term == indicator(test) => self.decide(test, at).map(drop),
            // `{c: 3}` is three times `{c: 1}`, at any resource.
            (Op::Ite, &[test, n, zero]) if n.as_finite().is_some() && zero == Term::int(0) => {
                let multiple = self.form(Term::new(Op::Mul, [n, indicator(test)]))?;
                self.join(atom, Form::alone(atom).plus(-1, &multiple)?, test, at)
            }
            (Op::Ite, &[test, ..]) => {
                self.finite_choice(term, at);
                self.join(atom, Form::alone(atom), test, at)
            }
            _ => None,
        }
    }

    /// That an indicator is at least 0, or else at most 1.
    pub(super) fn limit_of_indicator(&mut self, term: Term, is_lower: bool) -> Option<Held> {
        let [zero, one] = [0, 1].map(Term::int);
        (term.args()[1..] == [one, zero]).then_some(())?;
        let (limit, sign) =
            if is_lower { (at_most(zero, term), -1) } else { (at_most(term, one), 1) };
        self.on_each_branch(term, limit, sign, [None, None], &[])
    }

    /// A comparison whose denial is absurd beside `sign` times the equation of either branch, and
    /// at most one more literal for each.
    fn on_each_branch(
        &mut self,
        term: Term,
        goal: Literal,
        sign: i64,
        more: [Option<Literal>; 2],
        premises: &[Held],
    ) -> Option<Held> {
        let mut clauses = Vec::new();
        for (number, more) in more.into_iter().enumerate() {
            let equation = proof::rules::definition(term, number).ok()?[1];
            let sum = [(1, !goal), (sign, equation)].into_iter().chain(more.map(|it| (1, it)));
            clauses.extend([self.steps.definition(term, number)?, self.steps.sum(sum)]);
        }
        self.infer(goal, premises, clauses)
    }

    /// A `min`, or with `sign` -1 a `max`, which is the first of `sides` if its test holds.
    fn extreme(&mut self, term: Term, sides: [Term; 2], sign: i64, at: Scope) -> Option<()> {
        let beyond = |a, b| if sign > 0 { at_most(a, b) } else { at_most(b, a) };
        let test = beyond(sides[0], sides[1]);
        let mut bounds = Vec::new();
        for (own, more) in [(1, [Some(test), None]), (0, [None, Some(!test)])] {
            let side = sides[own];
            let bound = self.on_each_branch(term, beyond(term, side), sign, more, &[])?;
            if let Some(wins) = self.holds(beyond(side, sides[1 - own]), at) {
                let more = more.map(|it| it.and(Some(wins.literal)));
                let reached =
                    self.on_each_branch(term, beyond(side, term), -sign, more, &[wins])?;
                let equation = equal(term, side);
                let equation = self.by_definition(equation, &[bound, reached], equation.atom, 0)?;
                let row = self.given(equation)?;
                return self.file(row, at);
            }
            bounds.push(self.given(bound)?);
        }
        bounds.into_iter().try_for_each(|row| self.file(row, at))
    }

    fn decide(&mut self, test: Term, at: Scope) -> Option<Held> {
        self.holds(test.into(), at).or_else(|| self.holds(!Literal::from(test), at))
    }

    /// Reads `form` on both branches of its top `atom`, and keeps what they have in common.
    fn join(&mut self, atom: Atom, form: Form, guard: Term, at: Scope) -> Option<()> {
        let (outer, test) = match (guard.op(), guard.args()) {
            (Op::And, &[outer, test]) => (self.scope(outer)?, test),
            _ => (Scope::EVERYWHERE, guard),
        };
        let is_around = self.scopes.encloses(outer, at);
        let (outer, test) = if is_around { (outer, test) } else { (Scope::EVERYWHERE, guard) };
        self.bounds.met.entry(atom).or_default().push(outer);
        if let Some(outcome) = self.decide(test, outer) {
            return self.settle(guard, outer, outcome);
        }
        let scopes = [self.narrowed(outer, test)?, self.narrowed(outer, !test)?];
        let failure = self.known(!Literal::from(test), scopes[1])?;
        self.settle(guard, outer, failure)?;
        for sign in [1, -1] {
            let form = form.times(sign)?;
            let mut sides = [Remainder::from(form.clone()), Remainder::from(form.clone())];
            (0..2).try_for_each(|side| self.solve(&mut sides[side], scopes[side]))?;
            let is_equation = sides[0].form == sides[1].form;
            let Some(common) = self.below_both(&mut sides, scopes) else { continue };
            let form = form.plus(-1, &common)?;
            let cases = sides.map(|side| self.summed(form.clone(), is_equation, side.taken));
            let row = self.joined(outer, test, cases);
            self.file(row, outer)?;
            if is_equation {
                break;
            }
        }
        Some(())
    }

    /// Notes whether `guard` holds in `outer`, given the `outcome` of its last test.
    fn settle(&mut self, guard: Term, outer: Scope, outcome: Held) -> Option<()> {
        let whole = Literal::from(guard);
        let held = match guard.args().last() {
            _ if outcome.literal.atom == whole.atom => outcome,
            Some(&test) if outcome.literal == test.into() => {
                self.by_definition(whole, &[self.scopes.guard(outer), outcome], guard, 0)?
            }
            _ => self.by_definition(!whole, &[outcome], guard, 2)?,
        };
        self.note(held);
        Some(())
    }

    /// A form that is at most each of the two in that one's scope. Their multiples then show it.
    fn below_both(&mut self, sides: &mut [Remainder; 2], scopes: [Scope; 2]) -> Option<Form> {
        for _ in 0..MOST_GIVEN_UP {
            let gap = sides[0].form.plus(-1, &sides[1].form)?;
            let Some((atom, _)) = gap.top() else { break };
            let lower = |at: usize| Some((at, self.lowered(sides[at].clone(), atom, scopes[at])?));
            let Some((at, side)) = (0..2).find_map(lower) else { break };
            sides[at] = side;
        }
        let gap = sides[0].form.plus(-1, &sides[1].form)?;
        let parts = gap.parts.iter().copied().filter(|part| part.1 < 0).collect();
        let common = sides[1].form.plus(1, &Form { parts, constant: gap.constant.min(0) })?;
        for side in sides {
            side.taken.extend(self.plainly(&side.form.plus(-1, &common)?)?);
        }
        Some(common)
    }

    fn lowered(&mut self, mut rest: Remainder, atom: Atom, at: Scope) -> Option<Remainder> {
        // The earliest says most of how the branch differs; later ones are mostly shortcuts.
        let bound = self.choices(atom, rest.form.weight(atom), at).pop()?;
        self.cancel(&mut rest, atom, bound)?;
        self.solve(&mut rest, at).map(|()| rest)
    }
}

/// 1 where `test` holds, and else 0.
pub fn indicator(test: Term) -> Term {
    Term::new(Op::Ite, [test, Term::int(1), Term::int(0)])
}
