//! Forms that are 0, or at least 0, with their reasons. A proof is spelt out only once it is used.

use logic::{Op, OrderedMap, Term};
use proof::{Literal, rules};

use super::form::{Form, multiply_add};
use super::{Held, Ledger, Scope};

pub type RowId = usize;
/// Multiples of rows. Only an equation has a negative factor.
pub type Multiples = Vec<(i64, RowId)>;

pub struct Row {
    pub form: Form,
    pub is_equation: bool,
    pub scope: Scope,
    why: Why,
}

#[derive(Clone)]
enum Why {
    Held(Held),
    /// The form is this sum, or for a bound at least as much. At its first use the sum takes the
    /// row's place; a second makes the row worth a step of its own.
    Sum {
        of: Multiples,
        is_used: bool,
    },
    /// Rows for the same form, where the test holds and where it does not.
    Cases(Term, [RowId; 2]),
}

impl Ledger {
    fn row(&mut self, form: Form, is_equation: bool, scope: Scope, why: Why) -> RowId {
        self.rows.push(Row { form, is_equation, scope, why });
        self.rows.len() - 1
    }

    pub(super) fn given(&mut self, held: Held) -> Option<RowId> {
        let (form, is_equation) = (self.gap(held.literal)?, *held.literal.atom.op() == Op::Eq);
        Some(self.row(form, is_equation, held.scope, Why::Held(held)))
    }

    pub(super) fn summed(&mut self, form: Form, is_equation: bool, of: Multiples) -> RowId {
        let scope = of.iter().map(|&(_, row)| self.rows[row].scope).max().unwrap_or_default();
        self.row(form, is_equation, scope, Why::Sum { of, is_used: false })
    }

    /// The two `cases` are sums with one form.
    pub(super) fn joined(&mut self, scope: Scope, test: Term, cases: [RowId; 2]) -> RowId {
        let Row { form, is_equation, .. } = &self.rows[cases[0]];
        self.row(form.clone(), *is_equation, scope, Why::Cases(test, cases))
    }

    pub(super) fn held(&mut self, id: RowId) -> Option<Held> {
        let Row { ref form, is_equation, scope, ref why } = self.rows[id];
        let held = match why.clone() {
            Why::Held(held) => held,
            Why::Cases(test, [yes, no]) => {
                let cases = [self.held(yes)?, self.held(no)?];
                self.by_cases(scope, test, cases)?
            }
            Why::Sum { of, .. } => {
                let (literal, premises) =
                    (self.atoms.literal(form, is_equation), self.premises(&of)?);
                if is_equation {
                    self.equate(literal, &premises)?
                } else {
                    self.refute((1, !literal), &premises)?
                }
            }
        };
        self.rows[id].why = Why::Held(held);
        Some(held)
    }

    fn equate(&mut self, equation: Literal, premises: &[(i64, Held)]) -> Option<Held> {
        let &[a, b] = equation.atom.args() else { return None };
        let negated: Vec<_> = premises.iter().map(|&(factor, held)| (-factor, held)).collect();
        let halves = [
            self.refute((1, !rules::at_most(a, b)), premises)?,
            self.refute((1, !rules::at_most(b, a)), &negated)?,
        ];
        self.by_definition(equation, &halves, equation.atom, 0)
    }

    /// The denial of a `hypothesis` whose multiple makes the sum of the `premises` absurd.
    pub(super) fn refute(
        &mut self,
        hypothesis: (i64, Literal),
        premises: &[(i64, Held)],
    ) -> Option<Held> {
        let literals = premises.iter().map(|(factor, held)| (*factor, held.literal));
        let sum = self.steps.sum(literals.chain([hypothesis]));
        self.infer(!hypothesis.1, &Vec::from_iter(premises.iter().map(|it| it.1)), vec![sum])
    }

    pub(super) fn premises(&mut self, multiples: &Multiples) -> Option<Vec<(i64, Held)>> {
        let (mut todo, mut factors) = (multiples.clone(), OrderedMap::<RowId, i64>::default());
        while let Some((factor, id)) = todo.pop() {
            if let Why::Sum { of, is_used: is_used @ false } = &mut self.rows[id].why {
                *is_used = true;
                for &(inner, row) in of.iter() {
                    todo.push((multiply_add(0, factor, inner)?, row));
                }
            } else {
                let total = factors.entry(id).or_default();
                *total = multiply_add(*total, 1, factor)?;
            }
        }
        let needed = factors.into_iter().filter(|&(_, factor)| factor != 0);
        needed.map(|(id, factor)| Some((factor, self.held(id)?))).collect()
    }
}
