//! Functions and statements.

use chumsky::prelude::*;

use super::{Grammar, Parse, Rule, Wanted, list, one, parenthesised, token, unlisted};
use crate::shape::ast::{
    Assigned, Formula, Function, Pattern, Rooted, Statement, StatementKind, Test,
};
use crate::shape::lexer::Token;

impl<'t> Grammar<'t> {
    fn rooted(&'t self) -> Rule<'t, Rooted> {
        let root = token("root").ignore_then(self.term());
        let body = token(",").ignore_then(self.formula()).or_not();
        self.spanned(root.then(body).delimited_by(token("["), token("]")))
            .map(|((root, body), span)| Rooted {
                root,
                body: body.unwrap_or(Formula::All(Vec::new())),
                span,
            })
            .boxed()
    }

    fn pattern(&'t self) -> Rule<'t, Pattern> {
        let takes = token(":").to(true).or(token("?").to(false));
        takes.then(self.rooted()).map(|(takes, formula)| Pattern { takes, formula }).boxed()
    }

    fn condition(&'t self) -> Rule<'t, Vec<Test>> {
        recursive(|condition| {
            let matched = self.stack_variable().then(self.pattern());
            let tests = choice((
                matched.map(|(subject, pattern)| vec![Test::Match(subject, pattern)]),
                self.comparison().map(|comparison| vec![Test::Comparison(comparison)]),
                parenthesised(self.nested(condition)),
            ));
            let all = tests.labelled("a condition").separated_by(token(",")).at_least(1);
            all.collect::<Vec<_>>().map(|all| all.into_iter().flatten().collect())
        })
        .boxed()
    }

    fn assignment(&'t self) -> Rule<'t, StatementKind> {
        let new = self.name().then(unlisted(":").ignore_then(self.ty()).or_not());
        let built = list("{", new, "}").or_not().then(self.rooted());
        // Without this, `[root]` would be read as a set and its fault reported as one of type.
        let term = unlisted("[").not().ignore_then(self.term());
        let value = choice((
            built.map(|(new, formula)| Assigned::Shape(new.unwrap_or_default(), formula)),
            self.name().then(list("(", self.term(), ")")).map(|(f, args)| Assigned::Call(f, args)),
            term.map(Assigned::Term),
        ));
        self.stack_variable()
            .then(unlisted(":").ignore_then(self.name()).or_not())
            .then(token(":=").ignore_then(value.map(Box::new)))
            .map(|((target, shape), value)| StatementKind::Assign { target, shape, value })
            .boxed()
    }

    fn switch(&'t self, statement: Rule<'t, Statement>) -> Rule<'t, StatementKind> {
        let body = token("->").ignore_then(statement);
        let branches = self.pattern().then(body.clone()).separated_by(token("|")).at_least(1);
        let otherwise = token("_").ignore_then(body).map(Box::new);
        let branches = branches.collect().then(token("|").ignore_then(otherwise.clone()).or_not());
        let branches = branches.or(otherwise.map(|only| (Vec::new(), Some(only))));
        self.stack_variable()
            .delimited_by(token("switch"), token("of").then(unlisted("|").or_not()))
            .then(branches)
            .map(|(subject, (branches, otherwise))| {
                StatementKind::Switch(subject, branches, otherwise)
            })
            .boxed()
    }

    /// Statements up to a `}` or a `return`, going on after the next `;` where one is at fault.
    fn statements(&'t self, statement: impl Parse<'t, Statement>) -> Rule<'t, Vec<Statement>> {
        let ended = statement.then_ignore(token(";").or(token("}").rewind())).map(Some);
        let skipped = self.skip(|grammar, start| {
            let kinds = &grammar.tokens.kinds;
            let mut at = start;
            // A `;` between the brackets of a formula ends no statement.
            let open = |range: &[Token]| {
                let count = |word| range.iter().filter(|it| **it == Token::Fixed(word)).count();
                count("[") > count("]")
            };
            if kinds[start] != Token::Fixed("return") {
                at = grammar.after(start, &[";", "return"], true);
                if open(&kinds[start..at]) {
                    at = grammar.after(at, &["return"], true);
                }
            }
            if at > start && kinds[at - 1] == Token::Fixed("return") { at - 1 } else { at }
        });
        let all = ended.recover_with(via_parser(skipped.map(|()| None))).repeated();
        all.collect::<Vec<_>>().map(|all| all.into_iter().flatten().collect()).boxed()
    }

    fn statement(&'t self) -> Rule<'t, Statement> {
        recursive(|statement| {
            let statement = self.nested(statement);
            let boxed = statement.clone().map(Box::new);
            let text = one(Some(Wanted::Phrase("a string")), |token, _| match token {
                Token::Text(text) => Some(StatementKind::PrintText(text)),
                _ => None,
            });
            let conditional = self
                .condition()
                .delimited_by(token("if"), token("then"))
                .then(boxed.clone())
                .then(token("else").ignore_then(boxed.clone()).or_not());
            let repeated = self.condition().delimited_by(token("while"), token("do")).then(boxed);
            let block = self.statements(statement.clone()).delimited_by(token("{"), token("}"));
            let kind = choice((
                token("skip").to(StatementKind::Block(Vec::new())),
                block.map(StatementKind::Block),
                self.assignment(),
                conditional.map(|((test, then), other)| StatementKind::If(test, then, other)),
                repeated.map(|(test, body)| StatementKind::While(test, body)),
                self.switch(statement),
                token("free").ignore_then(self.term()).map(StatementKind::Free),
                token("print").ignore_then(text.or(self.term().map(StatementKind::Print))),
            ));
            self.spanned(kind.labelled("a statement")).map(|(kind, span)| Statement { kind, span })
        })
        .boxed()
    }

    pub(super) fn function(&'t self) -> Rule<'t, Function> {
        let typed = self.ty().then(self.stack_variable());
        let initial = token(":=").ignore_then(self.term()).or_not();
        let local = typed.clone().then(initial).then_ignore(token(";"));
        let locals = local.map(|((ty, name), initial)| (ty, name, initial)).repeated().collect();
        let returned = self.stack_variable().delimited_by(token("return"), token(";").or_not());
        let body = locals.then(self.statements(self.statement())).then(returned);
        self.name()
            .then(self.name())
            .then(list("(", typed, ")"))
            .then(body.delimited_by(token("{"), token("}")))
            .map(|(((result, name), params), ((locals, body), returned))| Function {
                result,
                name,
                params,
                locals,
                body,
                returned,
            })
            .boxed()
    }
}
