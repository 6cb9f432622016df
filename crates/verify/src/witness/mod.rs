//! Looks for real runs that break open obligations. Only the interpreter's word counts here;
//! models and random choices merely suggest inputs.

mod guess;
mod shrink;
mod solve;

use std::cell::Cell;
use std::collections::BTreeSet;

use anf::{Body, FunctionId};
use diagnostics::{Code, Span};
use effects::{Conditions, Obligation, Source, Symbol};
use logic::{Evaluator, Interpretation, Term, Value};
use prover::Model;
use runtime::{Options, Outcome, Run, Script, Trap, World};

use crate::judge::Suspect;
use crate::sweep::Evidence;
use crate::{Task, pool};

/// Enough for a counterexample of thousands of turns, and little for a run that never ends.
const FUEL: u64 = 20_000;
/// Random runs before the solver is asked, and after it could not tell.
pub(crate) const FIRST_TRIALS: usize = 600;
const LAST_TRIALS: usize = 12_000;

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
    /// Stands for every place with this code.
    fn anywhere(code: Code) -> Self {
        Self(code, Span::default(), None)
    }

    pub fn of(obligation: &Obligation) -> Self {
        let clause = obligation.clause.as_ref().map(|(_, clause)| clause.span);
        Self::new(obligation.code, obligation.span, clause)
    }

    /// A run breaks a `heap` clause deep in a call, where the obligation is about the whole call.
    fn new(code: Code, span: Span, clause: Option<Span>) -> Self {
        Self(code, clause.filter(|_| code == Code::HeapBound).unwrap_or(span), clause)
    }
}

impl Witness {
    pub fn place(&self) -> Place {
        Place::new(self.trap.code, self.trap.span, self.trap.clause)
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
    /// How many inputs broke the `requires`.
    refused: Cell<u64>,
}

/// The places among `wanted` that random runs of `root` break, each with a small witness.
pub(crate) fn at_random(
    task: &Task,
    root: FunctionId,
    wanted: impl Iterator<Item = Place>,
    trials: usize,
) -> Vec<Witness> {
    let mut hunt = Hunt::new(task, root, wanted.collect());
    guess::at_random(&mut hunt, trials);
    hunt.found
}

/// The run of `root` on the inputs that `model` gives, if it traps with one of `codes`.
pub(crate) fn of_model(
    task: &Task,
    root: FunctionId,
    codes: &[Code],
    conditions: &Conditions,
    model: &Model,
) -> Option<Witness> {
    solve::replay(&Hunt::of_any(task, root, codes), conditions, model)
}

/// A small random run of `root` that traps with one of `codes`.
pub(crate) fn of_chance(task: &Task, root: FunctionId, codes: &[Code]) -> Option<Witness> {
    let mut hunt = Hunt::of_any(task, root, codes);
    guess::at_random(&mut hunt, FIRST_TRIALS);
    hunt.found.pop()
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
        guess::at_random(&mut hunt, FIRST_TRIALS);
    }
    // Without calls and loops, the solver has seen the whole truth already.
    let is_summarised = |symbol: &Symbol| matches!(symbol.source, Source::Loop { .. });
    let hides_runs = |Suspect { sweep, .. }: &Suspect| {
        sweep.conditions.symbols.iter().any(is_summarised)
            || !task.annotated.calls().callees(root).is_empty()
    };
    if !hunt.wanted.is_empty() && suspects.iter().any(hides_runs) {
        hunt = pool::reproducibly(move || solve::by_unrolling(hunt));
    }
    // A broken solver leaves every claim in doubt, and says nothing against any.
    let is_doubtful = |suspect: &Suspect| match &suspect.open.evidence {
        Evidence::None(doubt) => !doubt.is_fatal(),
        Evidence::Run(_) | Evidence::Model(_) => false,
    };
    if suspects.iter().any(is_doubtful) {
        guess::at_random(&mut hunt, LAST_TRIALS);
    }
    hunt.found
}

impl<'a, 'p> Hunt<'a, 'p> {
    fn new(task: &'a Task<'p>, root: FunctionId, wanted: BTreeSet<Place>) -> Self {
        Self {
            task,
            root,
            wanted,
            found: Vec::new(),
            exhausted: Cell::new(0),
            refused: Cell::new(0),
        }
    }

    fn of_any(task: &'a Task<'p>, root: FunctionId, codes: &[Code]) -> Self {
        Self::new(task, root, codes.iter().copied().map(Place::anywhere).collect())
    }

    fn keep(&mut self, witness: Option<Witness>) {
        if let Some(witness) = witness {
            let small = shrink::shrink(self, witness);
            if !self.wanted.remove(&small.place()) {
                // Any fault would do.
                self.wanted.clear();
            }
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
        let (mut trap, script) = self.run(args, world, interpretation, fuel)?;
        if let (Body::Lemma, Some(clause)) = (&self.task.program[self.root].body, trap.clause) {
            // A lemma has no `return` to point at.
            trap.span = clause;
        }
        let witness =
            Witness { args: args.to_vec(), script, trap, interpretation: interpretation.clone() };
        let places = [witness.place(), Place::anywhere(witness.trap.code)];
        places.iter().any(|place| self.wanted.contains(place)).then_some(witness)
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
        self.refused.update(|runs| runs + u64::from(matches!(outcome, Outcome::Refused(_))));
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
}
