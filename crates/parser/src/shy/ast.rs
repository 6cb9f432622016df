//! The tree of a `.shy` file.

use diagnostics::Span;

#[derive(Clone, Debug)]
pub struct File {
    /// The declarations come first.
    pub items: Vec<Item>,
    pub end: Span,
}

#[derive(Clone, Debug)]
pub enum Item {
    Declaration(Kind, Vec<Name>),
    Procedure(Procedure),
    Property(Property),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Global,
    Local,
    Field,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A variable, or none for `nil`.
pub type Operand = Option<Name>;

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: Statement,
    /// The last token of the body.
    pub end: Span,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Act(Action, Span),
    Guarded(Vec<Test>, Box<Statement>),
    Sequence(Vec<Statement>),
    Choice(Vec<Statement>),
    If(Test, Box<Statement>, Option<Box<Statement>>),
    While(Test, Box<Statement>),
}

/// A statement that takes one step.
#[derive(Clone, Debug)]
pub enum Action {
    Skip,
    New(Name),
    Read { target: Name, source: Operand, fields: Vec<Name> },
    Write { object: Name, field: Name, value: Operand },
    Call { target: Option<Name>, callee: Name, args: Vec<Operand> },
    Return(Operand),
}

#[derive(Clone, Debug)]
pub struct Test {
    pub left: Operand,
    pub equal: bool,
    pub right: Operand,
}

#[derive(Clone, Debug)]
pub struct Property {
    pub name: Name,
    pub formula: Formula<(Path, Span)>,
    /// The place of the formula.
    pub span: Span,
}

/// Linear temporal logic over atoms of type `A`.
#[derive(Clone, Debug)]
pub enum Formula<A> {
    Constant(bool),
    Atom(A),
    Unary(Unary, Box<Formula<A>>),
    Binary(Binary, Box<Formula<A>>, Box<Formula<A>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Next,
    Finally,
    Globally,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Until,
    Release,
    And,
    Or,
    Implies,
}

/// A regular expression over tests and moves.
#[derive(Clone, Debug)]
pub enum Path {
    Empty,
    /// A test or a move, as the name is a variable or a field.
    Word(Operand),
    Not(Operand),
    Star(Box<Path>),
    Sequence(Vec<Path>),
    Choice(Vec<Path>),
}
