//! Block form.

use chumsky::prelude::*;

use super::expr::EXPRESSIONS;
use super::{Failure, Grammar, Present, Rule, only_if, token, tuple, unlisted};
use crate::anf::ast::{Block, ClauseKind, Expr, ExprKind, LoopHead, Statement, StatementKind};
use crate::anf::token::{Token, TokenSet};

impl<'t> Grammar<'t> {
    pub(super) fn block(&'t self, expr: &Rule<'t, Expr>) -> Rule<'t, Block> {
        recursive(|block| {
            let block = block.boxed();
            let simple = self.simple(expr.clone());
            // A formula can start with `if` too, and the checker explains it best.
            let branch = self.branch(expr.clone(), block.clone()).or(simple.clone()).boxed();
            let keywords = TokenSet::any(&[Token::Let, Token::Var, Token::Assert, Token::Return]);
            let cases = [
                (TokenSet::of(Token::If), branch),
                (keywords.union(EXPRESSIONS), simple),
                (
                    TokenSet::any(&[Token::Scope, Token::Const]),
                    self.region(expr.clone(), block.clone()),
                ),
                (TokenSet::any(&[Token::While, Token::For]), self.repeat(expr.clone(), block)),
            ];
            let statement = self
                .by_first(Some("a statement"), cases)
                .map(Some)
                // A stray `;`, as after a block, is harmless.
                .or(unlisted(Token::Semicolon).map(|()| None))
                .recover_with(via_parser(self.skip_statement().map(|()| None)));
            let close = token(Token::CloseBrace).recover_with(via_parser(empty()));
            let statements = statement.repeated().collect::<Present<_>>();
            let whole = token(Token::OpenBrace).ignore_then(statements).then_ignore(close);
            self.nested(whole.map_with(|statements, extra| Block {
                statements: statements.0,
                end: self.tokens.spans[extra.span().end - 1],
            }))
        })
        .boxed()
    }

    /// The statements that end in `;`.
    fn simple(&'t self, expr: Rule<'t, Expr>) -> Rule<'t, Statement> {
        let mutable = token(Token::Let).to(false).or(token(Token::Var).to(true));
        let binders = tuple(self.binder()).or(self.binder().map(|binder| vec![binder]));
        let declare = group((mutable, binders, token(Token::Assign), expr.clone()))
            .map(|(mutable, binders, (), value)| StatementKind::Let { mutable, binders, value });

        let targets = tuple(self.name()).or(self.name().map(|name| vec![name]));
        let assign = group((targets, unlisted(Token::Assign), expr.clone()))
            .map(|(targets, (), value)| StatementKind::Assign { targets, value });

        let assert = token(Token::Assert).ignore_then(expr.clone()).map(StatementKind::Assert);
        let finish = token(Token::Return).ignore_then(expr.clone().or_not());
        // Any other target is left for the `;` to stumble over, which explains it best.
        let kind_at = |at: usize| self.tokens.kind(at);
        let of_cell = only_if(move |at, _| kind_at(at) == Token::Star);
        let of_field = only_if(move |at, _| kind_at(at.saturating_sub(2)) == Token::Dot);
        let stored = unlisted(Token::Assign).ignore_then(expr.clone());
        let of_cell = of_cell.ignore_then(expr.clone()).then(stored.clone().or_not());
        let effect =
            of_cell.or(expr.then(of_field.ignore_then(stored).or_not())).map(|parts| match parts {
                (target, Some(value)) => StatementKind::Store { target: target.into(), value },
                (expr, None) => StatementKind::Expr(expr),
            });
        let kind = choice([
            declare.boxed(),
            assign.boxed(),
            assert.boxed(),
            finish.map(StatementKind::Return).boxed(),
            effect.boxed(),
        ]);
        let statement = self.spanned(kind).map(|(kind, span)| Statement { kind, span });
        statement.then_ignore(token(Token::Semicolon)).boxed()
    }

    /// `scope` and `const`
    fn region(&'t self, expr: Rule<'t, Expr>, block: Rule<'t, Block>) -> Rule<'t, Statement> {
        let call = expr.clone().try_map(|expr, span: SimpleSpan| match expr.kind {
            ExprKind::Method(call) => Ok(call),
            _ => Err(Failure {
                phrase: Some("a call of a scoped method"),
                ..Failure::at(span.start)
            }),
        });
        let scope = self.spanned(token(Token::Scope).ignore_then(call)).then(block.clone());
        let scope = scope.map(|((call, span), body)| (StatementKind::Scope { call, body }, span));
        let pointer = token(Token::Const).then(token(Token::Star)).ignore_then(expr);
        let constant = (self.spanned(pointer).then(block))
            .map(|((pointer, span), body)| (StatementKind::Const { pointer, body }, span));
        scope.or(constant).map(|(kind, span)| Statement { kind, span }).boxed()
    }

    fn branch(&'t self, expr: Rule<'t, Expr>, block: Rule<'t, Block>) -> Rule<'t, Statement> {
        recursive(|branch| {
            let chained = self.nested(branch).map(|statement: Statement| Block {
                end: statement.span,
                statements: vec![statement],
            });
            let otherwise = unlisted(Token::Else).ignore_then(block.clone().or(chained));
            let head = self.spanned(token(Token::If).ignore_then(expr));
            group((head, block, otherwise.or_not())).map(|((test, span), then, otherwise)| {
                Statement { kind: StatementKind::If { test, then, otherwise }, span }
            })
        })
        .boxed()
    }

    fn repeat(&'t self, expr: Rule<'t, Expr>, block: Rule<'t, Block>) -> Rule<'t, Statement> {
        let over = token(Token::For).ignore_then(self.name()).then_ignore(token(Token::In));
        let high = token(Token::DotDot).ignore_then(expr.clone()).map(Some);
        // Without a range there is no invariant, so the body must come next.
        let no_high = token(Token::OpenBrace).rewind().map(|()| None);
        let counted = group((over, expr.clone(), high.or(no_high))).map(|parts| match parts {
            (counter, low, Some(high)) => LoopHead::Range { counter, low, high: high.into() },
            (element, array, None) => LoopHead::Each { element, array },
        });
        let head = token(Token::While).ignore_then(expr.clone()).map(LoopHead::While).or(counted);
        let invariants =
            self.invariants(token(Token::Invariant).to(ClauseKind::Invariant).boxed(), expr);
        group((self.spanned(head), invariants, block))
            .map(|((head, span), invariants, body)| Statement {
                kind: StatementKind::Loop { head, invariants, body },
                span,
            })
            .boxed()
    }
}
