//! The bound of each entry that allocates, or why it has none. The proof of a bound is among the
//! entry's conditions; what is left to show here is that no smaller one holds.

mod behaviour;
mod leak;
mod suggestions;

use std::collections::BTreeMap;

use anf::FunctionId;
use diagnostics::{Code, Diagnostic, Findings, Verdict};
use effects::Annotated;
use infer::Survey;
use logic::BigInt;
use rayon::prelude::*;
use runtime::{Dice, Options};

use crate::Task;
pub(crate) use suggestions::suggest;

pub(crate) fn report(task: &Task, survey: &Survey, findings: &mut Findings) {
    let entries: Vec<_> =
        task.program.function_ids().filter(|&id| task.annotated.needs_bound(id)).collect();
    let outcome = |copy: &mut _, &id: &_| least_bound(task, survey, copy, id);
    let outcomes: Vec<_> = entries.par_iter().map_init(|| None, outcome).collect();
    let mut faulty = BTreeMap::<_, Verdict>::new();
    for (id, outcome) in entries.into_iter().zip(outcomes) {
        let name = task.program[id].item();
        match outcome {
            Ok(bound) => {
                let number = bound.to_string().parse().ok();
                findings.heap_bounds.extend(number.map(|number| (name.to_owned(), number)));
            }
            Err(diagnostic) => {
                let worst = faulty.entry(name).or_insert(Verdict::Verified);
                *worst = diagnostic.code.verdict().max(*worst);
                findings.diagnostics.push(diagnostic.in_item(name));
            }
        }
    }
    for item in &mut findings.items {
        item.verdict = faulty.get(&*item.name).map_or(item.verdict, |&it| it.max(item.verdict));
    }
}

fn least_bound<'a>(
    task: &Task<'a>,
    survey: &Survey,
    copy: &mut Option<Annotated>,
    id: FunctionId,
) -> Result<&'a BigInt, Box<Diagnostic>> {
    let (name, span) = (&task.program[id].name, task.program[id].span);
    let fault = match task.annotated.heap_bound(id) {
        Some(bound)
            if survey.reaches(task.annotated, copy, &task.prover, id, bound)
                || is_run_up_to(task, id, bound) =>
        {
            return Ok(bound);
        }
        Some(bound) => {
            let message =
                format!("cannot tell whether {bound} is the least heap bound of `{name}`");
            Diagnostic::new(Code::Undecided, span, message)
                .note("it is a bound, but no run was found that reaches it")
                .hint(format!("write `heap <= {bound}`"))
        }
        None if let Some(leak) = survey.leak(task.program, &task.prover, id) => {
            leak::explain(task, id, leak)
        }
        None => {
            let message = format!("cannot tell whether `{name}` has a constant heap bound");
            Diagnostic::new(Code::Undecided, span, message)
                .note("none was proved, and no cycle was found that is sure to repeat and gain cells")
                .hint("write a `heap` clause, which may depend on the arguments, and invariants over `live`")
        }
    };
    Err(fault.into())
}

/// Whether one of a few long runs holds `bound` cells.
fn is_run_up_to(task: &Task, id: FunctionId, bound: &BigInt) -> bool {
    const TRIALS: usize = 8;
    const OPTIONS: Options = Options { fuel: Some(100_000), interpretation: None };
    let mut dice = Dice::new(task.plain, task.annotated.calls(), id);
    (0..TRIALS).any(|_| {
        let run = task.machine().run(id, dice.arguments(), &mut dice, &OPTIONS);
        !run.assumed && BigInt::from(run.peak) >= *bound
    })
}
