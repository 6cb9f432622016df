//! A contract or an invariant that does not mention `live` leaves it to inference.

use std::collections::BTreeMap;

use anf::{Body, Clause, Function, FunctionId, Origin, Program, StatementKind};
use diagnostics::Span;
use effects::heap;
use logic::{OrderedSet, Var};

use super::clauses::Candidates;
use crate::guess;
use crate::inductive::is_guess;
use crate::transparent::Helpers;

/// What would be guessed of `live` where something else is written, if nothing were.
pub(super) fn candidates(
    program: &Program,
    transparent: &Helpers,
    surveyed: &BTreeMap<FunctionId, Candidates>,
    is_late: &dyn Fn() -> bool,
) -> BTreeMap<FunctionId, Candidates> {
    let (mut bare, mut found) = (program.clone(), BTreeMap::new());
    let mut places = OrderedSet::default();
    for (original, function) in program.functions.iter().zip(&mut bare.functions) {
        let Function { live: Some(_), requires, ensures, body: Body::Code(body), .. } = function
        else {
            continue;
        };
        let mut unwrite = |clauses: &mut [Clause], span: Span| {
            for clause in clauses.iter_mut().filter(|clause| clause.is_written()) {
                clause.origin = Origin::Implied;
                places.insert(span);
            }
        };
        if !heap::settle_live(original, ensures) {
            unwrite(requires, original.span);
            unwrite(ensures, original.span);
        }
        body.edit_statements(&mut |statements| {
            for statement in statements {
                if let StatementKind::Loop(repeat) = &mut statement.kind
                    && !heap::settle_live(original, &repeat.invariants)
                {
                    unwrite(&mut repeat.invariants, statement.span);
                }
            }
        });
    }
    if places.is_empty() {
        return found;
    }
    let guessed = guess::candidates(&bare, transparent, is_late);
    for (id, function) in guessed.function_ids().zip(&guessed.functions) {
        // Where `live` is steady, a tie to `values` would only tell what the written clauses hide.
        let of_live = |clauses: &[Clause], place: Option<Span>, values: &[Var]| {
            let is_steady = surveyed.get(&id).is_some_and(|it| it.steady.contains(&place));
            let is_hidden =
                |var| is_steady && values.contains(&var) && !heap::is_count(function, var);
            let guesses = clauses.iter().filter(|clause| is_guess(clause));
            let guesses =
                guesses.map(|clause| clause.formula).filter(|it| !it.vars().any(is_hidden));
            guesses.filter(|&it| heap::speaks_of_live(function, it)).collect()
        };
        let invariants = (function.loops().into_iter())
            .map(|(repeat, span)| (span, of_live(&repeat.invariants, Some(span), &repeat.params)))
            .collect();
        found.insert(
            id,
            Candidates {
                ensures: of_live(&function.ensures, None, &function.results),
                invariants,
                ..Candidates::default()
            },
        );
    }
    found
}
