//! Random runs. They find what solvers are bad at: products, strings, and faults after many turns.

use logic::Interpretation;
use runtime::Dice;

use super::Hunt;

/// A function that keeps running out of fuel gets fewer trials.
const MOST_EXHAUSTED: u64 = 60;
const FUEL: u64 = 3000;
/// So that runs get to the end of a long function too.
const FUEL_PER_VARIABLE: u64 = 2;

pub(super) fn at_random(hunt: &mut Hunt, trials: usize) {
    if hunt.wanted.is_empty() || hunt.task.prover.budget.is_late() {
        return;
    }
    let mut dice = Dice::new(hunt.task.program, hunt.task.annotated.calls(), hunt.root);
    let fuel = FUEL + FUEL_PER_VARIABLE * hunt.task.program[hunt.root].locals.len() as u64;
    for _ in 0..trials {
        let is_spent = hunt.exhausted.get() > MOST_EXHAUSTED || hunt.task.prover.budget.is_late();
        if hunt.wanted.is_empty() || is_spent {
            return;
        }
        let (args, refused) = (dice.arguments(), hunt.refused.get());
        hunt.keep(hunt.attempt(&args, &mut dice, &Interpretation::new(), fuel));
        if hunt.refused.get() == refused {
            dice.allow(args);
        }
    }
}
