//! From a program to its verdicts: the claims, the shapes, then the functions.

mod assignment;
mod claims;
mod explain;
mod function;

use diagnostics::{Code, Diagnostic, Findings, Item, Sources, Verdict};
use parser::limits::STACK_BYTES;

use crate::ir::{Action, ClaimKind, Program, each_statement};
use crate::prove::{Prover, Settings};
use crate::run::Shortcuts;

pub fn verify(program: &Program, sources: &Sources, settings: &Settings) -> Findings {
    let mut diagnostics =
        smt::in_fresh_context(STACK_BYTES, || faults(program, &mut Prover::new(program, settings)));
    diagnostics.sort_by_key(|found| found.span);

    let lemmas = program.claims.iter().filter(|claim| claim.kind == ClaimKind::Lemma);
    let mut items: Vec<_> = lemmas.map(|lemma| (lemma.span, &lemma.item)).collect();
    items.extend(program.signatures.iter().map(|signature| (signature.span, &signature.name)));
    items.extend(program.functions.iter().map(|function| (function.span, &function.name)));
    items.sort();
    let item = |(_, name): (_, &String)| {
        let own = diagnostics.iter().filter(|found| found.item.as_ref() == Some(name));
        let verdict = own.map(|found| found.code.verdict()).max().unwrap_or(Verdict::Verified);
        Item { name: name.clone(), verdict }
    };
    let trusted = program.claims.iter().filter(|claim| claim.kind == ClaimKind::Trusted);
    let assumptions = trusted.map(|axiom| {
        let words: Vec<_> = sources.quote(axiom.span).split_whitespace().collect();
        format!("the trusted axiom `{}` ({})", words.join(" "), sources.place(axiom.span))
    });
    Findings {
        items: items.into_iter().map(item).collect(),
        assumptions: assumptions.collect(),
        diagnostics,
        ..Findings::default()
    }
}

fn faults<'p>(program: &'p Program, prover: &mut Prover<'p>) -> Vec<Diagnostic> {
    let mut faults = claims::check(program, prover);
    faults.extend(claims::check_signatures(program, prover));
    for function in &program.functions {
        let _span = tracing::info_span!("function", name = %function.name).entered();
        let own = function::check(function, program, prover);
        faults.extend(own.into_iter().map(|fault| fault.in_item(&function.name)));
    }
    let unwritten = prover.dump_error().map(|message| Diagnostic::unplaced(Code::Io, message));
    faults.extend(
        unwritten.map(|error| error.hint("give `--dump-smt` a folder that can be written")),
    );
    faults
}

/// What a run may leave out, if the program verifies with nothing trusted.
pub fn shortcuts(program: &Program, settings: &Settings) -> Option<Shortcuts> {
    if program.claims.iter().any(|claim| claim.kind == ClaimKind::Trusted) {
        return None;
    }
    smt::in_fresh_context(STACK_BYTES, || {
        let mut prover = Prover::new(program, settings);
        if faults(program, &mut prover).iter().any(|it| it.code.verdict() != Verdict::Verified) {
            return None;
        }
        let mut branches = Vec::new();
        for function in &program.functions {
            each_statement(&function.body, &mut |statement| match &statement.action {
                Action::Choose(several, _) => branches.extend(several),
                Action::While(branch) => branches.push(branch),
                _ => {}
            });
        }
        let tests = branches.iter().flat_map(|it| it.tests.iter().map(|test| (test, &it.binds)));
        let shorter = tests.filter_map(|(test, binds)| {
            Some((test.span, prover.skeleton(test.subject?, &test.formula, binds)?))
        });
        Some(Shortcuts(shorter.collect()))
    })
}
