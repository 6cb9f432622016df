//! Keeps the `spec fn`s and axioms that the remaining clauses need.

use std::collections::BTreeSet;

use anf::{Axiom, Function, Program};
use logic::{Op, SpecFn, SpecId};

use crate::renamed;

/// The program of `functions`, whose clauses name the `spec fn`s of `original`.
pub fn with_those_needed(mut functions: Vec<Function>, original: &Program) -> Program {
    let clauses = functions.iter().flat_map(|f| f.requires.iter().chain(&f.ensures));
    let mut needed = SpecFn::reached(clauses.map(|clause| clause.formula), &original.specs);

    // An axiom matters if it speaks of a needed uninterpreted function, and may bring in more.
    let spoken_of: Vec<_> = original
        .axioms
        .iter()
        .map(|axiom| SpecFn::reached([axiom.formula], &original.specs))
        .collect();
    let matters = |specs: &BTreeSet<SpecId>, needed: &BTreeSet<SpecId>| {
        specs.intersection(needed).any(|id| original.specs[id.0].body.is_none())
    };
    while let Some(more) = spoken_of.iter().find(|s| matters(s, &needed) && !s.is_subset(&needed)) {
        needed.extend(more);
    }

    let order: Vec<_> = needed.iter().copied().collect();
    let renumber = |term| {
        renamed(term, |op| match op {
            Op::Spec(id, sort) => Op::Spec(SpecId(order.partition_point(|it| it < id)), *sort),
            other => other.clone(),
        })
    };
    for clause in functions.iter_mut().flat_map(|f| f.requires.iter_mut().chain(&mut f.ensures)) {
        clause.formula = renumber(clause.formula);
    }
    let specs = order.iter().map(|id| &original.specs[id.0]);
    let specs = specs.map(|spec| SpecFn { body: spec.body.map(renumber), ..spec.clone() });
    let axioms = original.axioms.iter().zip(&spoken_of).filter(|(_, s)| matters(s, &needed));
    let axioms = axioms.map(|(old, _)| Axiom { formula: renumber(old.formula), ..old.clone() });
    let (specs, axioms) = (specs.collect(), axioms.collect());
    Program { functions, specs, axioms, infinity: original.infinity, ..Program::default() }
}
