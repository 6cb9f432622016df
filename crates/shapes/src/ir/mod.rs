//! A program whose names, types, modes and linearity have been checked.

mod formula;
mod show;
mod term;

use diagnostics::Span;
pub use parser::shape::ast::{Flow, Safety};

pub use formula::{Atom, Fact, Formula, Heaplet, Literal, SymbolId};
pub use show::Printer;
pub use term::{Sort, Term, Terms, Var};

#[derive(Debug, Default)]
pub struct Program {
    pub symbols: Vec<Symbol>,
    pub signatures: Vec<Signature>,
    /// Axioms and lemmas, in source order.
    pub claims: Vec<Claim>,
    pub functions: Vec<Function>,
}

/// A struct or a predicate.
#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub span: Span,
    /// The name of the signature that declares it.
    pub item: String,
    pub is_struct: bool,
    /// With tuples flattened.
    pub params: Vec<Param>,
    /// For each position, the length of its tuple if it is one.
    pub layout: Vec<Option<usize>>,
    pub clauses: Vec<Clause>,
    /// Whether unfolding it may lead to it again.
    pub is_recursive: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Param {
    pub ty: Type,
    pub flow: Flow,
    /// [`Safety::Unsafe`] for what is no pointer.
    pub safety: Safety,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Set,
    Pointer(SymbolId),
    /// That of a shape variable, by the signature's own predicate.
    Shape(SymbolId),
}

/// What the id of a [`Var`] in a clause, a claim or a function is the position of.
#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub ty: Type,
}

/// One way for a predicate to hold. The first locals are the predicate's parameters.
#[derive(Debug)]
pub struct Clause {
    pub locals: Vec<Local>,
    pub body: Formula,
    pub head: Span,
}

#[derive(Debug)]
pub struct Signature {
    pub name: String,
    pub span: Span,
    /// The predicate of the same name.
    pub shape: Option<SymbolId>,
}

/// That each of `given` entails one of `goals`, whose own names are open.
#[derive(Debug)]
pub struct Claim {
    pub kind: ClaimKind,
    /// The name of the lemma, or of the axiom's signature.
    pub item: String,
    pub span: Span,
    pub locals: Vec<Local>,
    pub given: Vec<Heaplet>,
    pub goals: Vec<Heaplet>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClaimKind {
    Axiom,
    Trusted,
    Lemma,
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub span: Span,
    /// Stack variables, parameters first, and the names that its formulas bind.
    pub locals: Vec<Local>,
    pub arity: usize,
    pub result: SymbolId,
    pub body: Vec<Statement>,
    pub returned: (Var, Span),
}

#[derive(Debug)]
pub struct Statement {
    pub action: Action,
    pub span: Span,
}

#[derive(Debug)]
pub enum Action {
    Assign(Var, Term),
    Build(Build),
    /// The target, a position in [`Program::functions`], and the arguments.
    Call(Var, usize, Vec<(Term, Span)>),
    /// An `if` or a `switch`: the first branch whose condition holds runs.
    Choose(Vec<Branch>, Otherwise),
    While(Branch),
    Free(Term),
    Print(Term),
    PrintText(String),
}

/// `$s := {…}[root r, …]`
#[derive(Debug)]
pub struct Build {
    pub target: Var,
    pub shape: SymbolId,
    /// Each new cell, and its struct.
    pub new: Vec<(Var, SymbolId)>,
    pub root: Term,
    pub formula: Formula,
}

#[derive(Debug)]
pub struct Branch {
    pub tests: Vec<Test>,
    /// The names that the tests bind.
    pub binds: Vec<Var>,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub enum Otherwise {
    Run(Vec<Statement>),
    /// A `switch` without `_`.
    Covered,
}

/// A comparison, or a pattern, whose formula then starts by equating its root and its subject.
#[derive(Debug)]
pub struct Test {
    pub subject: Option<Subject>,
    pub formula: Formula,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Subject {
    pub var: Var,
    pub shape: SymbolId,
    pub takes: bool,
    pub span: Span,
}

impl Type {
    pub fn sort(self) -> Sort {
        match self {
            Self::Int => Sort::Int,
            Self::Set => Sort::Set,
            Self::Pointer(_) | Self::Shape(_) => Sort::Pointer,
        }
    }
}

impl Symbol {
    /// The variables that stand for the parameters in its clauses.
    pub fn param_vars(&self) -> impl Iterator<Item = Var> {
        self.params.iter().enumerate().map(|(id, param)| Var::new(id, param.ty.sort()))
    }
}

impl Program {
    pub fn atom(&self, symbol: SymbolId, args: Vec<Term>) -> Atom {
        Atom { symbol, is_cell: self.symbols[symbol].is_struct, args }
    }

    /// The values of the pointer fields of `cell`.
    pub fn pointer_fields<'a>(&'a self, cell: &'a Atom) -> impl Iterator<Item = &'a Term> {
        let fields = cell.args.iter().zip(&self.symbols[cell.symbol].params).skip(1);
        fields.filter(|(_, param)| param.ty.sort() == Sort::Pointer).map(|(field, _)| field)
    }

    pub fn type_name(&self, ty: Type) -> String {
        match ty {
            Type::Int => "int".into(),
            Type::Set => "set".into(),
            Type::Pointer(target) => format!("ptr({})", self.symbols[target].name),
            Type::Shape(shape) => self.symbols[shape].name.clone(),
        }
    }
}

/// Calls `found` on each of `statements`, and on those within them.
pub fn each_statement<'a>(statements: &'a [Statement], found: &mut impl FnMut(&'a Statement)) {
    for statement in statements {
        found(statement);
        match &statement.action {
            Action::Choose(branches, otherwise) => {
                branches.iter().for_each(|branch| each_statement(&branch.body, found));
                if let Otherwise::Run(body) = otherwise {
                    each_statement(body, found);
                }
            }
            Action::While(branch) => each_statement(&branch.body, found),
            _ => {}
        }
    }
}
