//! Where the partial operators have a value.

use crate::{Op, Term};

impl Term {
    /// What this term's own operator needs of its arguments, apart from their being finite.
    pub fn domain(self) -> Option<Term> {
        let zero = Term::int(0);
        Some(match (self.op(), self.args()) {
            (Op::Div | Op::Mod, &[_, divisor]) => !divisor.equals(zero),
            (Op::Single, &[_, count]) => zero.at_most(count),
            (Op::Read, &[a, i]) => zero.at_most(i).and(i.below(a.length())),
            (Op::Write, &[a, i, _]) => zero.at_most(i).and(i.at_most(a.length())),
            (Op::Slice, &[a, j, k]) => {
                Term::all([zero.at_most(j), j.at_most(k), k.at_most(a.length())])
            }
            _ => return None,
        })
    }

    /// The arguments that this term's own operator needs to be other than `inf`.
    pub fn finite_operands(self) -> &'static [Term] {
        match self.op() {
            Op::Neg | Op::Mul | Op::Div | Op::Mod => self.args(),
            Op::Sub => &self.args()[1..],
            _ => &[],
        }
    }
}
