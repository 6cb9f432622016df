//! Carries a set of variables backwards through structured code.

use std::collections::BTreeSet;

use super::tree::{Expr, Local, Set, Stmt};

pub type Facts = BTreeSet<Local>;

/// One step: works out `values`, and then assigns `targets`.
pub struct Step<'a> {
    pub values: &'a mut [Expr],
    pub targets: &'a mut [Option<Local>],
    pub declares: bool,
    /// Whether the facts are complete. Each step is visited so once; in a loop it is visited with
    /// fewer facts before.
    pub is_final: bool,
}

/// The facts at the start of `body`. `visit` turns those after a step into those before it, by
/// adding and removing variables whatever the others are.
pub fn backward(body: &mut [Stmt], visit: &mut dyn FnMut(Step, &mut Facts)) -> Facts {
    let none = Facts::new();
    Walk { visit }.block(body, Facts::new(), Place { leave: &none, restart: &none, is_final: true })
}

/// The facts where `Break` and `Restart` lead.
#[derive(Clone, Copy)]
struct Place<'a> {
    leave: &'a Facts,
    restart: &'a Facts,
    is_final: bool,
}

struct Walk<'a> {
    visit: &'a mut dyn FnMut(Step, &mut Facts),
}

impl Walk<'_> {
    fn block(&mut self, block: &mut [Stmt], after: Facts, place: Place) -> Facts {
        block.iter_mut().rfold(after, |facts, statement| self.statement(statement, facts, place))
    }

    fn statement(&mut self, statement: &mut Stmt, mut after: Facts, place: Place) -> Facts {
        let is_final = place.is_final;
        match statement {
            Stmt::Set(Set { targets, values, declares }) => {
                (self.visit)(Step { values, targets, declares: *declares, is_final }, &mut after);
                after
            }
            Stmt::If { test, then, otherwise } => {
                let mut facts = self.block(then, after.clone(), place);
                facts.extend(self.block(otherwise, after, place));
                self.read(std::slice::from_mut(test), facts, place)
            }
            Stmt::Loop(body) => around(place, |head, place| {
                self.block(body, head, Place { leave: &after, ..place })
            }),
            Stmt::Restartable(body) => around(place, |head, place| {
                self.block(body, Facts::new(), Place { restart: &head, ..place })
            }),
            Stmt::While { test, body } => around(place, |head, place| {
                let mut facts = self.block(body, head, place);
                facts.extend(&after);
                self.read(std::slice::from_mut(test), facts, place)
            }),
            Stmt::For { variable, over, body } => {
                let head = around(place, |head, place| {
                    let mut facts = self.block(body, head, place);
                    let (targets, is_final) = (std::slice::from_mut(variable), place.is_final);
                    (self.visit)(
                        Step { values: &mut [], targets, declares: true, is_final },
                        &mut facts,
                    );
                    facts.extend(&after);
                    facts
                });
                self.read(std::slice::from_mut(over), head, place)
            }
            Stmt::Break => place.leave.clone(),
            Stmt::Restart => place.restart.clone(),
            Stmt::Return(_) | Stmt::Forward(_) | Stmt::Jump(_) => {
                self.read(statement.parts().0, Facts::new(), place)
            }
        }
    }

    fn read(&mut self, values: &mut [Expr], mut facts: Facts, place: Place) -> Facts {
        let step = Step { values, targets: &mut [], declares: false, is_final: place.is_final };
        (self.visit)(step, &mut facts);
        facts
    }
}

/// The facts at the head of a loop. A second turn adds none to those of the first, so a loop
/// within a trial needs only a trial itself.
fn around(place: Place, mut turn: impl FnMut(Facts, Place) -> Facts) -> Facts {
    let head = turn(Facts::new(), Place { is_final: false, ..place });
    if place.is_final { turn(head, place) } else { head }
}
