//! The `emits` clauses that `infer` shows.

use std::collections::BTreeMap;

use anf::{Emits, FunctionId, Origin, Protocol, ProtocolId, Regex, print_protocol};
use effects::Annotated;
use effects::protocols::{inferred_emits, search};

use super::Advisers;
use crate::Task;

/// Trying a clause by itself takes a whole search, so a large program gets all or none.
const MOST_TRIED_SINGLY: usize = 24;

type Candidate = ((FunctionId, usize), Regex);

/// For each function, its clauses and whether they can be written down. A clause says nothing of
/// values and is all that callers know, so it may prove less than the body does.
pub(crate) fn emits_clauses(
    task: &Task,
    may_write: impl Fn(FunctionId) -> bool,
) -> BTreeMap<FunctionId, Vec<(String, bool)>> {
    let all: Vec<Candidate> = inferred_emits(task.annotated).into_iter().collect();
    let mut writable: Vec<_> = all.iter().filter(|((id, _), _)| may_write(*id)).collect();
    if !writable.is_empty() {
        let baseline = troubles(task, &[]);
        if troubles(task, &writable) > baseline {
            for candidate in std::mem::take(&mut writable).into_iter().take(MOST_TRIED_SINGLY) {
                writable.push(candidate);
                if troubles(task, &writable) > baseline {
                    writable.pop();
                }
            }
        }
    }
    let mut clauses = BTreeMap::<_, Vec<_>>::new();
    for ((id, at), regex) in &all {
        let function = &task.program[*id];
        let name = function.local(function.params[*at]).name.as_deref().unwrap_or_default();
        let clause = format!("emits {name}: {}", print_protocol(task.program, regex));
        let is_writable = writable.binary_search_by_key(&(*id, *at), |it| it.0).is_ok();
        clauses.entry(*id).or_default().push((clause, is_writable));
    }
    clauses
}

/// How many functions are not proved once `clauses` are written.
fn troubles(task: &Task, clauses: &[&Candidate]) -> usize {
    let mut program = task.program.clone();
    for &&((id, param), ref regex) in clauses {
        let (protocol, function) =
            (ProtocolId(program.protocols.len()), &mut program.functions[id.0]);
        function.emits.push(Emits {
            param,
            protocol,
            span: function.span,
            origin: Origin::Written,
        });
        program.protocols.push(Protocol::new(regex.clone()));
    }
    let annotated = Annotated::new(program, task.annotated.transparent().clone());
    let task = Task::new(task.plain, &annotated, task.sources, task.prover);
    let mut advisers = Advisers::new(&task, Default::default());
    search(&annotated, &|_| true, &mut advisers).troubles.len()
}
