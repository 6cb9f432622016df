//! Syntax trees. Parentheses are kept, and every node knows its place in the text.

use diagnostics::Span;
use num_bigint::BigInt;
use smol_str::SmolStr;

#[derive(Debug, Default)]
pub struct File {
    pub imports: Vec<Import>,
    pub items: Vec<Item>,
    /// How many tokens it has.
    pub size: usize,
}

/// The place is that of the string.
#[derive(Debug)]
pub struct Import {
    pub path: String,
    pub span: Span,
}

#[derive(Debug)]
pub enum Item {
    Function(Function),
    Class(Class),
    Spec(Spec),
    Axiom { name: Name, formula: Expr },
    UseInfinity,
}

/// All spellings of a prime are `'` in `text`.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: SmolStr,
    pub span: Span,
}

impl Name {
    /// Whether it is `_`, which can be bound any number of times and never read.
    pub fn is_throwaway(&self) -> bool {
        self.text == "_"
    }
}

/// `base`, then `?` if `nullable`, then `{}` if `multiset`, then `[]` for each dimension.
#[derive(Debug)]
pub struct Type {
    pub base: Name,
    pub nullable: bool,
    pub multiset: bool,
    pub dimensions: usize,
    pub span: Span,
}

#[derive(Debug)]
pub struct Param {
    pub name: Name,
    pub ty: Type,
}

/// A name that a `let` or `var` binds.
#[derive(Debug)]
pub struct Binder {
    pub name: Name,
    pub ty: Option<Type>,
}

#[derive(Debug)]
pub struct Spec {
    pub name: Name,
    pub params: Vec<Param>,
    pub result: Type,
    pub body: Option<Expr>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub public: bool,
    pub signature: Signature,
    pub body: Body,
}

#[derive(Debug)]
pub struct Class {
    pub name: Name,
    pub base: Option<Name>,
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub struct Member {
    pub private: bool,
    pub kind: MemberKind,
}

#[derive(Debug)]
pub enum MemberKind {
    Effects(Vec<Name>),
    Field(Param),
    /// Its name is `new`.
    Constructor(Function),
    Method(Function),
    /// The method with its `enter` for a body, and its `finally`. One that is left out is empty.
    Scoped(Function, Box<Body>),
}

/// A regular expression over effects, in square brackets.
#[derive(Debug)]
pub struct Protocol {
    pub pattern: Pattern,
    pub span: Span,
}

#[derive(Debug)]
pub enum Pattern {
    Effect(Name),
    Sequence(Vec<Pattern>),
    Choice(Vec<Pattern>),
    /// With each of its postfix operators, as the least and the most repetitions.
    Repeat(Box<Pattern>, Vec<(Count, Option<Count>)>),
}

/// A number too large for this type is its maximum.
pub type Count = usize;

/// A clause about effects.
#[derive(Debug)]
pub enum Usage {
    Asserts(Name),
    Permits(Protocol),
    Emits(Name, Protocol),
}

#[derive(Debug)]
pub struct Signature {
    pub params: Vec<Param>,
    pub results: Vec<Param>,
    pub clauses: Vec<Clause>,
    pub usages: Vec<Usage>,
    /// The empty place after the last clause.
    pub end: Span,
}

#[derive(Debug)]
pub enum Body {
    Block(Block),
    Core(Core),
    Host,
    Lemma,
}

#[derive(Debug)]
pub struct Clause {
    pub kind: ClauseKind,
    pub formula: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClauseKind {
    Requires,
    Ensures,
    Invariant,
    Implied,
    /// `heap <= E`, whose formula is `E`.
    Heap,
}

/// The clauses of a loop.
#[derive(Debug)]
pub struct Invariants {
    pub clauses: Vec<Clause>,
    /// The empty place after the last one.
    pub end: Span,
}

#[derive(Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    /// The closing brace.
    pub end: Span,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// All of a simple statement; the head of one with a block.
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Let {
        mutable: bool,
        binders: Vec<Binder>,
        value: Expr,
    },
    Assign {
        targets: Vec<Name>,
        value: Expr,
    },
    /// `*p = v;` or `x.f = v;`
    Store {
        target: Box<Expr>,
        value: Expr,
    },
    Scope {
        call: MethodCall,
        body: Block,
    },
    Const {
        pointer: Expr,
        body: Block,
    },
    Expr(Expr),
    Assert(Expr),
    Return(Option<Expr>),
    /// `else if` is an `else` block that holds one `if`.
    If {
        test: Expr,
        then: Block,
        otherwise: Option<Block>,
    },
    Loop {
        head: LoopHead,
        invariants: Invariants,
        body: Block,
    },
}

#[derive(Debug)]
pub enum LoopHead {
    While(Expr),
    Range { counter: Name, low: Expr, high: Box<Expr> },
    Each { element: Name, array: Expr },
}

/// An expression of core form. Its values are [`Expr`]s that are names or constants.
#[derive(Debug)]
pub struct Core {
    pub steps: Vec<Step>,
    pub exit: Exit,
    /// Its first step, or else its exit.
    pub start: Span,
}

#[derive(Debug)]
pub enum Step {
    /// `span` is the call, or the head of the join or loop.
    Let {
        binders: Vec<Binder>,
        value: Bound,
        span: Span,
    },
    Assert(Expr),
}

/// What a core-form `let` binds.
#[derive(Debug)]
pub enum Bound {
    Call(Name, Vec<Expr>),
    /// `new C(v)`, `x.f` or `x.m(v)`
    Member(Expr),
    /// `x.f = v`
    Store(Box<[Expr; 2]>),
    /// `scope x.m(v)`, which lasts until `#endscope(x)`.
    Scope(MethodCall),
    Join(Box<Core>),
    Loop {
        params: Vec<(Binder, Expr)>,
        invariants: Invariants,
        body: Box<Core>,
    },
}

#[derive(Debug)]
pub struct Exit {
    pub kind: ExitKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExitKind {
    Jump(Jump, Vec<Expr>),
    If { test: Expr, then: Box<Core>, otherwise: Box<Core> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    Ret,
    Leave,
    Continue,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// How deep a tree it lowers to; at most [`crate::limits::DEPTH`].
    pub height: usize,
}

#[derive(Debug)]
pub struct MethodCall {
    pub receiver: Box<Expr>,
    pub method: Name,
    pub args: Vec<Expr>,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// A variable, or `this`.
    Name(SmolStr),
    Null,
    Live,
    /// `*p`
    Load(Box<Expr>),
    New(Name, Vec<Expr>),
    Field(Box<Expr>, Name),
    Method(MethodCall),
    /// `()` is the unit value and `(e)` is `e`.
    Tuple(Vec<Expr>),
    Call(Name, Vec<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    /// `a && b && c`
    Connect(Connective, Vec<Expr>),
    /// `a <= b < c`, with one operand more than it has comparisons.
    Compare(Vec<Comparison>, Vec<Expr>),
    Multiset(Vec<[Expr; 2]>),
    Array(Vec<Expr>),
    /// `a[i]`
    Index(Box<[Expr; 2]>),
    /// `a[i := v]`
    Update(Box<[Expr; 3]>),
    Slice {
        array: Box<Expr>,
        from: Option<Box<Expr>>,
        to: Option<Box<Expr>>,
    },
    Quantified(Quantifier, Vec<Param>, Box<Expr>),
    /// `if c then a else b`
    Conditional(Box<[Expr; 3]>),
}

#[derive(Debug)]
pub enum Literal {
    Bool(bool),
    /// A minus sign directly before the digits is part of the literal.
    Int(BigInt),
    Inf,
    Str(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Iff,
    Implies,
    Union,
    Inter,
    Add,
    Sub,
    Concat,
    Mul,
    Div,
    Mod,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
}

impl File {
    pub fn classes(&self) -> impl Iterator<Item = &Class> {
        self.items.iter().filter_map(|item| match item {
            Item::Class(class) => Some(class),
            _ => None,
        })
    }
}

impl Class {
    /// Those that it declares itself.
    pub fn effects(&self) -> impl Iterator<Item = &Name> {
        self.members.iter().flat_map(|member| match &member.kind {
            MemberKind::Effects(names) => &names[..],
            _ => &[],
        })
    }
}

impl Expr {
    /// The expression inside any parentheses.
    pub fn bare(&self) -> &Expr {
        match &self.kind {
            ExprKind::Tuple(parts) if parts.len() == 1 => parts[0].bare(),
            _ => self,
        }
    }
}

impl LoopHead {
    /// Whether it is `while true`, which only a `return` ends.
    pub fn is_endless(&self) -> bool {
        let Self::While(test) = self else { return false };
        matches!(test.bare().kind, ExprKind::Literal(Literal::Bool(true)))
    }
}

impl ExprKind {
    pub(super) fn height(&self) -> usize {
        fn tallest<'a>(parts: impl IntoIterator<Item = &'a Expr>) -> usize {
            parts.into_iter().map(|part| part.height).max().unwrap_or(0)
        }
        match self {
            Self::Literal(_) | Self::Name(_) | Self::Null | Self::Live => 0,
            Self::Load(operand) | Self::Field(operand, _) => 1 + operand.height,
            Self::Method(call) => 1 + tallest(call.args.iter().chain([&*call.receiver])),
            Self::Not(operand) | Self::Negate(operand) => 1 + operand.height,
            Self::Tuple(parts) | Self::Call(_, parts) | Self::New(_, parts) => 1 + tallest(parts),
            Self::Binary(_, parts) | Self::Index(parts) => 1 + tallest(&**parts),
            Self::Update(parts) | Self::Conditional(parts) => 1 + tallest(&**parts),
            Self::Connect(_, parts) | Self::Compare(_, parts) | Self::Array(parts) => {
                parts.len() + tallest(parts)
            }
            Self::Multiset(entries) => entries.len() + tallest(entries.iter().flatten()),
            Self::Slice { array, from, to } => {
                1 + tallest(from.iter().chain(to).chain([array]).map(Box::as_ref))
            }
            Self::Quantified(_, params, body) => params.len() + body.height,
        }
    }
}
