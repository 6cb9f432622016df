//! Inputs from a solver: from a model of an obligation, or of the program unrolled.

use effects::{Conditions, Step};
use logic::{Evaluator, Term, Value};
use prover::{Effort, Model, Search, refutation};
use runtime::Script;

use super::{FUEL, Hunt, Place, Witness};

/// How often loops and recursion may go round; short runs make small counterexamples.
const DEPTHS: [usize; 5] = [1, 2, 3, 5, 8];

/// Runs the function on the arguments and answers that `model` gives.
pub(super) fn replay(hunt: &Hunt, conditions: &Conditions, model: &Model) -> Option<Witness> {
    let program = hunt.task.program;
    let params = &conditions.symbols[..program[hunt.root].params.len()];
    let args: Vec<_> = params.iter().map(|symbol| model.value(symbol.var)).collect();

    let value_of = |var| Some(model.value(var));
    let mut evaluator =
        Evaluator::new(&program.specs, &value_of).interpreting(&model.interpretation);
    let mut script = Script::default();
    for step in &conditions.steps {
        let Step::Input { guard, host, values } = step else { continue };
        if evaluator.holds(*guard) == Ok(true) {
            let values: Vec<_> =
                values.iter().filter_map(|&value| evaluator.value(value).ok()).collect();
            match host {
                Some(host) => {
                    script.answers.entry(program[*host].name.clone()).or_default().push(values)
                }
                None => script.denials.extend(values.iter().filter_map(Value::as_bag).cloned()),
            }
        }
    }
    hunt.attempt(&args, &mut script.world(), &model.interpretation, FUEL)
}

pub(super) fn by_unrolling<'a, 'p>(mut hunt: Hunt<'a, 'p>) -> Hunt<'a, 'p> {
    let prover = hunt.task.prover;
    let mut steps_before = None;
    for depth in DEPTHS {
        if hunt.wanted.is_empty() {
            return hunt;
        }
        let conditions = effects::unrolled(hunt.task.program, hunt.root, depth);
        if steps_before.replace(conditions.steps.len()) == Some(conditions.steps.len()) {
            return hunt;
        }
        loop {
            let fault = faults(&hunt, &conditions);
            let mut formulas = prover.axioms.bearing_on([fault], prover.specs);
            formulas.push(fault);
            match prover.search(&formulas, Effort::Brief, |model| replay(&hunt, &conditions, model))
            {
                Search::Found(witness) => hunt.keep(Some(witness)),
                Search::Impossible(_) | Search::Exhausted => break,
                // A deeper unrolling would only be larger.
                Search::Abandoned(_) => return hunt,
            }
        }
    }
    hunt
}

/// That a run gets to a wanted obligation, and breaks it.
fn faults(hunt: &Hunt, conditions: &Conditions) -> Term {
    conditions.steps.iter().rev().fold(Term::bool(false), |later, step| match step {
        Step::Fact(fact) => fact.and(later),
        Step::Obligation(obligation) => {
            let passed = obligation.goal().and(later);
            let is_wanted = hunt.wanted.contains(&Place::of(obligation));
            if is_wanted { refutation(obligation.goal()).or(passed) } else { passed }
        }
        Step::Probe { .. } | Step::Input { .. } => later,
    })
}
