//! Terms and formulas.

use chumsky::prelude::*;

use super::{Failure, Grammar, Parse, Rule, list, one, parenthesised, token, tuple, unlisted};
use crate::scan;
use crate::shape::ast::{Application, Comparison, Formula, Group, Relation, Term, TermKind};
use crate::shape::lexer::Token;

fn negated(term: Term) -> Term {
    Term { span: term.span, kind: TermKind::Negated(Box::new(term)) }
}

/// `first` alone, or else all the terms as one `kind`.
fn chain(kind: fn(Vec<Term>) -> TermKind, first: Term, mut rest: Vec<Term>) -> Term {
    let Some(last) = rest.last() else { return first };
    let span = first.span.to(last.span);
    rest.insert(0, first);
    Term { kind: kind(rest), span }
}

impl<'t> Grammar<'t> {
    /// A name, a number or a set literal.
    fn simple(&'t self, term: impl Parse<'t, Term>) -> Rule<'t, Term> {
        let word = one(None, |token, _| match token {
            Token::Name(text) | Token::Stack(text) => Some(TermKind::Name(scan::name(text))),
            Token::Number(digits) => digits.replace('_', "").parse().ok().map(TermKind::Number),
            _ => None,
        });
        let kind = word.or(list("[", term, "]").map(TermKind::Set));
        self.spanned(kind).map(|(kind, span)| Term { kind, span }).boxed()
    }

    /// Those around a formula are tried as a term's first, which must not take quadratic time.
    fn term_in_parentheses(&'t self, term: Rule<'t, Term>) -> Rule<'t, Term> {
        let whole = parenthesised(term).or_not();
        custom(move |input| {
            let at = *input.cursor().inner();
            let opens = self.tokens.kinds.get(at) == Some(&Token::Fixed("("));
            if opens && !self.no_term.borrow().contains(&at) {
                if let Some(term) = input.parse(&whole)? {
                    return Ok(term);
                }
                self.no_term.borrow_mut().insert(at);
            }
            Err(Failure::at(at))
        })
        .boxed()
    }

    pub(super) fn term(&'t self) -> Rule<'t, Term> {
        recursive(|term| {
            let term = self.nested(term);
            let operand =
                self.simple(term.clone()).or(self.term_in_parentheses(term)).labelled("a term");
            let signed = unlisted("-").repeated().count().then(operand);
            let signed = signed.map(|(signs, term)| match signs {
                0 => term,
                _ if signs % 2 == 1 => negated(term),
                _ => negated(negated(term)),
            });
            let signed = signed.boxed();
            let added = unlisted("+").ignore_then(signed.clone());
            let summand = added.or(unlisted("-").ignore_then(signed.clone()).map(negated));
            let sum = signed.then(summand.repeated().collect());
            let sum = sum.map(|(first, rest)| chain(TermKind::Sum, first, rest)).boxed();
            let joined = unlisted("U").or(unlisted("∪")).ignore_then(sum.clone());
            let union = sum.then(joined.repeated().collect());
            union.map(|(first, rest)| chain(TermKind::Union, first, rest))
        })
        .boxed()
    }

    pub(super) fn comparison(&'t self) -> Rule<'t, Comparison> {
        let relation = choice((
            token("=").to(Relation::Equal),
            token("<").to(Relation::Less),
            token("<=").to(Relation::AtMost),
            token(">").to(Relation::Greater),
            token(">=").to(Relation::AtLeast),
        ));
        let plain = self.term().then(relation.labelled("a comparison")).then(self.term());
        let plain = self.spanned(plain).map(|(((left, relation), right), span)| Comparison {
            negated: false,
            left,
            relation,
            right,
            span,
        });
        recursive(|comparison| {
            let operand = recursive(|operand| {
                self.nested(comparison).or(parenthesised(self.nested(operand)))
            });
            let negation = self.spanned(token("not").ignore_then(operand));
            let flip = |(inner, span): (Comparison, _)| Comparison {
                negated: !inner.negated,
                span,
                ..inner
            };
            negation.map(flip).or(plain)
        })
        .boxed()
    }

    pub(super) fn application(&'t self) -> Rule<'t, Application> {
        let simple = self.simple(self.term());
        let negative = token("-").ignore_then(simple.clone()).map(negated);
        let arg = simple.or(negative).map(Group::One).or(tuple(self.term()).map(Group::Tuple));
        let args = arg.labelled("an argument").repeated().collect();
        self.spanned(self.name().then(args))
            .map(|((name, args), span)| Application { name, args, span })
            .boxed()
    }

    pub(super) fn formula(&'t self) -> Rule<'t, Formula> {
        recursive(|formula| {
            let literal = choice((
                token("emp").to(Formula::All(Vec::new())),
                self.comparison().map(Formula::Comparison),
                self.application().map(Formula::Application),
                parenthesised(self.nested(formula)),
            ));
            let all = literal.labelled("a formula").separated_by(token(",")).at_least(1);
            let any = all.collect().map(Formula::All).separated_by(token(";")).at_least(1);
            self.spanned(any.collect::<Vec<_>>()).map(|(cases, span)| match cases.len() {
                1 => Formula::All(cases),
                _ => Formula::Any(cases, span),
            })
        })
        .boxed()
    }
}
