//! Protocols, and the clauses about effects.

use chumsky::prelude::*;

use super::{Grammar, Rule, one, token, unlisted};
use crate::anf::ast::{Count, Pattern, Protocol, Usage};
use crate::anf::token::{Token, TokenSet};

impl<'t> Grammar<'t> {
    pub(super) fn usage(&'t self) -> Rule<'t, Usage> {
        let object = self.variable().delimited_by(unlisted(Token::Emits), token(Token::Colon));
        choice((
            unlisted(Token::Asserts).ignore_then(self.name()).map(Usage::Asserts),
            unlisted(Token::Permits).ignore_then(self.protocol()).map(Usage::Permits),
            object.then(self.protocol()).map(|(object, protocol)| Usage::Emits(object, protocol)),
        ))
        .boxed()
    }

    fn protocol(&'t self) -> Rule<'t, Protocol> {
        let whole =
            self.pattern().delimited_by(token(Token::OpenBracket), token(Token::CloseBracket));
        self.spanned(whole).map(|(pattern, span)| Protocol { pattern, span }).boxed()
    }

    /// What stands between brackets, which may be nothing.
    fn pattern(&'t self) -> Rule<'t, Pattern> {
        recursive(|pattern| {
            let grouped = pattern.delimited_by(token(Token::OpenParen), token(Token::CloseParen));
            let factor = (self.name().map(Pattern::Effect).or(grouped))
                .then(self.repetition().repeated().collect())
                .map(|(pattern, counts)| Pattern::Repeat(pattern.into(), counts));
            let sequence = factor.separated_by(unlisted(Token::Dot).or_not()).at_least(1);
            let choices = sequence.collect().map(Pattern::Sequence).separated_by(token(Token::Bar));
            self.nested(choices.collect::<Vec<_>>().map(|choices| {
                if choices.is_empty() {
                    Pattern::Sequence(choices)
                } else {
                    Pattern::Choice(choices)
                }
            }))
        })
        .boxed()
    }

    fn repetition(&'t self) -> Rule<'t, (Count, Option<Count>)> {
        let operator = one(TokenSet::default(), |token, _| match token {
            Token::Star => Some((0, None)),
            Token::Plus | Token::Concat => Some((1, None)),
            Token::Question => Some((0, Some(1))),
            _ => None,
        });
        let count = one(TokenSet::of(Token::Int), |token, at| {
            let digits = self.tokens.text(at).replace('_', "");
            (token == Token::Int).then(|| digits.parse().unwrap_or(Count::MAX))
        });
        let most = token(Token::Comma).ignore_then(count.clone().or_not()).or_not();
        let counted = count.then(most).map(|(least, most)| (least, most.unwrap_or(Some(least))));
        operator
            .or(counted.delimited_by(unlisted(Token::OpenBrace), token(Token::CloseBrace)))
            .boxed()
    }
}
