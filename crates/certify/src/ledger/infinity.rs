//! What `use infinity` changes. The kernel reads `inf` as an unknown above all others, and `a + b`
//! as a choice between the plain sum and `inf`.
//!
//! Where the operands are finite, that is the plain sum. Where only one is, it lies between the other
//! and the plain sum, which is enough for what is still in hand. What needs the exact sum is shown
//! by cases.

use logic::{Int, Op, Term};
use proof::rules::{at_most, equal};
use proof::{Literal, Rule};
use rustc_hash::{FxHashMap, FxHashSet};
use vcgen::{Finitiser, Reason};

use super::bounds::Remainder;
use super::{Held, Ledger, Scope};
use crate::solver::Lemma;

#[derive(Default)]
pub struct Infinity {
    finitiser: Finitiser,
    /// For each term in the kernel's reading, one that is read so. Rules are applied to those.
    originals: FxHashMap<Term, Term>,
    read: FxHashSet<Term>,
    /// The sums that were only bounded.
    inexact: Vec<Term>,
    /// For each scope, how many of those have been tried again there.
    retried: FxHashMap<Scope, usize>,
}

impl Infinity {
    fn read(&mut self, term: Term) -> Term {
        let lowered = self.finitiser.lower(term);
        if self.read.insert(term) {
            term.ground_args().iter().for_each(|&arg| _ = self.read(arg));
            self.originals.entry(lowered).or_insert(term);
        }
        lowered
    }

    fn next_to_retry(&mut self, scope: Scope) -> Option<Term> {
        let next = self.retried.entry(scope).or_default();
        self.inexact.get(*next).copied().inspect(|_| *next += 1)
    }
}

pub fn inf() -> Term {
    Term::int(Int::Inf)
}

impl Ledger {
    /// A formula of the axioms' language as the kernel reads it. Each must pass through here.
    pub fn read(&mut self, formula: Term) -> Term {
        self.infinity.as_mut().map_or(formula, |infinity| infinity.read(formula))
    }

    pub(super) fn original(&self, term: Term) -> Term {
        self.infinity.as_ref().and_then(|it| it.originals.get(&term)).copied().unwrap_or(term)
    }

    /// What the kernel knows of how `term` compares with `inf`.
    pub(super) fn below_infinity(&mut self, term: Term) -> Option<Held> {
        let original = self.original(term);
        let bound = self.infinity.as_mut()?.finitiser.bound(original)?;
        // That of `inf` itself is folded away, and is no premise for a sum.
        let literal = Literal::from(bound.as_bool().is_none().then_some(bound)?);
        let rule = Rule::Valid(Reason::BelowInfinity(original));
        let clause = self.steps.add(Lemma { rule, clause: vec![literal] });
        Some(Held { literal, scope: Scope::EVERYWHERE, clause })
    }

    pub(super) fn is_capped(&self, term: Term) -> bool {
        *term.op() == Op::Ite && *self.original(term).op() != Op::Ite
    }

    fn finite(&mut self, term: Term, at: Scope) -> Option<Held> {
        self.holds(!equal(term, inf()), at)
    }

    /// That an opaque term which is not `inf` lies below it.
    pub(super) fn strictly_finite(&mut self, term: Term, at: Scope) -> Option<Held> {
        let premises = [self.finite(term, at)?, self.below_infinity(term)?];
        self.by_definition(!at_most(inf(), term), &premises, equal(term, inf()).atom, 0)
    }

    /// Most terms that are asked about may well be `inf`, so this has no patience.
    pub(super) fn show_finite(&mut self, term: Term, at: Scope) -> Option<Held> {
        let (is_inf, patience) = (equal(term, inf()), std::mem::take(&mut self.patience));
        let denial = self.deny(-1, is_inf, at).or_else(|| {
            // Looking into a term, as the search has done too, may note that it is finite.
            self.is_capped(term).then(|| self.exact(term, at));
            self.known(!is_inf, at)
        });
        self.patience = patience;
        denial
    }

    /// Learns what it can of arithmetic that has `inf` for its other branch.
    pub(super) fn capped(&mut self, term: Term, at: Scope) -> Option<()> {
        self.exact(term, at).or_else(|| {
            self.infinity.as_mut()?.inexact.push(term);
            self.between(term, at)
        })
    }

    /// Learns that it is the plain result, and finite.
    fn exact(&mut self, term: Term, at: Scope) -> Option<()> {
        let &[test, plain, _] = term.args() else { return None };
        let passed = self.holds(test.into(), at)?;
        let equation = self.by_definition(equal(term, plain), &[passed], term, 0)?;
        let bounds = self.below_infinity(term)?;
        let less = Literal::from(Term::new(Op::Lt, [plain, inf()]));
        let bound = self.conjunct(bounds, test.implies(less.atom))?;
        let less = self.by_definition(less, &[bound, passed], bound.literal.atom, 0)?;
        let finite = self.refute((-1, equal(term, inf())), &[(1, less), (1, equation)])?;
        self.note(finite);
        self.learn_anew(equation, at)
    }

    /// A sum that is not `inf` has no operand that is.
    fn exact_if_finite(&mut self, term: Term, at: Scope) -> Option<()> {
        let &[test, _, beyond] = term.args() else { return None };
        if beyond == inf()
            && let Some(finite) = self.finite(term, at)
        {
            let passed = self.by_definition(test.into(), &[finite], term, 1)?;
            self.note(passed);
        }
        self.exact(term, at)
    }

    /// With one finite operand, the result is the plain one or else the other operand.
    fn between(&mut self, term: Term, at: Scope) -> Option<()> {
        let &[test, plain, beyond] = term.args() else { return None };
        let (other, finite) = match (plain.op(), plain.args()) {
            (Op::Add | Op::Sub, &[a, b]) if let Some(finite) = self.finite(b, at) => (a, finite),
            (Op::Add, &[a, b]) => (b, self.finite(a, at)?),
            _ => return None,
        };
        let mut links = vec![equal(term, beyond).atom];
        links.extend((beyond != inf()).then(|| equal(beyond, inf()).atom));
        links.push(equal(other, inf()).atom);
        let mut clauses = vec![self.steps.add(Lemma::chain(term, links)?)];
        for (of, number) in [(term, 0), (term, 1), (beyond, 1), (!test, 0)] {
            clauses.extend(self.steps.definition(of, number));
        }
        let mut orders = [[other, plain], [plain, other]].into_iter();
        let ([low, high], ordered) =
            orders.find_map(|it @ [a, b]| Some((it, self.holds(at_most(a, b), at)?)))?;
        for (bound, sign, near, far) in
            [(at_most(low, term), -1, low, high), (at_most(term, high), 1, high, low)]
        {
            let sums = [
                self.steps.sum([(1, !bound), (sign, equal(term, near))]),
                self.steps.sum([(1, !bound), (sign, equal(term, far)), (1, ordered.literal)]),
            ];
            let bound = self.infer(bound, &[finite, ordered], [&clauses[..], &sums].concat())?;
            self.learn_anew(bound, at)?;
        }
        Some(())
    }

    /// Notes that a choice between finite terms is finite.
    pub(super) fn finite_choice(&mut self, term: Term, at: Scope) -> Option<()> {
        let (&[test, ..], Some(_)) = (term.args(), &self.infinity) else { return None };
        let (claim, mut clauses) = (!equal(term, inf()), Vec::new());
        for (number, &branch) in term.args()[1..].iter().enumerate() {
            let finite = self.finite(branch, at)?;
            let links = vec![equal(term, branch).atom, claim.atom];
            let mut case = self.within(at, &[finite])?;
            case.extend([
                self.steps.definition(term, number)?,
                self.steps.add(Lemma::chain(branch, links)?),
            ]);
            let other = if number == 0 { !test } else { test };
            clauses.push(self.one_of(at, &[claim, other.into()], case)?);
        }
        let clause = self.one_of(at, &[claim], clauses)?;
        self.note(Held { literal: claim, scope: at, clause });
        Some(())
    }

    /// A sum that stands in the solved form of `term`, and so has no equation.
    fn inexact_part(&mut self, term: Term, at: Scope) -> Option<Term> {
        let mut rest = Remainder::from(self.form(term)?);
        self.solve(&mut rest, at)?;
        rest.form.parts.iter().rev().map(|it| self.atoms.term(it.0)).find(|&it| self.is_capped(it))
    }

    /// `a <= b` holds at once if `b` is `inf`. If not, the sums that lie below `b` are exact.
    pub(super) fn by_finiteness(&mut self, claim: Literal, at: Scope) -> Option<Held> {
        let (Op::Le, &[a, b], true) = (claim.atom.op(), claim.atom.args(), claim.holds) else {
            return None;
        };
        (!self.infinity.as_ref()?.inexact.is_empty() && a.is_opaque()).then_some(())?;
        let mut own = self.inexact_part(b, at);
        // A pass over all sums is only for what nothing else has proved.
        (own.is_some() || self.patience > 0).then_some(())?;
        let test = Term::new(Op::Lt, [b, inf()]);
        let (finite, infinite) = (self.narrowed(at, test)?, self.narrowed(at, !test)?);
        while let Some(sum) = own {
            let exact = self.exact_if_finite(sum, finite);
            own = exact.and_then(|()| self.inexact_part(b, finite)).filter(|&next| next != sum);
        }
        while self.patience > 0
            && let Some(sum) = self.infinity.as_mut()?.next_to_retry(finite)
        {
            self.exact_if_finite(sum, finite);
        }
        let if_finite = self.compare(claim, finite)?;
        let premises = [self.below_infinity(a)?, self.known(!Literal::from(test), infinite)?];
        let if_not = self.refute((1, !claim), &premises.map(|it| (1, it)))?;
        self.by_cases(at, test, [if_finite, if_not])
    }
}
