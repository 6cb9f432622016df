//! What is known of a function's variables, and what follows from that at a glance.

use logic::{Op, Term, Var};

use super::Meter;

/// A conjunction.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Facts {
    /// Each variable equals its term.
    pub values: Vec<(Var, Term)>,
    pub claims: Vec<Term>,
}

/// `term` with each of the variables in `values` replaced, all at once.
pub(super) fn given(term: Term, values: &[(Var, Term)], meter: &Meter) -> Term {
    if values.is_empty() {
        return term;
    }
    let value_of = |var| values.iter().find(|(known, _)| *known == var).map(|&(_, value)| value);
    meter.rewrite(term, values.len(), |part| part.as_var().and_then(value_of))
}

impl Facts {
    pub(super) fn conjuncts(&self) -> impl Iterator<Item = Term> {
        let equations = self.values.iter().map(|&(var, value)| match value.as_bool() {
            Some(true) => var.into(),
            Some(false) => !Term::from(var),
            None => Term::from(var).equals(value),
        });
        equations.chain(self.claims.iter().copied())
    }

    /// The terms of the values, and the claims.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.values.iter().map(|&(_, value)| value).chain(self.claims.iter().copied())
    }

    pub(super) fn len(&self) -> usize {
        self.values.len() + self.claims.len()
    }

    pub(super) fn formula(&self) -> Term {
        Term::all(self.conjuncts())
    }

    /// A simpler term that equals `term` wherever the facts hold.
    pub(super) fn read(&self, term: Term, meter: &Meter) -> Term {
        let term = given(term, &self.values, meter);
        if self.claims.is_empty() {
            return term;
        }
        meter.rewrite(term, self.claims.len(), |part| {
            self.claims.iter().find_map(|&claim| match claim.op() {
                _ if claim == part => Some(Term::bool(true)),
                Op::Not if claim.args()[0] == part => Some(Term::bool(false)),
                _ => None,
            })
        })
    }

    /// The facts with `claim` added; none if they plainly contradict it.
    pub(super) fn assuming(mut self, claim: Term, meter: &Meter) -> Option<Self> {
        let mut todo = vec![self.read(claim, meter)];
        while let Some(claim) = todo.pop() {
            meter.look(1 + 2 * self.claims.len())?;
            if *claim.op() == Op::And {
                meter.subterms([claim].into_iter());
                todo.extend(claim.conjuncts().into_iter().rev());
            } else if let Some(constant) = as_constant(claim) {
                let update = |term: &mut Term| *term = given(*term, &[constant], meter);
                self.values.iter_mut().for_each(|(_, value)| update(value));
                self.values.push(constant);
                todo.extend(self.claims.drain(..).rev());
                todo.iter_mut().for_each(update);
            } else if claim.as_bool() == Some(false) || self.claims.contains(&!claim) {
                return None;
            } else if claim.as_bool().is_none() && !self.claims.contains(&claim) {
                self.claims.push(claim);
            }
        }
        Some(self)
    }

    /// Drops all that is known of `vars`, which get new values.
    pub(super) fn forget(&mut self, vars: &[Var], meter: &Meter) {
        let is_new = |var: Var| meter.look(vars.len()).is_some() && vars.contains(&var);
        let is_free = |term: Term| {
            term.as_const().is_some()
                || !meter
                    .subterms([term].into_iter())
                    .into_iter()
                    .filter_map(Term::as_var)
                    .any(is_new)
        };
        if !vars.is_empty() {
            self.values.retain(|&(var, value)| !is_new(var) && is_free(value));
            self.claims.retain(|&claim| is_free(claim));
        }
    }
}

/// The variable that `claim` fixes, and its value.
fn as_constant(claim: Term) -> Option<(Var, Term)> {
    match (claim.op(), claim.args()) {
        (Op::Var(var), _) => Some((*var, Term::bool(true))),
        (Op::Not, [flag]) => Some((flag.as_var()?, Term::bool(false))),
        (Op::Eq, &[var, constant] | &[constant, var]) if constant.as_const().is_some() => {
            Some((var.as_var()?, constant))
        }
        _ => None,
    }
}
