//! What `infer` shows of cells: each function's behavioural type and `heap` clause.

use std::collections::BTreeMap;
use std::time::Instant;

use anf::{Builtin, CallGraph, Clause, FunctionId, Origin, Program, print_formula};
use diagnostics::{Sources, Verdict};
use effects::heap;
use logic::Term;

use super::behaviour;
use crate::suggestions::has_own_clauses;
use crate::{Settings, Suggestion, with_prover};

pub(crate) fn suggest(
    program: &Program,
    sources: &Sources,
    settings: &Settings,
    suggestions: &mut Vec<Suggestion>,
) {
    let (start, calls) = (Instant::now(), CallGraph::new(program));
    let counts =
        heap::reaching(program, &calls, |it| heap::uses(it, &[Builtin::Malloc, Builtin::Free]));
    if !counts.contains(&true) {
        return;
    }
    let counted = heap::counted(program);
    let bounds = with_prover(&counted, settings, |prover, _| infer::bounds(&counted, &prover));

    // Callers take a written clause at its word, which may be more than they can afford.
    let (mut writable, has_own_clauses) = (bounds.clone(), has_own_clauses(program));
    writable.retain(|&id, _| has_own_clauses(id));
    let is_outermost = |&id: &FunctionId| calls.is_entry(id) && calls.is_uncalled(id);
    if !writable.keys().all(is_outermost) {
        let settings = Settings { dump_smt: None, dump_proofs: None, ..settings.since(start) };
        let findings = crate::verify(&with_bounds(program, &writable), sources, &settings);
        if findings.verdict() != Verdict::Verified {
            writable.retain(|id, _| is_outermost(id));
        }
    }

    let of_functions = suggestions.iter().enumerate().filter(|(_, it)| !it.is_loop);
    let mut positions: BTreeMap<_, _> =
        of_functions.rev().map(|(at, it)| ((it.about, it.site), at)).collect();
    for id in program.function_ids().filter(|id| counts[id.0]) {
        let function = &program[id];
        let name_of = |var| function.local(var).name.clone().unwrap_or_default();
        let clause = bounds
            .get(&id)
            .map(|&it| format!("heap <= {}", print_formula(it, &program.specs, &name_of)));
        let site = (writable.contains_key(&id) || clause.is_none()).then_some(function.clause_site);
        let at = *positions.entry((function.span, site)).or_insert_with(|| {
            suggestions.push(Suggestion::new(function, Vec::new(), site));
            suggestions.len() - 1
        });
        suggestions[at].clauses.extend(clause);
        suggestions[at].behaviour = Some(behaviour::of(program, &counts, id));
    }
    suggestions.sort_by_key(|suggestion| suggestion.about);
}

fn with_bounds(program: &Program, bounds: &BTreeMap<FunctionId, Term>) -> Program {
    let mut program = program.clone();
    for (id, &formula) in bounds {
        let function = &mut program.functions[id.0];
        function.heap.push(Clause { formula, span: function.span, origin: Origin::Written });
    }
    program
}
