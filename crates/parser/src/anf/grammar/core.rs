//! Core form. A chain of `let`s is read as a list, so its length has no limit.

use chumsky::prelude::*;

use super::expr::member;
use super::{Grammar, Present, Rule, token, tuple, unlisted};
use crate::anf::ast::{
    Bound, ClauseKind, Core, Exit, ExitKind, Expr, ExprKind, Jump, MethodCall, Step,
};
use crate::anf::token::Token;

impl<'t> Grammar<'t> {
    pub(super) fn core(&'t self, expr: &Rule<'t, Expr>) -> Rule<'t, Core> {
        recursive(|core| {
            let core = core.map(Box::new).boxed();
            let step = self.step(expr.clone(), core.clone()).map(Some);
            let step = step.recover_with(via_parser(self.skip_step().map(|()| None)));
            let whole = step.repeated().collect::<Present<_>>().then(self.exit(core));
            self.nested(whole.map_with(|(steps, exit), extra| Core {
                steps: steps.0,
                exit,
                start: self.tokens.spans[extra.span().start],
            }))
        })
        .boxed()
    }

    fn value(&'t self) -> Rule<'t, Expr> {
        let unit = token(Token::OpenParen).then(token(Token::CloseParen));
        let kind = (self.variable().map(|name| ExprKind::Name(name.text)))
            .or(self.literal())
            .or(unit.map(|_| ExprKind::Tuple(Vec::new())));
        self.nodes(kind.labelled("a variable or a constant"))
    }

    fn step(&'t self, expr: Rule<'t, Expr>, core: Rule<'t, Box<Core>>) -> Rule<'t, Step> {
        let end = token(Token::In);
        let callee = choice([self.name(), self.word(Token::HashName), self.word(Token::Null)]);
        let call = callee.then(tuple(self.value())).map(|(name, args)| Bound::Call(name, args));

        let body = core.delimited_by(unlisted(Token::OpenBrace), token(Token::CloseBrace)).boxed();
        let join = self.spanned(unlisted(Token::Join)).then(body.clone());
        let join = join.map(|(((), span), body)| (Bound::Join(body), span));

        let param = self.binder().then_ignore(token(Token::Assign)).then(self.value());
        let head = self.spanned(unlisted(Token::Loop).ignore_then(tuple(param.boxed())));
        let keyword = (token(Token::Invariant).to(ClauseKind::Invariant))
            .or(token(Token::Implied).to(ClauseKind::Implied));
        let repeat = group((head, self.invariants(keyword.boxed(), expr.clone()), body)).map(
            |((params, span), invariants, body)| (Bound::Loop { params, invariants, body }, span),
        );

        // `loop ()` is a call only if `in` follows.
        let value = choice(
            [self.spanned(call), join.boxed(), repeat.boxed(), self.spanned(self.on_object())]
                .map(|value| value.then_ignore(end.clone()).boxed()),
        );
        let bind = group((token(Token::Let), tuple(self.binder()), token(Token::Assign), value))
            .map(|((), binders, (), (value, span))| Step::Let { binders, value, span });
        let assert = expr.delimited_by(token(Token::Assert), end).map(Step::Assert);
        bind.or(assert).boxed()
    }

    fn on_object(&'t self) -> Rule<'t, Bound> {
        let object = self.nodes(self.variable().map(|name| ExprKind::Name(name.text)));
        let dotted = object.then_ignore(unlisted(Token::Dot)).then(self.name());
        let scope = unlisted(Token::Scope).ignore_then(dotted.clone()).then(tuple(self.value()));
        let scope = scope.map(|((receiver, method), args)| {
            Bound::Scope(MethodCall { receiver: receiver.into(), method, args })
        });
        let used = dotted.then(self.arguments(self.value()));
        let used = self.nodes(used.map(|((object, name), args)| member(object, name, args)));
        let value = unlisted(Token::Assign).ignore_then(self.value()).or_not();
        let used = used.then(value).map(|(target, value)| match value {
            Some(value) => Bound::Store(Box::new([target, value])),
            None => Bound::Member(target),
        });
        choice((scope, used, self.nodes(self.creation(self.value())).map(Bound::Member))).boxed()
    }

    fn exit(&'t self, core: Rule<'t, Box<Core>>) -> Rule<'t, Exit> {
        let keyword = choice((
            token(Token::Ret).to(Jump::Ret),
            unlisted(Token::Leave).to(Jump::Leave),
            unlisted(Token::Continue).to(Jump::Continue),
        ));
        let jump = self.spanned(keyword.then(tuple(self.value())));
        let jump =
            jump.map(|((jump, values), span)| Exit { kind: ExitKind::Jump(jump, values), span });

        let head = self.spanned(token(Token::If).ignore_then(self.value()));
        let after = |keyword| token(keyword).ignore_then(core.clone());
        let branch = group((head, after(Token::Then), after(Token::Else))).map(
            |((test, span), then, otherwise)| Exit {
                kind: ExitKind::If { test, then, otherwise },
                span,
            },
        );
        jump.or(branch).boxed()
    }
}
