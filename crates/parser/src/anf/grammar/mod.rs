//! The grammar, over tokens. No two alternatives share more than a flat prefix, so parsing takes
//! linear time. Positions are indexes of tokens until a node is built.

mod block;
mod class;
mod core;
mod expr;
mod item;
mod operators;
mod protocol;
mod recovery;

use std::cell::Cell;

use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;
use chumsky::{Boxed, DefaultExpected};
use diagnostics::{Diagnostic, Span};

use super::ast::{
    Binder, Block, Clause, ClauseKind, Core, Expr, File, Invariants, Name, Param, Type,
};
use super::lexer::Tokens;
use super::token::{Token, TokenSet};
use crate::faults::Skipped;
use crate::limits;

pub use operators::{infix, is_infix};

/// A place where the grammar could not go on, and what would have let it.
#[derive(Clone, Copy, Debug)]
pub struct Failure {
    pub at: usize,
    pub tokens: TokenSet,
    /// A whole construct, such as "an expression".
    pub phrase: Option<&'static str>,
}

/// The tree, which is whole only if there are no failures; or else the limit that it is past.
pub fn parse(tokens: &Tokens) -> Result<(File, Vec<Failure>), Box<Diagnostic>> {
    let grammar = Grammar { tokens, too_deep: Cell::new(None), skipped: Skipped::default() };
    let (tree, failures) = grammar.file().parse(&tokens.kinds[..]).into_output_errors();
    match grammar.too_deep.get() {
        None => Ok((tree.unwrap_or_default(), failures)),
        Some(span) => Err(limits::DEPTH.exceeded(span).into()),
    }
}

struct Grammar<'t> {
    tokens: &'t Tokens<'t>,
    /// The first place that is nested too deeply.
    too_deep: Cell<Option<Span>>,
    skipped: Skipped,
}

/// The large rules that many others use. Each is built once.
struct Shared<'t> {
    expr: Rule<'t, Expr>,
    block: Rule<'t, Block>,
    core: Rule<'t, Core>,
}

/// The context is the depth of nesting.
type Extra = extra::Full<Failure, (), usize>;
type Rule<'t, T> = Boxed<'t, 't, &'t [Token], T, Extra>;

trait Parse<'t, T>: Parser<'t, &'t [Token], T, Extra> + Clone + 't {}
impl<'t, T, P: Parser<'t, &'t [Token], T, Extra> + Clone + 't> Parse<'t, T> for P {}

impl Failure {
    fn at(at: usize) -> Self {
        Self { at, tokens: TokenSet::default(), phrase: None }
    }
}

impl<'t> chumsky::error::Error<'t, &'t [Token]> for Failure {
    fn merge(self, other: Self) -> Self {
        let tokens = self.tokens.union(other.tokens);
        Self { at: self.at, tokens, phrase: self.phrase.or(other.phrase) }
    }
}

impl<'t> LabelError<'t, &'t [Token], DefaultExpected<'t, Token>> for Failure {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'t, Token>>, span: SimpleSpan) -> Self {
        Self::at(span.start)
    }
}

impl<'t> LabelError<'t, &'t [Token], &'static str> for Failure {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'t, Token>>, span: SimpleSpan) -> Self {
        Self::at(span.start)
    }

    fn label_with(&mut self, phrase: &'static str) {
        *self = Self { phrase: Some(phrase), ..Self::at(self.at) };
    }
}

/// One token that `read` accepts, given its kind and position. Messages name `expected`.
fn one<'t, T: 't>(
    expected: TokenSet,
    read: impl Fn(Token, usize) -> Option<T> + Clone + 't,
) -> impl Parse<'t, T> {
    custom(move |input| {
        let at = *input.cursor().inner();
        let value = input.next().and_then(|token| read(token, at));
        value.ok_or(Failure { tokens: expected, ..Failure::at(at) })
    })
}

fn token<'t>(wanted: Token) -> impl Parse<'t, ()> {
    matching(TokenSet::of(wanted), wanted)
}

/// A token that could follow so much that messages are clearer without it.
fn unlisted<'t>(wanted: Token) -> impl Parse<'t, ()> {
    matching(TokenSet::default(), wanted)
}

fn matching<'t>(expected: TokenSet, wanted: Token) -> impl Parse<'t, ()> {
    one(expected, move |found, _| (found == wanted).then_some(()))
}

/// Succeeds, consuming nothing, if `allowed` holds of the position and the depth of nesting.
fn only_if<'t>(allowed: impl Fn(usize, usize) -> bool + Clone + 't) -> impl Parse<'t, ()> {
    custom(move |input| {
        let at = *input.cursor().inner();
        if allowed(at, *input.ctx()) { Ok(()) } else { Err(Failure::at(at)) }
    })
}

/// `open`, any number of `element`s between commas, and `close`.
fn list<'t, T: 't>(open: Token, element: Rule<'t, T>, close: Token) -> Rule<'t, Vec<T>> {
    let elements = element.separated_by(token(Token::Comma)).allow_trailing().collect();
    elements.map(|Short(all)| all).delimited_by(token(open), token(close)).boxed()
}

/// Most lists have one or two elements, and room for more would be most of a tree's memory.
struct Short<T>(Vec<T>);

impl<T> FromIterator<T> for Short<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let mut all = Vec::new();
        for element in elements {
            if all.is_empty() {
                all.reserve_exact(2);
            }
            all.push(element);
        }
        Self(all)
    }
}

/// A list without the parts that were skipped after an error.
struct Present<T>(Vec<T>);

impl<T> FromIterator<Option<T>> for Present<T> {
    fn from_iter<I: IntoIterator<Item = Option<T>>>(parts: I) -> Self {
        Self(parts.into_iter().flatten().collect::<Short<T>>().0)
    }
}

fn tuple<'t, T: 't>(element: Rule<'t, T>) -> Rule<'t, Vec<T>> {
    list(Token::OpenParen, element, Token::CloseParen)
}

fn clause<'t>(keyword: Rule<'t, ClauseKind>, expr: Rule<'t, Expr>) -> Rule<'t, Clause> {
    keyword.then(expr).map(|(kind, formula)| Clause { kind, formula }).boxed()
}

impl<'t> Grammar<'t> {
    fn spanned<T: 't>(&'t self, rule: impl Parse<'t, T>) -> Rule<'t, (T, Span)> {
        rule.map_with(|value, extra| (value, self.tokens.span(extra.span().into_range()))).boxed()
    }

    /// A choice that tries only the rule which starts with the next token. Messages name `phrase`
    /// where there is none.
    fn by_first<T: 't, const N: usize>(
        &'t self,
        phrase: Option<&'static str>,
        cases: [(TokenSet, Rule<'t, T>); N],
    ) -> impl Parse<'t, T> {
        custom(move |input| {
            let at = *input.cursor().inner();
            let case = cases.iter().find(|(starts, _)| starts.contains(self.tokens.kind(at)));
            // `or_not` leaves a failure where it happened, and `custom` would move it here.
            let parsed = case.and_then(|(_, rule)| input.parse(rule.or_not()).ok()?);
            parsed.ok_or(Failure { phrase, ..Failure::at(at) })
        })
    }

    /// The empty place after the previous token.
    fn gap(&'t self) -> impl Parse<'t, Span> {
        custom(|input| Ok(self.tokens.gap_before(*input.cursor().inner())))
    }

    fn note_too_deep(&self, span: Span) {
        self.too_deep.set(self.too_deep.get().or(Some(span)));
    }

    /// Every recursive rule goes through this, which bounds the depth.
    fn nested<T: 't>(&'t self, rule: impl Parse<'t, T>) -> Rule<'t, T> {
        let has_room = only_if(|at, depth| {
            if depth >= limits::DEPTH.most {
                self.note_too_deep(self.tokens.spans[at]);
            }
            self.too_deep.get().is_none()
        });
        let deeper = map_ctx::<_, _, _, Extra, Extra, _>(|depth: &usize| depth + 1, rule);
        has_room.ignore_then(deeper).boxed()
    }

    fn name_at(&self, at: usize) -> Name {
        Name { text: self.tokens.name(at), span: self.tokens.spans[at] }
    }

    fn name(&'t self) -> Rule<'t, Name> {
        one(TokenSet::of(Token::Name), |token, at| token.is_name().then(|| self.name_at(at)))
            .boxed()
    }

    fn variable(&'t self) -> Rule<'t, Name> {
        self.name().or(self.word(Token::This)).boxed()
    }

    fn ty(&'t self) -> Rule<'t, Type> {
        let multiset = unlisted(Token::OpenBrace).then(token(Token::CloseBrace)).or_not();
        let dimension = unlisted(Token::OpenBracket).then(token(Token::CloseBracket));
        let nullable = unlisted(Token::Question).or_not();
        self.spanned(group((self.name(), nullable, multiset, dimension.repeated().count())))
            .map(|((base, question, braces, dimensions), span)| Type {
                base,
                nullable: question.is_some(),
                multiset: braces.is_some(),
                dimensions,
                span,
            })
            .labelled("a type")
            .boxed()
    }

    fn param(&'t self) -> Rule<'t, Param> {
        let ty = token(Token::Colon).ignore_then(self.ty());
        self.name().then(ty).map(|(name, ty)| Param { name, ty }).boxed()
    }

    fn binder(&'t self) -> Rule<'t, Binder> {
        let ty = token(Token::Colon).ignore_then(self.ty());
        self.name().then(ty.or_not()).map(|(name, ty)| Binder { name, ty }).boxed()
    }

    fn invariants(
        &'t self,
        keyword: Rule<'t, ClauseKind>,
        expr: Rule<'t, Expr>,
    ) -> Rule<'t, Invariants> {
        let clauses = clause(keyword, expr).repeated().collect();
        clauses.then(self.gap()).map(|(clauses, end)| Invariants { clauses, end }).boxed()
    }
}
