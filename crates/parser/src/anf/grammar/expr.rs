//! Expressions, which serve as both code and formulas.

use chumsky::prelude::*;
use diagnostics::Span;
use num_bigint::BigInt;

use super::operators::{infix, is_infix};
use super::{Grammar, Parse, Rule, Short, list, one, only_if, token, tuple, unlisted};
use crate::anf::ast::{Expr, ExprKind, Literal, MethodCall, Name, Quantifier};
use crate::anf::token::{Token, TokenSet};
use crate::limits;

const PREFIXES: TokenSet = TokenSet::any(&[Token::Not, Token::Star, Token::Minus]);
const VARIABLES: TokenSet = TokenSet::NAMES.union(TokenSet::of(Token::This));
const LITERALS: TokenSet =
    TokenSet::any(&[Token::Int, Token::Minus, Token::True, Token::False, Token::Inf, Token::Str]);
const PRIMARIES: TokenSet = {
    use Token::*;
    TokenSet::any(&[OpenParen, OpenBrace, OpenBracket, New, Null, Live])
        .union(VARIABLES)
        .union(LITERALS)
};
const OPEN_ENDED: TokenSet = TokenSet::any(&[Token::Forall, Token::Exists, Token::If]);
/// The tokens that an expression can start with.
pub(super) const EXPRESSIONS: TokenSet = PREFIXES.union(PRIMARIES).union(OPEN_ENDED);

/// What follows an array in square brackets, or an object after a dot.
enum Subscript {
    Index(Expr),
    Update(Expr, Expr),
    Slice(Option<Expr>, Option<Expr>),
    Member(Name, Option<Vec<Expr>>),
}

impl Subscript {
    fn of(self, array: Expr) -> ExprKind {
        match self {
            Self::Member(name, args) => member(array, name, args),
            Self::Index(index) => ExprKind::Index(Box::new([array, index])),
            Self::Update(index, value) => ExprKind::Update(Box::new([array, index, value])),
            Self::Slice(from, to) => ExprKind::Slice {
                array: array.into(),
                from: from.map(Box::new),
                to: to.map(Box::new),
            },
        }
    }
}

/// A call of a method, or without `args` a field.
pub(super) fn member(object: Expr, name: Name, args: Option<Vec<Expr>>) -> ExprKind {
    match args {
        Some(args) => ExprKind::Method(MethodCall { receiver: object.into(), method: name, args }),
        None => ExprKind::Field(object.into(), name),
    }
}

impl<'t> Grammar<'t> {
    /// Makes every node, so that no tree is ever deeper than the limit.
    pub(super) fn node(&self, kind: ExprKind, span: Span) -> Expr {
        let height = kind.height();
        if height > limits::DEPTH.most {
            self.note_too_deep(span);
            return Expr { kind: ExprKind::Tuple(Vec::new()), span, height: 0 };
        }
        Expr { kind, span, height }
    }

    pub(super) fn nodes(&'t self, kind: impl Parse<'t, ExprKind>) -> Rule<'t, Expr> {
        kind.map_with(|kind, extra| self.node(kind, self.tokens.span(extra.span().into_range())))
            .boxed()
    }

    pub(super) fn expr(&'t self) -> Rule<'t, Expr> {
        recursive(|expr| {
            let operand = self.lone_variable().or(self.operand(expr.boxed()));
            let operator = one(TokenSet::default(), |token, _| infix(token));
            let links = operator.then(operand.clone()).repeated().collect();
            // Otherwise each quantifier around a faulty operand would try it again.
            let finished = only_if(|at, _| !is_infix(self.tokens.kind(at)));
            let chain = operand.then(links).then_ignore(finished);
            self.nested(chain.map(|(first, Short(links))| self.by_precedence(first, links)))
        })
        .boxed()
    }

    /// Half of all operands, which are spared the way through [`Self::operand`].
    fn lone_variable(&'t self) -> impl Parse<'t, Expr> {
        const POSTFIXES: TokenSet =
            TokenSet::any(&[Token::OpenParen, Token::OpenBracket, Token::Dot]);
        one(TokenSet::default(), |token, at| {
            let is_lone = token.is_name() && !POSTFIXES.contains(self.tokens.kind(at + 1));
            is_lone.then(|| self.node(ExprKind::Name(self.tokens.name(at)), self.tokens.spans[at]))
        })
    }

    fn operand(&'t self, expr: Rule<'t, Expr>) -> Rule<'t, Expr> {
        let prefix = one(TokenSet::default(), |token, at| {
            let apply: fn(Box<Expr>) -> ExprKind = match token {
                Token::Not => ExprKind::Not,
                Token::Star => ExprKind::Load,
                Token::Minus if self.tokens.kind(at + 1) != Token::Int => ExprKind::Negate,
                _ => return None,
            };
            Some((apply, self.tokens.spans[at]))
        });
        let subscripted = self.primary(expr.clone()).foldl(
            self.subscript(expr.clone()).repeated(),
            |array, (subscript, end)| {
                let span = array.span.to(end);
                self.node(subscript.of(array), span)
            },
        );
        let cases = [(PRIMARIES, subscripted.boxed()), (OPEN_ENDED, self.open_ended(expr))];
        let rest = self.by_first(Some("an expression"), cases);
        let prefixed = prefix.repeated().foldr(rest, |(apply, start), operand| {
            let span = start.to(operand.span);
            self.node(apply(operand.into()), span)
        });
        prefixed.boxed()
    }

    fn subscript(&'t self, expr: Rule<'t, Expr>) -> Rule<'t, (Subscript, Span)> {
        let upto = token(Token::DotDot).ignore_then(expr.clone().or_not()).boxed();
        let value = token(Token::Becomes).ignore_then(expr.clone());
        let after_index = value.map(Ok).or(upto.clone().map(Err)).or_not();
        let member =
            unlisted(Token::Dot).ignore_then(self.name()).then(self.arguments(expr.clone()));
        let indexed = expr.then(after_index).map(|(index, rest)| match rest {
            None => Subscript::Index(index),
            Some(Ok(value)) => Subscript::Update(index, value),
            Some(Err(to)) => Subscript::Slice(Some(index), to),
        });
        let inside = upto.map(|to| Subscript::Slice(None, to)).or(indexed);
        let inside = inside.delimited_by(unlisted(Token::OpenBracket), token(Token::CloseBracket));
        self.spanned(inside.or(member.map(|(name, args)| Subscript::Member(name, args))))
    }

    /// A list in parentheses, if one follows.
    pub(super) fn arguments(&'t self, value: Rule<'t, Expr>) -> Rule<'t, Option<Vec<Expr>>> {
        let opens = only_if(|at, _| self.tokens.kind(at) == Token::OpenParen);
        opens.ignore_then(tuple(value)).or_not().boxed()
    }

    /// `new C(…)`
    pub(super) fn creation(&'t self, value: Rule<'t, Expr>) -> Rule<'t, ExprKind> {
        let class = unlisted(Token::New).ignore_then(self.name());
        class.then(tuple(value)).map(|(class, args)| ExprKind::New(class, args)).boxed()
    }

    fn primary(&'t self, expr: Rule<'t, Expr>) -> Rule<'t, Expr> {
        let parts = tuple(expr.clone());
        let args = self.arguments(expr.clone());
        let named = self.variable().then(args.clone()).map(|(name, args)| match args {
            Some(args) => ExprKind::Call(name, args),
            None => ExprKind::Name(name.text),
        });
        let null = self.word(Token::Null).then(args).map(|(name, args)| match args {
            Some(args) => ExprKind::Call(name, args),
            None => ExprKind::Null,
        });
        let entry = expr.clone().then_ignore(token(Token::Colon)).then(expr.clone());
        let entry = entry.map(<[Expr; 2]>::from).boxed();
        let multiset = list(Token::OpenBrace, entry, Token::CloseBrace);
        let array = list(Token::OpenBracket, expr.clone(), Token::CloseBracket);
        let cases = [
            (VARIABLES, named.boxed()),
            (LITERALS, self.literal()),
            (TokenSet::of(Token::OpenParen), parts.map(ExprKind::Tuple).boxed()),
            (TokenSet::of(Token::OpenBrace), multiset.map(ExprKind::Multiset).boxed()),
            (TokenSet::of(Token::OpenBracket), array.map(ExprKind::Array).boxed()),
            (TokenSet::of(Token::New), self.creation(expr)),
            (TokenSet::of(Token::Null), null.boxed()),
            (TokenSet::of(Token::Live), unlisted(Token::Live).map(|()| ExprKind::Live).boxed()),
        ];
        self.nodes(self.by_first(None, cases))
    }

    /// A token that is no name, as the name of a built-in.
    pub(super) fn word(&'t self, wanted: Token) -> Rule<'t, Name> {
        one(TokenSet::default(), move |token, at| (token == wanted).then(|| self.name_at(at)))
            .boxed()
    }

    pub(super) fn literal(&'t self) -> Rule<'t, ExprKind> {
        let number = one(TokenSet::of(Token::Int), |token, at| {
            let digits = (token == Token::Int).then(|| self.tokens.text(at))?;
            digits.parse::<u64>().map(BigInt::from).or_else(|_| digits.parse()).ok()
        });
        let negative = unlisted(Token::Minus).ignore_then(number.clone()).map(|n| -n);
        let other = one(TokenSet::default(), |token, at| match token {
            Token::True | Token::False => Some(Literal::Bool(token == Token::True)),
            Token::Inf => Some(Literal::Inf),
            Token::Str => self.tokens.strings.get(&at).cloned().map(Literal::Str),
            _ => None,
        });
        number.or(negative).map(Literal::Int).or(other).map(ExprKind::Literal).boxed()
    }

    /// The forms that reach as far right as they can.
    fn open_ended(&'t self, expr: Rule<'t, Expr>) -> Rule<'t, Expr> {
        let quantifier = (token(Token::Forall).to(Quantifier::Forall))
            .or(token(Token::Exists).to(Quantifier::Exists));
        let params = self.param().separated_by(token(Token::Comma)).at_least(1).allow_trailing();
        let after = |keyword| token(keyword).ignore_then(expr.clone()).boxed();
        let quantified = group((quantifier, params.collect(), after(Token::DoubleColon))).map(
            |(quantifier, params, body)| ExprKind::Quantified(quantifier, params, body.into()),
        );
        let conditional = group((after(Token::If), after(Token::Then), after(Token::Else)))
            .map(|parts| ExprKind::Conditional(Box::new(parts.into())));
        self.nodes(quantified.or(conditional))
    }
}
