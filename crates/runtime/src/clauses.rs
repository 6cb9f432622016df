//! Checks written clauses against the values in hand.

use anf::{Clause, Function};
use diagnostics::Code;
use logic::{Evaluator, Int, Interpretation, SpecFn, Value, Var};

use crate::code::Moment;
use crate::outcome::{Checked, Fault};

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub specs: &'a [SpecFn],
    pub interpretation: Option<&'a Interpretation>,
}

/// What is known of clauses of which none is false.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passed {
    AllTrue,
    SomeSkipped,
}

impl<'a> Checker<'a> {
    fn evaluator(self, value_of: &'a dyn Fn(Var) -> Option<Value>) -> Evaluator<'a> {
        let evaluator = Evaluator::new(self.specs, value_of);
        match self.interpretation {
            Some(interpretation) => evaluator.interpreting(interpretation),
            None => evaluator,
        }
    }

    /// The bound of each `heap` clause of `callee` that is written and can be evaluated.
    pub fn heap_bounds(self, callee: &Function, args: &[Value]) -> Vec<Option<Int>> {
        let value_of = |var| look_up(&callee.params, args, var);
        let bound = |clause: &Clause| {
            let value =
                clause.is_written().then(|| self.evaluator(&value_of).value(clause.formula));
            value?.ok()?.as_int().cloned()
        };
        callee.heap.iter().map(bound).collect()
    }

    /// Finds the first false one among the written `clauses` of `owner`.
    pub fn check(
        self,
        clauses: &[Clause],
        owner: &Function,
        moment: Moment,
        value_of: &dyn Fn(Var) -> Option<Value>,
    ) -> Checked<Passed> {
        let mut passed = Passed::AllTrue;
        for clause in clauses.iter().filter(|clause| clause.is_written()) {
            match self.evaluator(value_of).holds(clause.formula) {
                Ok(true) => {}
                Err(_) => passed = Passed::SomeSkipped,
                Ok(false) => {
                    let (code, message) = describe(moment, &owner.name);
                    let named = |var| Some((owner.local(var).name.clone()?, value_of(var)?));
                    let values = clause.formula.vars().filter_map(named).collect();
                    return Err(Fault { code, message, clause: Some(clause.span), values }.into());
                }
            }
        }
        Ok(passed)
    }
}

/// The value of `var`, if it is one of `vars`.
pub fn look_up(vars: &[Var], values: &[Value], var: Var) -> Option<Value> {
    values.get(vars.iter().position(|&each| each == var)?).cloned()
}

fn describe(moment: Moment, name: &str) -> (Code, String) {
    match moment {
        Moment::Call => {
            (Code::Precondition, format!("the arguments break the `requires` of `{name}`"))
        }
        Moment::Return => (Code::Postcondition, format!("`{name}` breaks its `ensures`")),
        Moment::HostAnswer => {
            (Code::Host, format!("the host's answer breaks the `ensures` of `{name}`"))
        }
        Moment::LoopEntry => (Code::Invariant, "the invariant is false on entry".into()),
        Moment::LoopTurn => (Code::Invariant, "the invariant is false after a turn".into()),
        Moment::Assert => (Code::Assertion, "the assertion is false".into()),
    }
}
