//! Axioms, lemmas, and what is asked of a signature.

use diagnostics::{Code, Diagnostic};

use super::explain::{Duty, Explainer};
use crate::ir::{Claim, ClaimKind, Program, Terms, Var};
use crate::prove::{Decision, Prover, Sequent};

/// A claim is used only once it is proved, so no proof rests on itself. One that is left open gets
/// another turn when more has been proved, since axioms may come in any order.
pub fn check<'p>(program: &'p Program, prover: &mut Prover<'p>) -> Vec<Diagnostic> {
    let mut explainer = Explainer::new(program, true);
    let mut open = Vec::new();
    for claim in &program.claims {
        let sequents = sequents(claim, prover, &mut explainer);
        match claim.kind {
            ClaimKind::Trusted => sequents.into_iter().for_each(|sequent| prover.learn(sequent)),
            ClaimKind::Axiom | ClaimKind::Lemma => open.push((claim, sequents, None)),
        }
    }
    let (mut faults, mut proved) = (Vec::new(), 0);
    while open.iter().any(|(_, _, tried)| !matches!(tried, Some((count, _)) if *count == proved)) {
        open.retain_mut(|(claim, sequents, tried)| {
            if tried.as_ref().is_some_and(|(count, _)| *count == proved) {
                return true;
            }
            let _span = tracing::info_span!("claim", item = %claim.item).entered();
            match fault(claim, sequents, prover, &explainer) {
                Some(doubt) if doubt.code == Code::Undecided => {
                    *tried = Some((proved, doubt));
                    return true;
                }
                Some(fault) => faults.push(fault),
                None => {
                    sequents.drain(..).for_each(|sequent| prover.learn(sequent));
                    proved += 1;
                }
            }
            false
        });
    }
    faults.extend(open.into_iter().filter_map(|(_, _, tried)| Some(tried?.1)));
    faults
}

fn sequents<'p>(claim: &'p Claim, prover: &Prover, explainer: &mut Explainer<'p>) -> Vec<Sequent> {
    let fresh = claim.locals.iter().map(|it| explainer.name(prover.fresh(it.ty.sort()), &it.name));
    let fresh: Vec<_> = fresh.collect();
    let mut rename = |var: Var| Some(Var { open: var.open, ..fresh[var.id] }.into());
    let goals = claim.goals.substitute(&mut rename);
    claim
        .given
        .iter()
        .map(|left| Sequent::new(left.substitute(&mut rename), goals.clone()))
        .collect()
}

fn fault(
    claim: &Claim,
    sequents: &[Sequent],
    prover: &Prover,
    explainer: &Explainer,
) -> Option<Diagnostic> {
    let faults = sequents.iter().filter_map(|sequent| {
        let (code, subject, hint) = match claim.kind {
            ClaimKind::Lemma => (
                Code::Shape,
                format!("the lemma `{}`", claim.item),
                "state a stronger lemma first, for induction to use",
            ),
            _ => (
                Code::Axiom,
                "this axiom".into(),
                "state a stronger axiom first, or assume this one with `trusted`",
            ),
        };
        let refuted = format!("{subject} does not follow from the definitions");
        let duty = Duty { code, span: claim.span, refuted, question: format!("{subject} holds") };
        let fault = explainer.fault(duty, prover.decide(sequent))?.in_item(&claim.item);
        let fault = fault.note(format!("given: {}", explainer.show(&sequent.left)));
        let fault = fault.note(format!("needed: {}", explainer.show_cases(&sequent.goals)));
        Some(if fault.code == Code::Undecided { fault.hint(hint) } else { fault })
    });
    faults.min_by_key(|fault| fault.code == Code::Undecided)
}

pub fn check_signatures(program: &Program, prover: &Prover) -> Vec<Diagnostic> {
    let (explainer, mut faults) = (Explainer::new(program, true), Vec::new());
    for (id, symbol) in program.symbols.iter().enumerate().filter(|(_, it)| !it.is_struct) {
        if prover.is_vacuous(id) {
            let warning = Diagnostic::new(
                Code::Vacuous,
                symbol.span,
                format!("no heap satisfies `{}`", symbol.name),
            );
            faults.push(
                warning
                    .in_item(&symbol.item)
                    .hint("give it a clause that can hold, without recursion"),
            );
        }
    }
    for signature in &program.signatures {
        let (Some(shape), name, span) = (signature.shape, &signature.name, signature.span) else {
            continue;
        };
        let mut demand = |code, refuted, question, hint: &str, decision: Decision| {
            let fault = explainer.fault(Duty { code, span, refuted, question }, decision);
            faults.extend(fault.map(|fault| fault.in_item(name).hint(hint)));
        };
        demand(
            Code::OpenShape,
            format!("a `{name}` may point outside its own heaplet"),
            format!("every pointer of a `{name}` stays inside it"),
            "the root and each pointer field must be null or the address of one of its cells",
            prover.closedness(shape),
        );
        demand(
            Code::AmbiguousShape,
            format!("one root may match two different heaplets as a `{name}`"),
            format!("the root of a `{name}` determines its heaplet"),
            "make the clauses exclude each other, as `X = Y` and `not (X = Y)` do",
            prover.uniqueness(shape),
        );
    }
    faults
}
