//! Files and their items.

use chumsky::prelude::*;

use super::{Grammar, Rule, Shared, clause, one, only_if, token, tuple, unlisted};
use crate::anf::ast::{
    Body, ClauseKind, File, Function, Import, Item, Name, Param, Signature, Spec,
};
use crate::anf::token::{Token, TokenSet};

impl<'t> Grammar<'t> {
    pub(super) fn file(&'t self) -> Rule<'t, File> {
        let expr = self.expr();
        let shared = &Shared { block: self.block(&expr), core: self.core(&expr), expr };
        let infinity = group([Token::Use, Token::Infinity, Token::Semicolon].map(token));
        let infinity = infinity.map(|_| Item::UseInfinity).boxed();
        let item = choice([
            self.function(shared),
            self.class(shared),
            self.spec(shared),
            self.axiom(shared),
            infinity,
        ]);
        let part = (item.map(Ok).or(self.import().map(Err)))
            .labelled("an item, such as `fn`")
            .map(Some)
            .recover_with(via_parser(self.skip_item().map(|()| None)));
        let add = |mut file: File, part| {
            match part {
                Some(Ok(item)) => file.items.push(item),
                Some(Err(import)) => file.imports.push(import),
                None => {}
            }
            file
        };
        let start = empty().map(|()| File::default());
        start.foldl(part.repeated(), add).then_ignore(token(Token::End)).boxed()
    }

    fn import(&'t self) -> Rule<'t, Import> {
        let path = one(TokenSet::of(Token::Str), |_, at| {
            Some(Import {
                path: self.tokens.strings.get(&at)?.clone(),
                span: self.tokens.spans[at],
            })
        });
        path.delimited_by(token(Token::Import), token(Token::Semicolon)).boxed()
    }

    fn function(&'t self, shared: &Shared<'t>) -> Rule<'t, Item> {
        let named = |keyword| token(keyword).ignore_then(self.name());
        let signature = self.block_signature(shared);

        let block =
            group((named(Token::Fn), signature.clone(), shared.block.clone().map(Body::Block)));
        let host = group((
            token(Token::Extern).ignore_then(named(Token::Fn)),
            signature,
            token(Token::Semicolon).map(|()| Body::Host),
        ));
        let lemma = group((
            named(Token::Lemma),
            self.signature(shared, empty().map(|()| Vec::new()).boxed()),
            token(Token::Semicolon).map(|()| Body::Lemma),
        ));
        let forms =
            choice([block.boxed(), host.boxed(), lemma.boxed(), self.core_function(shared)]);
        (token(Token::Pub).or_not().then(forms))
            .map(|(public, (name, signature, body))| {
                Item::Function(Function { name, public: public.is_some(), signature, body })
            })
            .boxed()
    }

    fn core_function(&'t self, shared: &Shared<'t>) -> Rule<'t, (Name, Signature, Body)> {
        // A name with no `::` is more likely a misspelt keyword than the start of core form.
        let starts = only_if(|at, _| self.tokens.kind(at + 1) == Token::DoubleColon);
        let name = starts.ignore_then(self.name()).then_ignore(token(Token::DoubleColon));
        let body =
            token(Token::Ellipsis).map(|()| Body::Host).or(shared.core.clone().map(Body::Core));
        let body = body.delimited_by(token(Token::Lambda), token(Token::Colon));
        group((
            name,
            body,
            self.signature(shared, self.results()),
            unlisted(Token::Semicolon).or_not(),
        ))
        .map(|(name, body, signature, _)| (name, signature, body))
        .boxed()
    }

    fn results(&'t self) -> Rule<'t, Vec<Param>> {
        token(Token::Arrow).ignore_then(tuple(self.param())).boxed()
    }

    /// One that may leave out its results.
    pub(super) fn block_signature(&'t self, shared: &Shared<'t>) -> Rule<'t, Signature> {
        self.signature(shared, self.results().or_not().map(Option::unwrap_or_default).boxed())
    }

    pub(super) fn signature(
        &'t self,
        shared: &Shared<'t>,
        results: Rule<'t, Vec<Param>>,
    ) -> Rule<'t, Signature> {
        let keyword = choice((
            token(Token::Requires).to(ClauseKind::Requires),
            token(Token::Ensures).to(ClauseKind::Ensures),
            unlisted(Token::Heap).then(token(Token::AtMost)).to(ClauseKind::Heap),
        ));
        let clause = clause(keyword.boxed(), shared.expr.clone()).map(Ok).or(self.usage().map(Err));
        group((tuple(self.param()), results, clause.repeated().collect::<Vec<_>>(), self.gap()))
            .map(|(params, results, all, end)| {
                let (mut clauses, mut usages) = (Vec::new(), Vec::new());
                for clause in all {
                    match clause {
                        Ok(clause) => clauses.push(clause),
                        Err(usage) => usages.push(usage),
                    }
                }
                Signature { params, results, clauses, usages, end }
            })
            .boxed()
    }

    fn spec(&'t self, shared: &Shared<'t>) -> Rule<'t, Item> {
        let keywords = group((token(Token::Pub).or_not(), token(Token::Spec), token(Token::Fn)));
        let result = token(Token::Arrow).ignore_then(self.ty());
        let body = token(Token::Assign).ignore_then(shared.expr.clone()).or_not();
        group((self.name(), tuple(self.param()), result, body))
            .delimited_by(keywords, token(Token::Semicolon))
            .map(|(name, params, result, body)| Item::Spec(Spec { name, params, result, body }))
            .boxed()
    }

    fn axiom(&'t self, shared: &Shared<'t>) -> Rule<'t, Item> {
        (self.name().then_ignore(token(Token::Colon)).then(shared.expr.clone()))
            .delimited_by(token(Token::Axiom), token(Token::Semicolon))
            .map(|(name, formula)| Item::Axiom { name, formula })
            .boxed()
    }
}
