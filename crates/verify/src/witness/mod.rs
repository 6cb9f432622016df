//! Looks for real runs that break open obligations. Only the interpreter's word counts here;
//! models and random choices merely suggest inputs.

mod guess;
mod shrink;
mod solve;

use std::cell::Cell;
use std::collections::BTreeSet;

use anf::{Body, FunctionId};
use diagnostics::{Code, Span};
use effects::Obligation;
use logic::{Evaluator, Interpretation, Term, Value, Var};
use runtime::{Options, Outcome, Run, Script, Trap, World};

use crate::judge::Suspect;
use crate::sweep::Evidence;
use crate::{Task, pool};

/// Enough for a counterexample of thousands of turns, and little for a run that never ends.
const FUEL: u64 = 20_000;

/// Inputs on which a function traps, or a lemma is false.
#[derive(Clone)]
pub(crate) struct Witness {
    pub args: Vec<Value>,
    pub script: Script,
    pub trap: Trap,
    /// A meaning of the uninterpreted functions under which the inputs are allowed.
    interpretation: Interpretation,
}

/// What an obligation and the trap that breaks it have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place(Code, Span, Option<Span>);

impl Place {
    pub fn of(obligation: &Obligation) -> Self {
        Self(
            obligation.code,
            obligation.span,
            obligation.clause.as_ref().map(|(_, clause)| clause.span),
        )
    }
}

impl Witness {
    pub fn place(&self) -> Place {
        Place(self.trap.code, self.trap.span, self.trap.clause)
    }
}

/// The search for runs of one function.
struct Hunt<'a, 'p> {
    task: &'a Task<'p>,

    root: FunctionId,
    wanted: BTreeSet<Place>,
    found: Vec<Witness>,
    /// How many runs have used up their fuel. Those are the costly ones.
    exhausted: Cell<u64>,
}

/// The places among `wanted` that random runs of `root` break, each with a small witness.
pub(crate) fn at_random(
    task: &Task,
    root: FunctionId,
    wanted: impl Iterator<Item = Place>,
) -> Vec<Witness> {
    let mut hunt = Hunt::new(task, root, wanted.collect());
    guess::at_random(&mut hunt);
    hunt.found
}

/// One small witness for each place among `suspects` where one can be found.
pub(crate) fn find(task: &Task, root: FunctionId, suspects: &[Suspect]) -> Vec<Witness> {
    let mut hunt =
        Hunt::new(task, root, suspects.iter().map(|s| Place::of(&s.open.obligation)).collect());
    for Suspect { sweep, open } in suspects {
        match &open.evidence {
            Evidence::Run(witness) if hunt.wanted.remove(&witness.place()) => {
                hunt.found.push(*witness.clone())
            }
            Evidence::Model(model) if sweep.function == root => {
                hunt.keep(solve::replay(&hunt, &sweep.conditions, model))
            }
            _ => {}
        }
    }
    // The root's own obligations have had their random runs.
    if suspects.iter().any(|suspect| suspect.sweep.function != root) {
        guess::at_random(&mut hunt);
    }
    if !hunt.wanted.is_empty() {
        hunt = pool::reproducibly(move || solve::by_unrolling(hunt));
    }
    hunt.found
}

impl<'a, 'p> Hunt<'a, 'p> {
    fn new(task: &'a Task<'p>, root: FunctionId, wanted: BTreeSet<Place>) -> Self {
        Self { task, root, wanted, found: Vec::new(), exhausted: Cell::new(0) }
    }

    fn keep(&mut self, witness: Option<Witness>) {
        if let Some(witness) = witness {
            let small = shrink::shrink(self, witness);
            self.wanted.remove(&small.place());
            self.found.push(small);
        }
    }

    /// The witness that these inputs make, if they are allowed and show a wanted fault.
    fn attempt(
        &self,
        args: &[Value],
        world: &mut dyn World,
        interpretation: &Interpretation,
        fuel: u64,
    ) -> Option<Witness> {
        let (trap, script) = match self.task.program[self.root].body {
            Body::Lemma => (self.evaluate_lemma(args)?, Script::default()),
            _ => self.run(args, world, interpretation, fuel)?,
        };
        let witness =
            Witness { args: args.to_vec(), script, trap, interpretation: interpretation.clone() };
        self.wanted.contains(&witness.place()).then_some(witness)
    }

    /// The fault must show in a plain run, since that is what the user can replay.
    fn run(
        &self,
        args: &[Value],
        world: &mut dyn World,
        interpretation: &Interpretation,
        fuel: u64,
    ) -> Option<(Trap, Script)> {
        let run = |world: &mut dyn World, interpretation| {
            self.task.machine().run(
                self.root,
                args.to_vec(),
                world,
                &Options { fuel: Some(fuel), interpretation },
            )
        };
        let Run { outcome, script, assumed, .. } = run(world, None);
        self.exhausted.update(|runs| runs + u64::from(outcome == Outcome::OutOfFuel));
        let Outcome::Trapped(trap) = outcome else { return None };
        let is_allowed = !assumed || {
            let checked = run(&mut script.world(), Some(interpretation));
            !checked.assumed
                && checked.outcome == Outcome::Trapped(trap.clone())
                && self.axioms_hold(interpretation)
        };
        is_allowed.then_some((trap, script))
    }

    fn axioms_hold(&self, interpretation: &Interpretation) -> bool {
        let prover = &self.task.prover;
        let calls = interpretation
            .keys()
            .map(|&id| Term::new(logic::Op::Spec(id, prover.specs[id.0].result), []));
        let mut evaluator = Evaluator::new(prover.specs, &|_| None).interpreting(interpretation);
        prover
            .axioms
            .bearing_on(calls, prover.specs)
            .into_iter()
            .all(|axiom| evaluator.holds(axiom) == Ok(true))
    }

    fn evaluate_lemma(&self, args: &[Value]) -> Option<Trap> {
        let lemma = &self.task.program[self.root];
        let value_of =
            |var: Var| Some(args[lemma.params.iter().position(|param| *param == var)?].clone());
        let mut evaluator = Evaluator::new(self.task.prover.specs, &value_of);
        lemma
            .requires
            .iter()
            .all(|clause| evaluator.holds(clause.formula) == Ok(true))
            .then_some(())?;
        let broken =
            lemma.ensures.iter().find(|clause| evaluator.holds(clause.formula) == Ok(false))?;
        Some(Trap {
            code: Code::Postcondition,
            span: broken.span,
            clause: Some(broken.span),
            function: self.root,
            calls: Vec::new(),
            message: format!("the lemma `{}` is false", lemma.name),
            values: Vec::new(),
        })
    }
}
