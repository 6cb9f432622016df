//! Block form.

use chumsky::prelude::*;

use super::{Grammar, Rule, token, tuple, unlisted};
use crate::anf::ast::{Block, ClauseKind, LoopHead, Statement, StatementKind};
use crate::anf::token::Token;

impl<'t> Grammar<'t> {
    pub(super) fn block(&'t self) -> Rule<'t, Block> {
        recursive(|block| {
            let block = block.boxed();
            let statement = choice([self.simple(), self.branch(block.clone()), self.repeat(block)])
                .labelled("a statement")
                .map(Some)
                // A stray `;`, as after a block, is harmless.
                .or(unlisted(Token::Semicolon).map(|()| None))
                .recover_with(via_parser(self.skip_statement().map(|()| None)));
            let close = token(Token::CloseBrace).recover_with(via_parser(empty()));
            let statements = statement.repeated().collect::<Vec<_>>();
            let whole = token(Token::OpenBrace).ignore_then(statements).then_ignore(close);
            self.nested(whole.map_with(|statements, extra| Block {
                statements: statements.into_iter().flatten().collect(),
                end: self.tokens.spans[extra.span().end - 1],
            }))
        })
        .boxed()
    }

    /// The statements that end in `;`.
    fn simple(&'t self) -> Rule<'t, Statement> {
        let expr = self.expr();
        let mutable = token(Token::Let).to(false).or(token(Token::Var).to(true));
        let binders = tuple(self.binder()).or(self.binder().map(|binder| vec![binder]));
        let declare = group((mutable, binders, token(Token::Assign), expr.clone()))
            .map(|(mutable, binders, (), value)| StatementKind::Let { mutable, binders, value });

        let targets = tuple(self.name()).or(self.name().map(|name| vec![name]));
        let assign = group((targets, unlisted(Token::Assign), expr.clone()))
            .map(|(targets, (), value)| StatementKind::Assign { targets, value });

        let assert = token(Token::Assert).ignore_then(expr.clone()).map(StatementKind::Assert);
        let finish = token(Token::Return).ignore_then(expr.clone().or_not());
        let kind = choice([
            declare.boxed(),
            assign.boxed(),
            assert.boxed(),
            finish.map(StatementKind::Return).boxed(),
            expr.map(StatementKind::Expr).boxed(),
        ]);
        let statement = self.spanned(kind).map(|(kind, span)| Statement { kind, span });
        statement.then_ignore(token(Token::Semicolon)).boxed()
    }

    fn branch(&'t self, block: Rule<'t, Block>) -> Rule<'t, Statement> {
        recursive(|branch| {
            let chained = self.nested(branch).map(|statement: Statement| Block {
                end: statement.span,
                statements: vec![statement],
            });
            let otherwise = unlisted(Token::Else).ignore_then(block.clone().or(chained));
            let head = self.spanned(token(Token::If).ignore_then(self.expr()));
            group((head, block, otherwise.or_not())).map(|((test, span), then, otherwise)| {
                Statement { kind: StatementKind::If { test, then, otherwise }, span }
            })
        })
        .boxed()
    }

    fn repeat(&'t self, block: Rule<'t, Block>) -> Rule<'t, Statement> {
        let expr = self.expr();
        let over = token(Token::For).ignore_then(self.name()).then_ignore(token(Token::In));
        let high = token(Token::DotDot).ignore_then(expr.clone()).map(Some);
        // Without a range there is no invariant, so the body must come next.
        let no_high = token(Token::OpenBrace).rewind().map(|()| None);
        let counted = group((over, expr.clone(), high.or(no_high))).map(|parts| match parts {
            (counter, low, Some(high)) => LoopHead::Range { counter, low, high: high.into() },
            (element, array, None) => LoopHead::Each { element, array },
        });
        let head = token(Token::While).ignore_then(expr).map(LoopHead::While).or(counted);
        let invariants = self.invariants(token(Token::Invariant).to(ClauseKind::Invariant).boxed());
        group((self.spanned(head), invariants, block))
            .map(|((head, span), invariants, body)| Statement {
                kind: StatementKind::Loop { head, invariants, body },
                span,
            })
            .boxed()
    }
}
