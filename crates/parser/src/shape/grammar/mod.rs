//! The grammar, over tokens. Positions are indexes of tokens until a node is built.

mod formula;
mod function;
mod signature;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;
use chumsky::{Boxed, DefaultExpected};
use diagnostics::{Diagnostic, Span};

use super::ast::{Item, Name, Type};
use super::lexer::{Token, Tokens};
use crate::faults::Skipped;
use crate::{limits, scan};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    Token(&'static str),
    Phrase(&'static str),
}

/// A place where the grammar could not go on, and what would have let it.
#[derive(Clone, Debug)]
pub struct Failure {
    pub at: usize,
    pub wanted: Vec<Wanted>,
}

/// The items, which are whole only if there are no failures; or else the limit that they are past.
pub fn parse(tokens: &Tokens) -> Result<(Vec<Item>, Vec<Failure>), Box<Diagnostic>> {
    let grammar = Grammar {
        tokens,
        too_deep: Cell::new(None),
        no_term: RefCell::default(),
        skipped: Skipped::default(),
    };
    let (items, failures) = grammar.file().parse(&tokens.kinds[..]).into_output_errors();
    match grammar.too_deep.get() {
        None => Ok((items.unwrap_or_default(), failures)),
        Some(span) => Err(limits::SHAPE_DEPTH.exceeded(span).into()),
    }
}

struct Grammar<'t> {
    tokens: &'t Tokens<'t>,
    /// The first place that is nested too deeply.
    too_deep: Cell<Option<Span>>,
    skipped: Skipped,
    /// The positions of parentheses that were found to hold no term.
    no_term: RefCell<BTreeSet<usize>>,
}

type Input<'t> = &'t [Token<'t>];
/// The context is the depth of nesting.
type Extra = extra::Full<Failure, (), usize>;
type Rule<'t, T> = Boxed<'t, 't, Input<'t>, T, Extra>;

trait Parse<'t, T>: Parser<'t, Input<'t>, T, Extra> + Clone + 't {}
impl<'t, T, P: Parser<'t, Input<'t>, T, Extra> + Clone + 't> Parse<'t, T> for P {}

impl Failure {
    fn at(at: usize) -> Self {
        Self { at, wanted: Vec::new() }
    }
}

impl<'t> chumsky::error::Error<'t, Input<'t>> for Failure {
    fn merge(mut self, mut other: Self) -> Self {
        other.wanted.retain(|wanted| !self.wanted.contains(wanted));
        self.wanted.append(&mut other.wanted);
        self
    }
}

impl<'t> LabelError<'t, Input<'t>, DefaultExpected<'t, Token<'t>>> for Failure {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'t, Token<'t>>>, span: SimpleSpan) -> Self {
        Self::at(span.start)
    }
}

impl<'t> LabelError<'t, Input<'t>, &'static str> for Failure {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'t, Token<'t>>>, span: SimpleSpan) -> Self {
        Self::at(span.start)
    }

    fn label_with(&mut self, phrase: &'static str) {
        self.wanted = vec![Wanted::Phrase(phrase)];
    }
}

/// One token that `read` accepts, given it and its position.
fn one<'t, T: 't>(
    wanted: Option<Wanted>,
    read: impl Fn(Token<'t>, usize) -> Option<T> + Clone + 't,
) -> Rule<'t, T> {
    custom(move |input| {
        let at = *input.cursor().inner();
        let value = input.next().and_then(|token| read(token, at));
        value.ok_or_else(|| Failure { at, wanted: wanted.into_iter().collect() })
    })
    .boxed()
}

fn spelled<'t>(wanted: Option<Wanted>, spelling: &'static str) -> Rule<'t, ()> {
    one(wanted, move |token, _| {
        (token == Token::Fixed(spelling) || token == Token::Name(spelling)).then_some(())
    })
}

/// A symbol, a reserved word, or a name that has a meaning in this place only.
fn token<'t>(spelling: &'static str) -> Rule<'t, ()> {
    spelled(Some(Wanted::Token(spelling)), spelling)
}

/// A token that could follow so much that messages are clearer without it.
fn unlisted<'t>(spelling: &'static str) -> Rule<'t, ()> {
    spelled(None, spelling)
}

fn list<'t, T: 't>(
    open: &'static str,
    element: impl Parse<'t, T>,
    close: &'static str,
) -> Rule<'t, Vec<T>> {
    element.separated_by(token(",")).collect().delimited_by(token(open), token(close)).boxed()
}

fn parenthesised<'t, T: 't>(inner: impl Parse<'t, T>) -> Rule<'t, T> {
    inner.delimited_by(token("("), token(")")).boxed()
}

fn tuple<'t, T: 't>(element: Rule<'t, T>) -> Rule<'t, Vec<T>> {
    list("(", element.clone(), ")").or(list("<", element, ">")).boxed()
}

impl<'t> Grammar<'t> {
    fn file(&'t self) -> Rule<'t, Vec<Item>> {
        let item = choice((
            self.lemma().map(Item::Lemma),
            self.signature().then_ignore(unlisted(";").or_not()).map(Item::Signature),
            self.function().map(Item::Function),
        ));
        let item = item.labelled("a signature, a lemma or a function").map(Some);
        let skipped = self.skip(|grammar, start| grammar.after(start, &["}", "."], false));
        let items = item.recover_with(via_parser(skipped.map(|()| None))).repeated();
        let end = one(None, |token, _| (token == Token::End).then_some(()));
        let items = items.collect::<Vec<_>>().then_ignore(end);
        items.map(|items| items.into_iter().flatten().collect()).boxed()
    }

    /// Skips to the position that `resume` finds, if that is any further on.
    fn skip(&'t self, resume: fn(&Self, usize) -> usize) -> Rule<'t, ()> {
        custom(move |input| {
            let start = *input.cursor().inner();
            let goes_on = self.too_deep.get().is_none() && !self.skipped.is_too_much();
            let end = if goes_on { resume(self, start) } else { start };
            (start..end).for_each(|_| input.skip());
            (end > start).then(|| self.skipped.note(end - start)).ok_or_else(|| Failure::at(start))
        })
        .boxed()
    }

    /// The position after the next of `ends` that is outside all braces opened on the way. Where
    /// `enclosed`, it goes no further than the brace that closes the enclosing ones.
    fn after(&self, start: usize, ends: &[&str], enclosed: bool) -> usize {
        let mut depth = 0_usize;
        for (at, token) in self.tokens.kinds.iter().enumerate().skip(start) {
            match token {
                Token::Fixed("}") if enclosed && depth == 0 => return at,
                Token::Fixed("{") => depth += 1,
                Token::Fixed("}") => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 && matches!(token, Token::Fixed(word) if ends.contains(word)) {
                return at + 1;
            }
        }
        self.tokens.kinds.len() - 1
    }

    fn spanned<T: 't>(&'t self, rule: impl Parse<'t, T>) -> Rule<'t, (T, Span)> {
        rule.map_with(|value, extra| {
            let range: SimpleSpan = extra.span();
            (value, self.tokens.spans[range.start].to(self.tokens.spans[range.end - 1]))
        })
        .boxed()
    }

    /// Every recursive rule goes through this, which bounds the depth.
    fn nested<T: 't>(&'t self, rule: impl Parse<'t, T>) -> Rule<'t, T> {
        let has_room = custom::<_, Input<'t>, (), Extra>(|input| {
            let at = *input.cursor().inner();
            if *input.ctx() > limits::SHAPE_DEPTH.most && self.too_deep.get().is_none() {
                self.too_deep.set(Some(self.tokens.spans[at]));
            }
            self.too_deep.get().map_or(Ok(()), |_| Err(Failure::at(at)))
        });
        let deeper = map_ctx::<_, _, _, Extra, Extra, _>(|depth: &usize| depth + 1, rule);
        has_room.ignore_then(deeper).boxed()
    }

    fn name(&'t self) -> Rule<'t, Name> {
        one(Some(Wanted::Phrase("a name")), |token, at| match token {
            Token::Name(text) => Some(Name { text: scan::name(text), span: self.tokens.spans[at] }),
            _ => None,
        })
    }

    fn stack_variable(&'t self) -> Rule<'t, Name> {
        one(Some(Wanted::Phrase("a stack variable")), |token, at| match token {
            Token::Stack(text) => {
                Some(Name { text: scan::name(text), span: self.tokens.spans[at] })
            }
            _ => None,
        })
    }

    fn ty(&'t self) -> Rule<'t, Type> {
        let pointer = token("ptr").ignore_then(parenthesised(self.name())).map(Type::Pointer);
        pointer.or(self.name().map(Type::Named)).labelled("a type").boxed()
    }
}
