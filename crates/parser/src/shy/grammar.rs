//! The grammar, over tokens. Positions are indexes of tokens until a node is built.

use chumsky::Boxed;
use chumsky::prelude::*;

use super::ast::{
    self, Action, Binary, Formula, Item, Kind, Name, Operand, Path, Procedure, Statement, Test,
    Unary,
};
use super::lexer::Token::{self, *};
use super::lexer::Tokens;

pub type Failure<'t> = Rich<'t, Token>;
type Rule<'t, T> = Boxed<'t, 't, &'t [Token], T, extra::Err<Failure<'t>>>;
type Temporal = Formula<(Path, diagnostics::Span)>;

/// The items, which are whole only if there are no failures.
pub fn parse<'t>(tokens: &'t Tokens<'t>) -> (Vec<Item>, Vec<Failure<'t>>) {
    let (items, failures) = Grammar(tokens).file().parse(&tokens.kinds[..]).into_output_errors();
    (items.unwrap_or_default(), failures)
}

#[derive(Clone, Copy)]
struct Grammar<'t>(&'t Tokens<'t>);

fn parenthesised<'t, T: 't>(inside: Rule<'t, T>) -> Rule<'t, T> {
    inside.delimited_by(just(OpenParen), just(CloseParen)).boxed()
}

fn commas<'t, T: 't>(element: Rule<'t, T>) -> Rule<'t, Vec<T>> {
    element.separated_by(just(Comma)).allow_trailing().collect().boxed()
}

/// The only one of `parts`, or else what `join` makes of them.
fn joined<T>(parts: Vec<T>, join: fn(Vec<T>) -> T) -> T {
    <[T; 1]>::try_from(parts).map_or_else(join, |[only]| only)
}

fn chain<'t, T: 't>(part: Rule<'t, T>, separator: Token, join: fn(Vec<T>) -> T) -> Rule<'t, T> {
    let parts = part.separated_by(just(separator)).at_least(1).collect();
    parts.map(move |parts| joined(parts, join)).boxed()
}

/// Operands between operators that associate to the right.
fn infix<'t>(operand: Rule<'t, Temporal>, operator: Rule<'t, Binary>) -> Rule<'t, Temporal> {
    let rest = operator.then(operand.clone()).repeated().collect::<Vec<_>>();
    let node = |op, left, right| Formula::Binary(op, Box::new(left), Box::new(right));
    let fold = move |(first, rest): (Temporal, Vec<(Binary, Temporal)>)| {
        let links = rest.into_iter().rev();
        match links.reduce(|(inner, right), (outer, left)| (outer, node(inner, left, right))) {
            Some((op, right)) => node(op, first, right),
            None => first,
        }
    };
    operand.then(rest).map(fold).boxed()
}

impl<'t> Grammar<'t> {
    fn file(self) -> Rule<'t, Vec<Item>> {
        let declaration = self.declaration().map(Some);
        let definition = self.procedure().or(self.property()).map(Some);
        let starts_declaration = one_of([Globals, Locals, Fields]).rewind();
        let skip = self.skip(|_, _| false).to(None);
        let declarations =
            declaration.recover_with(via_parser(starts_declaration.ignore_then(skip.clone())));
        let definitions = definition.recover_with(via_parser(skip));
        let items = declarations.repeated().collect::<Vec<_>>();
        items
            .then(definitions.repeated().collect::<Vec<_>>())
            .map(|(first, rest)| first.into_iter().chain(rest).flatten().collect())
            .boxed()
    }

    /// Skips at least one token: up to the next item, or to a token that `stops` given how many
    /// parentheses were opened on the way.
    fn skip(self, stops: fn(Token, usize) -> bool) -> Rule<'t, ()> {
        custom(move |input| {
            let start: usize = *input.cursor().inner();
            let (mut at, mut open) = (start, 0_usize);
            while let Some(kind) = self.0.kind(at).filter(|_| !self.0.skipped.is_too_much()) {
                if stops(kind, open) || at > start && self.0.ends_item(at) {
                    break;
                }
                open = match kind {
                    OpenParen => open + 1,
                    CloseParen => open.saturating_sub(1),
                    _ => open,
                };
                input.skip();
                at += 1;
            }
            (at > start)
                .then(|| self.0.skipped.note(at - start))
                .ok_or_else(|| self.nothing_at(start))
        })
        .boxed()
    }

    /// A failure that adds nothing to what else was expected at `at`.
    fn nothing_at(self, at: usize) -> Failure<'t> {
        let none: [&str; 0] = [];
        chumsky::label::LabelError::<&[Token], _>::expected_found(none, None, (at..at + 1).into())
    }

    /// Succeeds, consuming nothing, if whether an item ends here is as `wanted`.
    fn at_end(self, wanted: bool) -> Rule<'t, ()> {
        custom(move |input| {
            let at = *input.cursor().inner();
            if self.0.ends_item(at) == wanted { Ok(()) } else { Err(self.nothing_at(at)) }
        })
        .boxed()
    }

    fn word(self, label: &'static str, accepts: fn(Token) -> bool) -> Rule<'t, Name> {
        let word = any().filter(move |kind: &Token| accepts(*kind)).to_span();
        word.map(move |span: SimpleSpan| self.0.name(span.start)).labelled(label).boxed()
    }

    fn name(self) -> Rule<'t, Name> {
        self.word("a name", Token::is_name)
    }

    fn operand(self) -> Rule<'t, Operand> {
        self.name().map(Some).or(just(Nil).to(None)).boxed()
    }

    fn placed<T: 't>(self, rule: Rule<'t, T>) -> Rule<'t, (T, diagnostics::Span)> {
        rule.map_with(move |value, extra| (value, self.0.span_of(extra.span().into_range())))
            .boxed()
    }

    fn declaration(self) -> Rule<'t, Item> {
        let kind = choice((
            just(Globals).to(Kind::Global),
            just(Locals).to(Kind::Local),
            just(Fields).to(Kind::Field),
        ));
        let declaration = kind.then(commas(self.name())).then_ignore(just(Semicolon));
        declaration.map(|(kind, names)| Item::Declaration(kind, names)).boxed()
    }

    fn procedure(self) -> Rule<'t, Item> {
        self.word("a procedure (`name :: …`)", |kind| kind == Header)
            .then(parenthesised(commas(self.name())).or_not())
            .then_ignore(just(Defines))
            .then(self.body())
            .then_ignore(self.at_end(true))
            .map_with(move |((name, params), body), extra| {
                let end = self.0.span(extra.span().end - 1);
                Item::Procedure(Procedure { name, params: params.unwrap_or_default(), body, end })
            })
            .boxed()
    }

    fn body(self) -> Rule<'t, Statement> {
        let body = recursive(|body| {
            let block = parenthesised(body.boxed());
            let inner = block.clone().map(Box::new);
            let branch = just(If)
                .ignore_then(self.test())
                .then(inner.clone())
                .then(just(Else).ignore_then(inner.clone()).or_not())
                .map(|((test, then), otherwise)| Statement::If(test, then, otherwise));
            let repeat = just(While).ignore_then(self.test()).then(inner);
            let plain = choice((
                self.placed(self.action()).map(|(action, span)| Statement::Act(action, span)),
                branch,
                repeat.map(|(test, body)| Statement::While(test, body)),
                block,
            ));
            let guards = self.test().delimited_by(just(OpenBracket), just(CloseBracket));
            let guarded = (guards.repeated().collect().then(plain.labelled("a statement")))
                .map(|(tests, statement)| Statement::Guarded(tests, Box::new(statement)));
            let skip = self.skip(|kind, open| open == 0 && matches!(kind, Semicolon | CloseParen));
            let skip = self.at_end(false).then(skip).to(Statement::Sequence(Vec::new()));
            let statement = guarded.labelled("a statement").recover_with(via_parser(skip));
            let statements = statement.separated_by(just(Semicolon)).allow_trailing().at_least(1);
            let sequence = statements.collect().map(|parts| joined(parts, Statement::Sequence));
            chain(sequence.boxed(), Plus, Statement::Choice)
        });
        body.boxed()
    }

    fn test(self) -> Rule<'t, Test> {
        let equal = just(Equals).to(true).or(just(Differs).to(false));
        let test = self.operand().then(equal).then(self.operand());
        test.map(|((left, equal), right)| Test { left, equal, right }).boxed()
    }

    fn action(self) -> Rule<'t, Action> {
        let target = self.name().then_ignore(just(Becomes));
        let field = just(Dot).ignore_then(self.name());
        let args = parenthesised(commas(self.operand()));
        // Without this, a broken assignment or list of arguments would pass for a bare call.
        let is_bare = one_of([Becomes, Dot, OpenParen, Equals]).not();
        let call = |target, callee, args| Action::Call { target, callee, args };
        choice((
            just(Skip).to(Action::Skip),
            just(Return).ignore_then(self.operand()).map(Action::Return),
            target.clone().then_ignore(just(New)).map(Action::New),
            (target.clone().then(self.name()).then(args.clone()))
                .map(move |((target, callee), args)| call(Some(target), callee, args)),
            (target.then(self.operand()).then(field.clone().repeated().collect()))
                .map(|((target, source), fields)| Action::Read { target, source, fields }),
            (self.name().then(field).then_ignore(just(Becomes)).then(self.operand()))
                .map(|((object, field), value)| Action::Write { object, field, value }),
            (self.name().then(args.or(is_bare.to(Vec::new()))))
                .map(move |(callee, args)| call(None, callee, args)),
        ))
        .boxed()
    }

    fn property(self) -> Rule<'t, Item> {
        just(Property)
            .ignore_then(self.word("a name", |kind| kind.is_name() || kind.is_reserved()))
            .then(self.placed(self.formula()).delimited_by(just(Colon), just(Semicolon)))
            .map(|(name, (formula, span))| Item::Property(ast::Property { name, formula, span }))
            .boxed()
    }

    fn formula(self) -> Rule<'t, Temporal> {
        let formula = recursive(|formula| {
            let atom = self.path().delimited_by(just(OpenBrace), just(CloseBrace)).boxed();
            let primary = choice((
                just(True).to(Formula::Constant(true)),
                just(False).to(Formula::Constant(false)),
                self.placed(atom).map(Formula::Atom),
                parenthesised(formula.boxed()),
            ));
            let prefix = select! {
                Not => Unary::Not,
                Next => Unary::Next,
                Finally => Unary::Finally,
                Globally => Unary::Globally,
            };
            let unary = (prefix.labelled("a formula").repeated())
                .foldr(primary.labelled("a formula"), |op, it| Formula::Unary(op, Box::new(it)));
            let levels = [
                just(Until).to(Binary::Until).or(just(Release).to(Binary::Release)).boxed(),
                just(And).to(Binary::And).boxed(),
                just(Or).to(Binary::Or).boxed(),
                just(Implies).to(Binary::Implies).boxed(),
            ];
            let levels = levels.map(|operator| operator.labelled("an operator").boxed());
            levels.into_iter().fold(unary.boxed(), infix)
        });
        formula.boxed()
    }

    fn path(self) -> Rule<'t, Path> {
        let path = recursive(|path| {
            let primary = choice((
                just(Eps).to(Path::Empty),
                self.operand().map(Path::Word),
                just(Not).ignore_then(self.operand()).map(Path::Not),
                parenthesised(path.boxed()),
            ));
            let starred = (primary.labelled("a variable, a field or `eps`"))
                .foldl(just(Star).repeated(), |path, _| Path::Star(Box::new(path)));
            chain(chain(starred.boxed(), Dot, Path::Sequence), Plus, Path::Choice)
        });
        path.boxed()
    }
}
