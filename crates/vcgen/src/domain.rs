//! Says when a formula is true without resting on a term outside its domain.

use logic::{Int, Op, Term};
use rustc_hash::FxHashMap;

use crate::names;

/// A formula that implies `formula`, and under which evaluating it needs no term outside its
/// domain. It steers the search for a counterexample away from those that would not count.
pub fn definitely(formula: Term, infinity: bool) -> Term {
    Domains { infinity, truths: Default::default(), domains: Default::default(), opened: 0 }
        .comes_out(formula, true)
}

struct Domains {
    infinity: bool,
    truths: FxHashMap<(Term, bool), Term>,
    domains: FxHashMap<Term, Term>,
    opened: usize,
}

impl Domains {
    fn comes_out(&mut self, formula: Term, truth: bool) -> Term {
        if let Some(&known) = self.truths.get(&(formula, truth)) {
            return known;
        }
        let join =
            |every: bool, parts: Vec<Term>| if every { Term::all(parts) } else { Term::any(parts) };
        let result = match (formula.op(), formula.args()) {
            (Op::Not, &[a]) => self.comes_out(a, !truth),
            (op @ (Op::And | Op::Or), parts) => {
                let parts = parts.iter().map(|&part| self.comes_out(part, truth)).collect();
                join((*op == Op::And) == truth, parts)
            }
            (Op::Implies, &[a, b]) => {
                join(!truth, vec![self.comes_out(a, !truth), self.comes_out(b, truth)])
            }
            (op @ (Op::Forall(sort) | Op::Exists(sort)), _) => {
                self.opened += 1;
                let var = names::placeholder(self.opened, *sort);
                let body = self.comes_out(formula.open(var.into()), truth);
                let every = matches!(op, Op::Forall(_)) == truth;
                if every { Term::forall(var, body) } else { Term::exists(var, body) }
            }
            _ => self.operator_domain(formula).and(if truth { formula } else { !formula }),
        };
        self.truths.insert((formula, truth), result);
        result
    }

    fn domain(&mut self, term: Term) -> Term {
        if let Some(&known) = self.domains.get(&term) {
            return known;
        }
        let result = match term.op() {
            Op::Not | Op::And | Op::Or | Op::Implies | Op::Forall(_) | Op::Exists(_) => {
                self.comes_out(term, true).or(self.comes_out(term, false))
            }
            _ => self.operator_domain(term),
        };
        self.domains.insert(term, result);
        result
    }

    fn operator_domain(&mut self, term: Term) -> Term {
        let args = term.args();
        let inner: Vec<_> = args.iter().map(|&arg| self.domain(arg)).collect();
        if *term.op() == Op::Ite {
            return inner[0].and(args[0].choose(inner[1], inner[2]));
        }
        let mut needs = inner;
        needs.extend(term.domain());
        if self.infinity {
            let finite = |arg: &Term| !arg.equals(Term::int(Int::Inf));
            needs.extend(term.finite_operands().iter().map(finite));
        }
        Term::all(needs)
    }
}
