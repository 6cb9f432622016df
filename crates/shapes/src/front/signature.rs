//! Definitions, axioms and lemmas.

use diagnostics::Code;
use parser::shape::ast::{self, TermKind};

use super::cases::{Written, cases};
use super::declare::Names;
use super::formula::Scope;
use super::{Checked, Errors, hinted};
use crate::ir::{
    Claim, ClaimKind, Clause, Fact, Flow, Heaplet, Literal, Program, SymbolId, Terms, Var,
};

/// Adds the clauses and the axioms of `written` to `program`.
pub fn define(written: &ast::Signature, program: &mut Program, names: &Names, errors: &mut Errors) {
    let item = &written.name.text;
    for definition in &written.definitions {
        if errors.is_full() {
            break;
        }
        if let Some((symbol, clauses)) = errors.note(item, clauses(definition, program, names)) {
            program.symbols[symbol].clauses.extend(clauses);
        }
    }
    for written in &written.axioms {
        if errors.is_full() {
            break;
        }
        let axiom = axiom(written, item, program, names);
        program.claims.extend(errors.note(item, axiom));
    }
}

fn predicate(head: &ast::Application, program: &Program, names: &Names) -> Checked<SymbolId> {
    let symbol = names.symbol(&head.name)?;
    if program.symbols[symbol].is_struct {
        let message = format!("`{}` is a struct, and cannot head a clause", head.name.text);
        return hinted(Code::Type, head.span, message, "a struct stands for one cell, and no more");
    }
    Ok(symbol)
}

fn clauses(
    written: &ast::Clause,
    program: &Program,
    names: &Names,
) -> Checked<(SymbolId, Vec<Clause>)> {
    let symbol = predicate(&written.head, program, names)?;
    let cases = cases(&written.body, names)?;
    let clauses = cases.iter().map(|body| clause(&written.head, body, Scope::new(program, names)));
    Ok((symbol, clauses.collect::<Checked<_>>()?))
}

/// An argument of the head that is not a new name becomes an equation: at the start of the body
/// for an input, and at its end for an output.
fn clause(head: &ast::Application, body: &[Written], mut scope: Scope) -> Checked<Clause> {
    let (symbol, args) = scope.arguments(head)?;
    let mut compared = Vec::new();
    for &(arg, ty) in &args {
        match &arg.kind {
            TermKind::Name(name) if !name.starts_with('$') && scope.find(name).is_none() => {
                let var = if name == "_" { scope.hidden(name, ty) } else { scope.bind(name, ty) };
                scope.mention(var, arg.span);
            }
            _ => {
                let name = format!("argument {}", scope.locals.len() + 1);
                compared.push((scope.hidden(&name, ty), arg, ty));
            }
        }
    }
    scope.infer(body, &args)?;
    let mut body = scope.formula(body)?;
    for (param, arg, ty) in compared {
        let equation = Literal::Pure(Fact::equal(&param.into(), &scope.term(arg, ty)?));
        let is_input = scope.program.symbols[symbol].params[param.id].flow == Flow::In;
        body.insert(if is_input { 0 } else { body.len() }, (equation, arg.span));
    }
    Ok(Clause { locals: scope.locals, body, head: head.span })
}

fn heaplets(cases: &[Vec<Written>], scope: &mut Scope) -> Checked<Vec<Heaplet>> {
    cases.iter().map(|case| Ok(Heaplet::of(&scope.formula(case)?))).collect()
}

fn axiom(written: &ast::Axiom, item: &str, program: &Program, names: &Names) -> Checked<Claim> {
    let ast::Clause { head, body, span } = &written.clause;
    predicate(head, program, names)?;
    let (mut scope, body) = (Scope::new(program, names), cases(body, names)?);
    scope.infer(&body.concat(), &scope.arguments(head)?.1)?;
    Ok(Claim {
        kind: if written.trusted { ClaimKind::Trusted } else { ClaimKind::Axiom },
        item: item.into(),
        span: *span,
        given: heaplets(&body, &mut scope)?,
        goals: vec![scope.atom(head)?.into()],
        locals: scope.locals,
    })
}

pub fn lemma(written: &ast::Lemma, program: &Program, names: &Names) -> Checked<Claim> {
    let (given, goals) = (cases(&written.given, names)?, cases(&written.goal, names)?);
    let given_literals = given.concat();
    let mut scope = Scope::new(program, names);
    scope.infer(&[&given_literals[..], &goals.concat()].concat(), &[])?;
    let (given, goals) = (heaplets(&given, &mut scope)?, heaplets(&goals, &mut scope)?);

    // By what is written, since a name such as the `N` of `N - N` leaves no trace in a term.
    let mut given_names = Scope::new(program, names);
    given_names.infer(&given_literals, &[])?;
    let is_universal = |var: Var| given_names.find(&scope.locals[var.id].name).is_some();
    let goals = goals.substitute(&mut |var| Some(Var { open: !is_universal(var), ..var }.into()));
    let ast::Name { text, span } = written.name.clone();
    Ok(Claim { kind: ClaimKind::Lemma, item: text, span, locals: scope.locals, given, goals })
}
