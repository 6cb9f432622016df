//! Classes and their members.

use chumsky::prelude::*;

use super::{Grammar, Rule, Shared, token, unlisted};
use crate::anf::ast::{Block, Body, Class, Function, Item, Member, MemberKind, Name, Signature};
use crate::anf::token::Token;

impl<'t> Grammar<'t> {
    pub(super) fn class(&'t self, shared: &Shared<'t>) -> Rule<'t, Item> {
        let keywords = token(Token::Pub).or_not().then(token(Token::Class));
        let base = token(Token::Extends).ignore_then(self.name()).or_not();
        let members = self.member(shared).repeated().collect();
        let members = members.delimited_by(token(Token::OpenBrace), token(Token::CloseBrace));
        group((keywords, self.name(), base, members))
            .map(|(_, name, base, members)| Item::Class(Class { name, base, members }))
            .boxed()
    }

    fn member(&'t self, shared: &Shared<'t>) -> Rule<'t, Member> {
        let end = token(Token::Semicolon);
        let names = self.name().separated_by(token(Token::Comma)).at_least(1).allow_trailing();
        let effects = names.collect().delimited_by(token(Token::Effects), end.clone());
        let effects = effects.map(MemberKind::Effects);
        let field = self.param().delimited_by(token(Token::Field), end).map(MemberKind::Field);
        let of_class = choice([field.boxed(), self.routine(shared, false)]);
        let open = choice([
            effects.boxed(),
            of_class.clone().boxed(),
            token(Token::Pub).ignore_then(self.routine(shared, true)).boxed(),
        ]);
        let private = token(Token::Private).ignore_then(of_class);
        (private.map(|kind| Member { private: true, kind }))
            .or(open.map(|kind| Member { private: false, kind }))
            .labelled("a member, such as `fn` or `field`")
            .boxed()
    }

    fn routine(&'t self, shared: &Shared<'t>, public: bool) -> Rule<'t, MemberKind> {
        let function = move |(name, signature, body): (Name, Signature, Body)| Function {
            name,
            public,
            signature,
            body,
        };
        let name = token(Token::Fn).ignore_then(self.name());
        let no_results = self.signature(shared, empty().map(|()| Vec::new()).boxed());
        let body =
            self.member_body(shared).or(token(Token::Semicolon).map(|()| Body::Host)).boxed();

        let method =
            group((name.clone(), self.block_signature(shared), body.clone())).map(function);
        let constructor = group((self.word(Token::New), no_results.clone(), body)).map(function);
        let parts = self.part(shared, Token::Enter).then(self.part(shared, Token::Finally));
        let parts = parts.delimited_by(token(Token::OpenBrace), token(Token::CloseBrace));
        let scoped = group((token(Token::Scoped).ignore_then(name), no_results, parts)).map(
            move |(name, signature, (enter, finally))| {
                MemberKind::Scoped(function((name, signature, enter)), finally.into())
            },
        );
        let method = method.map(MemberKind::Method).boxed();
        choice([method, constructor.map(MemberKind::Constructor).boxed(), scoped.boxed()]).boxed()
    }

    /// `enter` or `finally`
    fn part(&'t self, shared: &Shared<'t>, keyword: Token) -> Rule<'t, Body> {
        let left_out = self.gap().map(|end| Body::Block(Block { statements: Vec::new(), end }));
        token(keyword).ignore_then(self.member_body(shared)).or(left_out).boxed()
    }

    /// A block, or core form as `{ \ e }`.
    fn member_body(&'t self, shared: &Shared<'t>) -> Rule<'t, Body> {
        let start = token(Token::OpenBrace).then(unlisted(Token::Lambda));
        let core = shared.core.clone().delimited_by(start.clone(), token(Token::CloseBrace));
        let block = start.not().ignore_then(shared.block.clone());
        core.map(Body::Core).or(block.map(Body::Block)).boxed()
    }
}
