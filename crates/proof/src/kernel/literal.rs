//! Formulas with a sign.

use logic::{Op, Term};

/// A closed formula or its negation. The `atom` is neither a negation nor `false`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub atom: Term,
    pub holds: bool,
}

impl From<Term> for Literal {
    fn from(mut atom: Term) -> Self {
        let mut holds = true;
        while *atom.op() == Op::Not || atom.as_bool() == Some(false) {
            (atom, holds) = (!atom, !holds);
        }
        Self { atom, holds }
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self { holds: !self.holds, ..self }
    }
}
