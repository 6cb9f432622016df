//! Signatures and lemmas.

use chumsky::prelude::*;

use super::{Grammar, Rule, parenthesised, token, tuple, unlisted};
use crate::shape::ast::{
    Axiom, Clause, Declaration, Flow, Formula, Group, Lemma, Param, Safety, Signature,
};
use crate::shape::lexer::Token;

#[derive(Clone)]
enum Entry {
    Declaration(Declaration),
    Definition(Clause),
}

impl<'t> Grammar<'t> {
    fn param(&'t self) -> Rule<'t, Param> {
        let flow = choice((
            token("+").to(Flow::In),
            token("-").to(Flow::Out),
            token("*").to(Flow::Ignored),
        ));
        let safety = choice((
            token("sf").to(Safety::Safe),
            token("unsfsf").to(Safety::MadeSafe),
            token("unsf").then(unlisted("sf")).to(Safety::MadeSafe),
            token("unsf").to(Safety::Unsafe),
        ));
        let pair = parenthesised(flow.clone().then_ignore(token(",")).then(safety.map(Some)));
        let mode = pair.or(flow.map(|flow| (flow, None))).labelled("a mode");
        self.spanned(mode.then(self.ty()))
            .map(|(((flow, safety), ty), span)| Param { flow, safety, ty, span })
            .boxed()
    }

    fn declaration(&'t self) -> Rule<'t, Declaration> {
        let group = self.param().map(Group::One).or(tuple(self.param()).map(Group::Tuple));
        let params = group.then_ignore(token("->")).repeated().collect();
        let name = token("struct").or_not().then(self.name()).then_ignore(token(":"));
        name.then(params.then_ignore(token("o")).then_ignore(token(".")))
            .map(|((word, name), params)| Declaration { is_struct: word.is_some(), name, params })
            .boxed()
    }

    fn clause(&'t self) -> Rule<'t, Clause> {
        let body = token("o-").ignore_then(self.formula()).or_not();
        self.spanned(self.application().then(body))
            .then_ignore(token("."))
            .map(|((head, body), span)| Clause {
                head,
                body: body.unwrap_or(Formula::All(Vec::new())),
                span,
            })
            .boxed()
    }

    /// Any number of `entry`s, going on after the next `.` where one is at fault.
    fn entries<T: 't>(&'t self, entry: Rule<'t, T>) -> Rule<'t, Vec<T>> {
        let skipped = self.skip(|grammar, start| match grammar.tokens.kinds[start] {
            Token::Fixed("with") => start,
            _ => grammar.after(start, &["."], true),
        });
        let entry = entry.map(Some).recover_with(via_parser(skipped.map(|()| None)));
        entry.repeated().collect::<Vec<_>>().map(|all| all.into_iter().flatten().collect()).boxed()
    }

    pub(super) fn signature(&'t self) -> Rule<'t, Signature> {
        let entry = self.declaration().map(Entry::Declaration);
        let entry = entry.or(self.clause().map(Entry::Definition)).boxed();
        let axiom = token("trusted").or_not().then(self.clause());
        let axiom = axiom.map(|(word, clause)| Axiom { trusted: word.is_some(), clause }).boxed();
        let axioms = token("with").ignore_then(self.entries(axiom)).or_not();
        let body = self.entries(entry).then(axioms).delimited_by(token("{"), token("}"));
        self.name()
            .then(body)
            .map(|(name, (entries, axioms))| {
                let (mut declarations, mut definitions) = (Vec::new(), Vec::new());
                for entry in entries {
                    match entry {
                        Entry::Declaration(declaration) => declarations.push(declaration),
                        Entry::Definition(clause) => definitions.push(clause),
                    }
                }
                Signature { name, declarations, definitions, axioms: axioms.unwrap_or_default() }
            })
            .boxed()
    }

    pub(super) fn lemma(&'t self) -> Rule<'t, Lemma> {
        let name = self.name().delimited_by(token("lemma"), token(":"));
        name.then(self.formula())
            .then(self.formula().delimited_by(token("|-"), token(".")))
            .map(|((name, given), goal)| Lemma { name, given, goal })
            .boxed()
    }
}
