//! What a fact teaches, and when a claim holds.

use logic::{Op, OrderedSet, Sort, Term};
use proof::Literal;
use proof::rules::{at_most, equal};

use super::infinity::inf;
use super::{Held, Ledger, Scope, likeliest};
use crate::solver::Lemma;

impl Ledger {
    pub(super) fn note(&mut self, held: Held) {
        self.truths.entry(held.literal).or_default().push(held);
    }

    pub(super) fn known(&self, literal: Literal, at: Scope) -> Option<Held> {
        let everywhere = self.scopes.guard(Scope::EVERYWHERE);
        let noted =
            || likeliest(self.truths.get(&literal)?).find(|it| self.scopes.encloses(it.scope, at));
        if literal == everywhere.literal { Some(everywhere) } else { noted().copied() }
    }

    /// Learns a fact that holds around `at`.
    pub(super) fn learn(&mut self, fact: Held, at: Scope) {
        if self.known(fact.literal, fact.scope).is_none() {
            // What follows from the rest would only hide the bounds that it follows from.
            let is_idle =
                is_comparison(fact.literal.atom) && self.compare(fact.literal, at).is_some();
            self.note(fact);
            if !is_idle {
                self.learn_anew(fact, at);
            }
        }
    }

    /// Also one that is known, whose terms may have simpler forms at `at` than where it was learnt.
    pub(super) fn learn_anew(&mut self, fact: Held, at: Scope) -> Option<()> {
        let Literal { atom, holds } = fact.literal;
        let part = |it: &mut Self, literal, premises: &[Held], number, at| {
            let held = it.by_definition(literal, premises, atom, number)?;
            it.learn(held, at);
            Some(held)
        };
        match (atom.op(), atom.args(), holds) {
            (Op::Const(_), _, false) => self.scopes.kill(fact, at),
            (Op::And, parts, true) | (Op::Or, parts, false) => {
                for (number, &each) in (1..).zip(parts) {
                    part(self, if holds { each } else { !each }.into(), &[fact], number, at)?;
                }
            }
            (Op::Implies, &[test, then], true) => {
                let inner = self.narrowed(fact.scope, test)?;
                let passed = self.known(test.into(), inner)?;
                part(self, then.into(), &[fact, passed], 0, inner)?;
            }
            // This is how `&&` runs.
            (Op::Ite, &[test, then, no], true) if no.as_bool() == Some(false) => {
                let passed = part(self, test.into(), &[fact], 1, at)?;
                part(self, then.into(), &[fact, passed], 0, at)?;
            }
            (Op::Eq | Op::Include, &[a, _], true) if a.sort() == Sort::Bag => {
                self.relations.push(fact)
            }
            // As an equation it would hide that the term is the same on the other branch.
            (Op::Eq, &[_, b], true) if b == inf() => {
                let row = self.given(fact)?;
                let half = self.summed(self.rows[row].form.times(-1)?, false, vec![(-1, row)]);
                self.file(half, at)?;
            }
            (Op::Eq | Op::Le | Op::Lt, &[a, _], _) if a.sort() == Sort::Int => {
                let row = self.given(fact)?;
                self.file(row, at)?;
            }
            _ => {}
        }
        Some(())
    }

    pub(super) fn holds(&mut self, claim: Literal, at: Scope) -> Option<Held> {
        if let Some(known) = self.known(claim, at) {
            return Some(known);
        } else if let Some(absurdity) = self.scopes.absurdity(at) {
            return self.infer(claim, &[absurdity], Vec::new());
        }
        self.spend(4)?;
        let atom = claim.atom;
        let held = match (atom.op(), atom.args(), claim.holds) {
            (Op::And, parts, true) | (Op::Or, parts, false) => {
                let signed = |part: Term| if claim.holds { part } else { !part };
                let parts = parts.iter().map(|&part| self.holds(signed(part).into(), at));
                let parts: Vec<_> = parts.collect::<Option<_>>()?;
                self.by_definition(claim, &parts, atom, 0)
            }
            (Op::Or, parts, true) => (1..).zip(parts).find_map(|(number, &part)| {
                let part = self.holds(part.into(), at)?;
                self.by_definition(claim, &[part], atom, number)
            }),
            (Op::Implies, &[test, then], true) => {
                let inner = self.narrowed(at, test)?;
                let then = self.holds(then.into(), inner)?;
                let mut clauses = self.under(inner, then)?;
                clauses.extend([self.steps.definition(atom, 1)?, self.steps.definition(atom, 2)?]);
                Some(Held {
                    literal: claim,
                    scope: at,
                    clause: self.one_of(at, &[claim], clauses)?,
                })
            }
            (Op::Eq, &[a, b], true) if a.sort() == Sort::Int => {
                let halves = [self.holds(at_most(a, b), at)?, self.holds(at_most(b, a), at)?];
                self.by_definition(claim, &halves, atom, 0)
            }
            (Op::Eq, &[a, b], false) if b == inf() => self.show_finite(a, at),
            (Op::Eq, &[a, _], false) if a.sort() == Sort::Int => {
                self.deny(1, !claim, at).or_else(|| self.deny(-1, !claim, at))
            }
            _ if is_comparison(atom) => self
                .compare(claim, at)
                .or_else(|| self.at_each_point(claim, at))
                .or_else(|| self.by_finiteness(claim, at)),
            _ => None,
        }?;
        self.note(held);
        Some(held)
    }

    /// `part`, which is the `whole` or one of its conjuncts.
    pub(super) fn conjunct(&mut self, whole: Held, part: Term) -> Option<Held> {
        if whole.literal == part.into() {
            return Some(whole);
        }
        let number = 1 + whole.literal.atom.args().iter().position(|&each| each == part)?;
        self.by_definition(part.into(), &[whole], whole.literal.atom, number)
    }

    pub(super) fn compare(&mut self, claim: Literal, at: Scope) -> Option<Held> {
        self.deny(1, !claim, at)
    }

    /// `count(a, p) <= count(b, p)` where `a` is written out: so it is at each resource of `a`, and
    /// elsewhere `a` has nothing.
    fn at_each_point(&mut self, claim: Literal, at: Scope) -> Option<Held> {
        let (Op::Le, &[low, high], true) = (claim.atom.op(), claim.atom.args(), claim.holds) else {
            return None;
        };
        let (Op::Count, Op::Count, &[a, p], &[b, q]) =
            (low.op(), high.op(), low.args(), high.args())
        else {
            return None;
        };
        let points = points(a).filter(|points| p == q && !points.contains(&p))?;
        let (mut clauses, mut elsewhere, mut tests) = (Vec::new(), at, Vec::new());
        for point in points.into_iter().filter(|it| it.equals(p).as_bool().is_none()) {
            let (lower, higher) = (a.count(point), b.count(point));
            let there = self.holds(at_most(lower, higher), at)?;
            let sum = [
                (1, there.literal),
                (-1, equal(lower, low)),
                (1, equal(higher, high)),
                (1, !claim),
            ];
            let mut case = self.within(at, &[there])?;
            case.push(self.steps.sum(sum));
            for (here, any) in [(lower, low), (higher, high)] {
                case.push(self.steps.add(Lemma::congruence(here, any)?));
            }
            clauses.push(self.one_of(at, &[claim, !equal(point, p)], case)?);
            elsewhere = self.narrowed(elsewhere, !point.equals(p))?;
            tests.push(elsewhere);
        }
        let premises = [
            (1, self.holds(at_most(low, Term::int(0)), elsewhere)?),
            (1, self.never_negative(high)?),
        ];
        let otherwise = self.refute((1, !claim), &premises)?;
        for scope in tests {
            clauses.extend(self.under(scope, self.scopes.guard(scope))?);
        }
        clauses.extend(self.within(elsewhere, &[otherwise])?);
        Some(Held { literal: claim, scope: at, clause: self.one_of(at, &[claim], clauses)? })
    }
}

fn is_comparison(atom: Term) -> bool {
    matches!(atom.op(), Op::Le | Op::Lt)
}

/// The resources of a multiset that is written out.
fn points(bag: Term) -> Option<OrderedSet<Term>> {
    let mut todo = vec![bag];
    let [mut seen, mut points] = <[OrderedSet<Term>; 2]>::default();
    while let Some(bag) = todo.pop() {
        match bag.op() {
            _ if !seen.insert(bag) => {}
            Op::Sum => todo.extend(bag.args()),
            Op::Single => _ = points.insert(bag.args()[0]),
            _ => return None,
        }
    }
    Some(points)
}
