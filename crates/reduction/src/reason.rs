//! Why a formula may be asserted.

use logic::{Op, Term};
use theories::Axiom;

#[derive(Clone, Debug)]
pub enum Reason {
    /// It is part of the question.
    Given,
    Axiom(&'static Axiom, Vec<Term>),
    /// A quantifier at a value: a `forall` implies its body there, and the body an `exists`.
    Instance {
        quantifier: Term,
        at: Term,
    },
    /// The converse, at the quantifier's witness.
    Witness {
        quantifier: Term,
    },
    /// Under `use infinity`, the [`Finitiser::bound`](crate::Finitiser::bound) of a term.
    BelowInfinity(Term),
}

impl Reason {
    /// The formula that holds for this reason, where the reason alone tells.
    pub fn formula(&self) -> Option<Term> {
        let universal = |quantifier: &Term| matches!(quantifier.op(), Op::Forall(_));
        let link =
            |q: Term, at, down| if down { q.implies(q.open(at)) } else { q.open(at).implies(q) };
        match self {
            Self::Given | Self::BelowInfinity(_) => None,
            Self::Axiom(axiom, args) => Some(axiom.instance(args)),
            Self::Instance { quantifier, at } => {
                Some(link(*quantifier, *at, universal(quantifier)))
            }
            Self::Witness { quantifier } => {
                Some(link(*quantifier, witness(*quantifier), !universal(quantifier)))
            }
        }
    }
}

pub fn witness(quantifier: Term) -> Term {
    Term::new(Op::Witness(quantifier), [])
}
