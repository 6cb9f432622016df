//! The syntax tree of a `.shape` file.

use diagnostics::Span;
use num_bigint::BigInt;

/// All spellings of a prime are `'` in `text`. That of a stack variable has its `$`.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Item {
    Signature(Signature),
    Lemma(Lemma),
    Function(Function),
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub name: Name,
    pub declarations: Vec<Declaration>,
    pub definitions: Vec<Clause>,
    pub axioms: Vec<Axiom>,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub is_struct: bool,
    pub name: Name,
    pub params: Vec<Group<Param>>,
}

/// What stands in one position of a predicate.
#[derive(Clone, Debug)]
pub enum Group<T> {
    One(T),
    Tuple(Vec<T>),
}

impl<T> Group<T> {
    pub fn members(&self) -> &[T] {
        match self {
            Self::One(only) => std::slice::from_ref(only),
            Self::Tuple(members) => members,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Param {
    pub flow: Flow,
    pub safety: Option<Safety>,
    pub ty: Type,
    pub span: Span,
}

/// `+`, `-` and `*`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    In,
    Out,
    Ignored,
}

/// `sf`, `unsf` and `unsfsf`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Safety {
    Safe,
    Unsafe,
    MadeSafe,
}

#[derive(Clone, Debug)]
pub enum Type {
    /// `int`, `set` or a shape.
    Named(Name),
    Pointer(Name),
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub head: Application,
    pub body: Formula,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Axiom {
    pub trusted: bool,
    pub clause: Clause,
}

#[derive(Clone, Debug)]
pub struct Lemma {
    pub name: Name,
    pub given: Formula,
    pub goal: Formula,
}

#[derive(Clone, Debug)]
pub enum Formula {
    Comparison(Comparison),
    Application(Application),
    /// `emp` has no parts.
    All(Vec<Formula>),
    Any(Vec<Formula>, Span),
}

#[derive(Clone, Debug)]
pub struct Comparison {
    pub negated: bool,
    pub left: Term,
    pub relation: Relation,
    pub right: Term,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Debug)]
pub struct Application {
    pub name: Name,
    /// A term in parentheses is a tuple of one until the declaration is known.
    pub args: Vec<Group<Term>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TermKind {
    Name(String),
    Number(BigInt),
    Negated(Box<Term>),
    Sum(Vec<Term>),
    Set(Vec<Term>),
    Union(Vec<Term>),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub result: Name,
    pub name: Name,
    pub params: Vec<(Type, Name)>,
    pub locals: Vec<(Type, Name, Option<Term>)>,
    pub body: Vec<Statement>,
    pub returned: Name,
}

/// `[root r, …]`
#[derive(Clone, Debug)]
pub struct Rooted {
    pub root: Term,
    pub body: Formula,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    /// Whether it is `:[…]` and not `?[…]`.
    pub takes: bool,
    pub formula: Rooted,
}

#[derive(Clone, Debug)]
pub enum Test {
    Comparison(Comparison),
    Match(Name, Pattern),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// `skip` is the empty block.
    Block(Vec<Statement>),
    Assign {
        target: Name,
        shape: Option<Name>,
        value: Box<Assigned>,
    },
    If(Vec<Test>, Box<Statement>, Option<Box<Statement>>),
    While(Vec<Test>, Box<Statement>),
    Switch(Name, Vec<(Pattern, Statement)>, Option<Box<Statement>>),
    Free(Term),
    Print(Term),
    PrintText(String),
}

#[derive(Clone, Debug)]
pub enum Assigned {
    Term(Term),
    Call(Name, Vec<Term>),
    Shape(Vec<(Name, Option<Type>)>, Rooted),
}
