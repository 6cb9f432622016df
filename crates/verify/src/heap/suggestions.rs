//! What `infer` shows of cells: each function's behavioural type and `heap` clause.

use std::collections::BTreeMap;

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
    let calls = CallGraph::new(program);
    let counts =
        heap::reaching(program, &calls, |it| heap::uses(it, &[Builtin::Malloc, Builtin::Free]));
    if !counts.contains(&true) {
        return;
    }
    let counted = heap::counted(program);
    let bounds = with_prover(&counted, settings, |prover, _| infer::bounds(&counted, &prover));

    // Callers take a written clause at its word, which may be more than they can afford.
    let mut writable = bounds.clone();
    writable.retain(|&id, _| has_own_clauses(program, id));
    let settings = Settings { dump_smt: None, dump_proofs: None, ..settings.clone() };
    let verifies = |bounds: &_| {
        crate::verify(&with_bounds(program, bounds), sources, &settings).verdict()
            == Verdict::Verified
    };
    if !verifies(&writable) {
        writable.retain(|&id, _| calls.is_entry(id) && calls.is_uncalled(id));
    }

    for id in program.function_ids().filter(|id| counts[id.0]) {
        let function = &program[id];
        let name_of = |var| function.local(var).name.clone().unwrap_or_default();
        let clause = bounds
            .get(&id)
            .map(|&it| format!("heap <= {}", print_formula(it, &program.specs, &name_of)));
        let site = (writable.contains_key(&id) || clause.is_none()).then_some(function.clause_site);
        let is_same = |it: &Suggestion| !it.is_loop && it.about == function.span && it.site == site;
        let at = suggestions.iter().position(is_same).unwrap_or_else(|| {
            let (item, about) = (function.item().into(), function.span);
            suggestions.push(Suggestion {
                item,
                about,
                is_loop: false,
                clauses: Vec::new(),
                site,
                behaviour: None,
            });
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
