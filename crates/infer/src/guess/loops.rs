//! Candidate invariants for one loop, and guesses at what it leaves behind.

use logic::{BigInt, Linear, Op, Sort, Term, Var};

use super::cases::{Case, replace};
use super::form::{self, ANY_SIGN, Sign, envelope, form, is_zero, minus};
use super::progress::{Clock, Fixed, Quantity, combinations};
use super::templates::{comparisons, limits, ranges, relations};

/// A loop, with every value in terms of its parameters and of what lies before it.
pub(super) struct Turns<'a> {
    pub params: &'a [Var],
    pub inits: &'a [Term],
    /// The parameters' values after a turn, case by case.
    pub next: &'a [Case],
    pub tests: &'a [Term],
    /// Numbers of the program that may bound what varies from turn to turn.
    pub rates: &'a [Term],
    /// Whether the function's contract speaks of sizes.
    pub has_sizes: bool,
    pub fixed: Fixed<'a>,
}

#[derive(Default)]
pub(super) struct Laws {
    pub invariants: Vec<Term>,
    /// For each parameter, what it may be in the end.
    pub finals: Vec<Vec<Case>>,
}

impl Turns<'_> {
    pub fn laws(&self) -> Laws {
        let mut laws = Laws { finals: vec![Vec::new(); self.params.len()], ..Laws::default() };
        let clocks = Clock::all(self.params, self.next);
        let mut plain = Quantity::all(self.params, self.next);
        let bags = self.params.iter().filter(|param| self.has_sizes && param.sort == Sort::Bag);
        plain.extend(
            bags.map(|&bag| {
                Quantity::of(Term::new(Op::Size, [bag.into()]), self.params, self.next)
            }),
        );
        let combined = combinations(&plain, self.fixed);
        let plain_ones = plain.iter().enumerate();
        for (lead, quantity) in plain_ones.chain(combined.iter().map(|(lead, sum)| (*lead, sum))) {
            self.of_quantity(quantity, &plain[lead], &clocks, &mut laws);
        }
        for clock in &clocks {
            laws.invariants.extend(self.of_clock(clock));
            let ends = clock.ends(self.tests, self.fixed);
            if !ends.is_empty() {
                laws.finals[self.position(clock.var)] =
                    ends.into_iter().map(|end| vec![end]).collect();
            }
        }
        laws.invariants.extend(self.bounds());
        laws
    }

    fn position(&self, param: Var) -> usize {
        self.params.iter().position(|&each| each == param).unwrap_or_default()
    }

    fn at_entry(&self, term: Term) -> Term {
        replace(term, self.params, self.inits)
    }

    /// It has changed by its step for each turn so far, and has enough for the turns to come.
    fn of_quantity(&self, quantity: &Quantity, lead: &Quantity, clocks: &[Clock], laws: &mut Laws) {
        let sort = quantity.sort;
        let change =
            minus(quantity.value.clone(), &form(self.at_entry(form::term(&quantity.value, sort))));
        laws.invariants.extend(relations(&change, sort, ANY_SIGN));
        if quantity.value == lead.value {
            laws.invariants.extend(self.by_cases(quantity, &change, clocks));
            laws.invariants.extend(self.by_cursors(quantity, &change, clocks));
        } else {
            laws.invariants.extend(relations(&quantity.value, sort, ANY_SIGN));
        }
        for (step, signs) in self.steps(quantity) {
            if is_zero(&step) {
                self.note_final(lead, &change, laws);
                continue;
            }
            for clock in clocks.iter().filter(|clock| quantity.value != form(clock.var.into())) {
                let (now, start) = (clock.var.into(), self.at_entry(clock.var.into()));
                let Some(so_far) = clock.total(&step, start, now, self.fixed) else { continue };
                laws.invariants.extend(relations(&minus(change.clone(), &so_far), sort, signs));
                for end in clock.ends(self.tests, self.fixed) {
                    let to_come = clock.total(&step, now, end, self.fixed).unwrap_or_default();
                    let in_the_end = quantity.value.clone().plus(1, &to_come);
                    if sort == Sort::Bag
                        && matches!(signs, [Sign::Zero, _, ..] | [Sign::AtLeastZero])
                    {
                        laws.invariants.extend(relations(
                            &in_the_end,
                            sort,
                            &[Sign::Zero, Sign::AtLeastZero],
                        ));
                    }
                    let in_all = clock.total(&step, start, end, self.fixed).unwrap_or_default();
                    self.note_final(lead, &minus(change.clone(), &in_all), laws);
                }
            }
        }
    }

    /// A change that waits for a flag, and happens once; or one that no term can multiply, in a
    /// loop of so few turns that each gets a claim of its own.
    fn by_cases(&self, quantity: &Quantity, change: &Linear, clocks: &[Clock]) -> Vec<Term> {
        const MOST_TURNS: i64 = 8;
        let (sort, mut claims) = (quantity.sort, Vec::new());
        let after = |turns: i64, step: &Linear, signs: &[Sign]| {
            form::claims(&change.clone().plus(-turns, step), sort, signs)
        };
        let [least, most] = envelope(&quantity.steps);
        let is_fixed = |step: &Linear| step.parts().all(|(part, _)| (self.fixed)(part));
        for (&flag, &init) in
            self.params.iter().zip(self.inits).filter(|(flag, _)| flag.sort == Sort::Bool)
        {
            let unmoved = Term::from(flag).equals(init);
            claims.extend(
                after(0, &least, &[Sign::Zero]).into_iter().map(|claim| unmoved.implies(claim)),
            );
            for (step, signs) in [(&least, &[Sign::AtLeastZero]), (&most, &[Sign::AtMostZero])] {
                claims.extend(after(1, step, signs).into_iter().filter(|_| is_fixed(step)));
            }
        }
        let is_whole = least.parts().any(|(part, _)| sort == Sort::Bag && *part.op() != Op::Single);
        for clock in
            clocks.iter().filter(|clock| is_whole && is_fixed(&least) && clock.step.bits() == 1)
        {
            let number = |term: Term| term.as_int()?.to_i64();
            let Some(start) = number(self.at_entry(clock.var.into())) else { continue };
            let ends = clock.ends(self.tests, self.fixed).into_iter().filter_map(number);
            for end in ends.filter(|end| end.abs_diff(start) <= MOST_TURNS.unsigned_abs()) {
                for now in start.min(end)..=start.max(end) {
                    let at = Term::from(clock.var).equals(Term::int(now));
                    claims.extend(
                        after((now - start).abs(), &least, &[Sign::Zero, Sign::AtLeastZero])
                            .into_iter()
                            .map(|claim| at.implies(claim)),
                    );
                }
            }
        }
        claims
    }

    /// Each branch moves a cursor of its own, as from the two ends of an array.
    fn by_cursors(&self, quantity: &Quantity, change: &Linear, clocks: &[Clock]) -> Vec<Term> {
        let moves = |clock: &Clock, case: &Case| case[self.position(clock.var)] != clock.var.into();
        let cursors: Vec<_> = clocks
            .iter()
            .filter(|clock| !self.next.iter().all(|case| moves(clock, case)))
            .collect();
        let so_far = |sum: Linear, clock: &&Clock| {
            let step = &quantity.steps[self.next.iter().position(|case| moves(clock, case))?];
            Some(minus(
                sum,
                &clock.total(
                    step,
                    self.at_entry(clock.var.into()),
                    clock.var.into(),
                    self.fixed,
                )?,
            ))
        };
        let whole = cursors.iter().try_fold(change.clone(), so_far).filter(|_| cursors.len() > 1);
        whole.map_or(Vec::new(), |sum| relations(&sum, quantity.sort, ANY_SIGN))
    }

    /// What a turn may add, each with how the sum of those may compare with the real change.
    /// Where turns differ, a bound is all that can hold.
    fn steps(&self, quantity: &Quantity) -> Vec<(Linear, &'static [Sign])> {
        let sort = quantity.sort;
        let [least, most] = envelope(&quantity.steps);
        if least == most && self.evened(least.clone(), sort) == [least.clone()] {
            return vec![(least, ANY_SIGN)];
        }
        let bound = |step, signs: &'static [Sign]| {
            self.evened(step, sort).into_iter().map(move |even| (even, signs))
        };
        let bounds = bound(least, &[Sign::AtLeastZero]).chain(bound(most, &[Sign::AtMostZero]));
        // A branch may never be taken, and a cursor may move in only one.
        let single = quantity
            .steps
            .iter()
            .filter(|step| self.evened((*step).clone(), sort) == [(*step).clone()]);
        single.take(4).map(|step| (step.clone(), &[Sign::Zero][..])).chain(bounds).collect()
    }

    /// `step` itself, or if some amount in it varies, `step` with each rate for that amount.
    fn evened(&self, step: Linear, sort: Sort) -> Vec<Linear> {
        let amount = |part: Term| if *part.op() == Op::Single { part.args()[1] } else { part };
        let varies = |term: &Term| term.sort() == Sort::Int && !(self.fixed)(*term);
        let varying: Vec<_> = step.parts().map(|(part, _)| amount(part)).filter(varies).collect();
        if varying.is_empty() {
            return vec![step];
        }
        let at = |&rate: &Term| {
            form(form::term(&step, sort).rewrite(|term| varying.contains(&term).then_some(rate)))
        };
        self.rates.iter().map(at).collect()
    }

    /// `zero` is a form that is zero in the end, and has the parameter `lead` once.
    fn note_final(&self, lead: &Quantity, zero: &Linear, laws: &mut Laws) {
        if let Some(param) = form::term(&lead.value, lead.sort).as_var() {
            let value = form::term(&minus(lead.value.clone(), zero), lead.sort);
            laws.finals[self.position(param)].push(vec![value]);
        }
    }

    fn of_clock(&self, clock: &Clock) -> Vec<Term> {
        if clock.var.sort != Sort::Int {
            return Vec::new();
        }
        let (now, start) = (Term::from(clock.var), self.at_entry(clock.var.into()));
        let unmoved =
            self.params.iter().zip(self.inits).filter(|(param, _)| param.sort == Sort::Bag);
        let unmoved =
            unmoved.map(|(&param, &init)| now.equals(start).implies(init.equals(param.into())));
        let mut claims: Vec<_> = unmoved.collect();
        let rises = clock.step > BigInt::ZERO;
        let slack: BigInt = &clock.step - if rises { 1 } else { -1 };
        for end in clock.ends(self.tests, self.fixed) {
            let furthest = form(end).plus(slack.clone(), &form::constant(1)).term();
            claims.push(match rises {
                true => now.at_most(Term::folded(Op::Max, &[start, furthest])),
                false => Term::folded(Op::Min, &[start, furthest]).at_most(now),
            });
        }
        if clock.step.bits() > 1 {
            let moved = minus(form(now), &form(start)).term();
            claims.push(
                Term::new(Op::Mod, [moved, Term::int(clock.step.clone())]).equals(Term::int(0)),
            );
        } else if rises {
            claims.extend(self.next.iter().take(1).flat_map(|case| self.filled(clock.var, case)));
        }
        claims
    }

    /// An array that is written at the counter holds, below the counter, what was written.
    fn filled(&self, counter: Var, next: &Case) -> Vec<Term> {
        let (now, start) = (Term::from(counter), self.at_entry(counter.into()));
        let claim = |(&array, written): (&Var, &Term)| {
            let (Op::Write, &[_, _, value]) = (written.op(), written.args()) else { return None };
            let index = Var { id: usize::MAX / 2, sort: Sort::Int };
            let value = replace(value, &[counter], &[index.into()]);
            let in_range = start.at_most(index.into()).and(Term::from(index).below(now));
            let cell = Term::new(Op::Read, [array.into(), index.into()]);
            let claim = Term::forall(index, in_range.implies(cell.equals(value)));
            (self.fixed)(replace(value, &[index], &[Term::int(0)])).then_some(claim)
        };
        self.params.iter().zip(next).filter_map(claim).collect()
    }

    fn bounds(&self) -> Vec<Term> {
        let params: Vec<_> = self.params.iter().map(|&param| Term::from(param)).collect();
        let in_scope = |term: Term| (self.fixed)(self.at_entry(term)) && !(self.fixed)(term);
        let mut claims = comparisons(&params, &limits(self.tests, self.fixed));
        for range in ranges(self.tests, &in_scope) {
            claims.extend([range, self.at_entry(range).implies(range)]);
        }
        let plain =
            params.iter().zip(self.inits).filter(|(param, _)| !form::is_additive(param.sort()));
        claims.extend(plain.map(|(param, &init)| param.equals(init)));
        claims
    }

    /// What is written around the loop, said of its variables: `before` of their first values,
    /// and `after` of the function's `results`, with the counter for the bound that it runs to.
    pub fn borrowed(&self, before: &[Term], after: &[Term], results: &[Var]) -> Vec<Term> {
        let param_for = |term: Term| {
            let at =
                self.inits.iter().position(|&init| init == term && init.as_const().is_none())?;
            Some(Term::from(self.params[at]))
        };
        let mut claims: Vec<_> = before.iter().map(|fact| fact.rewrite(param_for)).collect();
        for &goal in after {
            let of_result = |result: Var| {
                let alike = self.params.iter().filter(move |param| param.sort == result.sort);
                alike.map(move |&param| replace(goal, &[result], &[param.into()]))
            };
            for claim in goal.vars().filter(|var| results.contains(var)).flat_map(of_result) {
                claims.push(claim);
                for clock in
                    Clock::all(self.params, self.next).iter().filter(|c| c.var.sort == Sort::Int)
                {
                    let up_to =
                        |end: Term| claim.rewrite(|term| (term == end).then(|| clock.var.into()));
                    claims.extend(clock.ends(self.tests, self.fixed).into_iter().map(up_to));
                }
            }
        }
        claims.retain(|&claim| (self.fixed)(self.at_entry(claim)) && !(self.fixed)(claim));
        claims
    }
}
