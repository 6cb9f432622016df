//! The core language: A-normal form with join points and loops.
//!
//! A [`Program`] is well typed and linear, and binds each variable of a function exactly once.

use diagnostics::Span;
use logic::{Sort, SpecFn, Term, Var};

use crate::{Builtin, Class, ClassId, Emits, Field, Member, Operation, Protocol};

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Functions, host functions, lemmas and the code of classes, in source order.
    pub functions: Vec<Function>,
    pub classes: Vec<Class>,
    pub fields: Vec<Field>,
    /// The names of the effects.
    pub effects: Vec<String>,
    pub protocols: Vec<Protocol>,
    /// For each [`Callee::Dispatch`], the method of the receiver's static class, and then the
    /// overrides of it in the classes below that one.
    pub dispatches: Vec<Vec<FunctionId>>,
    pub specs: Vec<SpecFn>,
    pub axioms: Vec<Axiom>,
    /// Whether `use infinity;` lets integers be `inf`.
    pub infinity: bool,
}

/// A position in [`Program::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub usize);

#[derive(Clone, Debug)]
pub struct Axiom {
    pub name: String,
    pub formula: Term,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// For a member of a class `C.m`, `C.new` or, for the `finally` of `C.m`, `C.m.finally`.
    pub name: String,
    /// The place of the name.
    pub span: Span,
    pub public: bool,
    /// If it belongs to a class, its first parameter is `this`.
    pub member: Option<Member>,
    /// Every variable of the function, by [`Var::id`].
    pub locals: Vec<Local>,
    pub params: Vec<Var>,
    /// Only `ensures` mentions these.
    pub results: Vec<Var>,
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
    /// The `heap` clauses. The formula of each is its bound: an integer term over `params`. That
    /// of an inferred one may instead be a claim over `params` and `live`.
    pub heap: Vec<Clause>,
    /// What `live` is in `ensures`, invariants and assertions, if any has it. Nothing binds this
    /// variable: wherever it is read, it is the net number of cells allocated since the call.
    pub live: Option<Var>,
    pub emits: Vec<Emits>,
    /// The empty place in the source where a further clause would be written.
    pub clause_site: Span,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub enum Body {
    Code(Block),
    /// The host supplies it: callers prove its `requires` and assume its `ensures`.
    Host,
    /// The `ensures` is to follow from the `requires`. It has no results, and nothing calls it.
    Lemma,
}

#[derive(Clone, Debug)]
pub struct Local {
    /// None for a value that lowering had to name. Several locals may share a name.
    pub name: Option<String>,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Data(Sort),
    /// Linear. In a formula it stands for the multiset that it holds.
    Manager,
    /// A heap cell or null.
    Pointer,
    Object {
        class: ClassId,
        nullable: bool,
    },
    /// The type of `null` itself, which is a `ptr` and every `C?`.
    Null,
}

/// One `requires`, `ensures`, `invariant` or `assert`.
#[derive(Clone, Debug)]
pub struct Clause {
    pub formula: Term,
    /// The place of the formula, or of the construct that it is about if no one wrote it.
    pub span: Span,
    pub origin: Origin,
}

/// Where a clause comes from. All are proved alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Written,
    /// It goes without saying, as the range of a `for` loop's counter does.
    Implied,
    Inferred,
}

/// A variable or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    /// A term whose operator is [`logic::Op::Const`].
    Const(Term),
}

#[derive(Clone, Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub exit: Exit,
    /// The first statement that the user wrote in the block; none if lowering made all of it.
    pub start: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// `let (binds) = callee(args)`
    Call {
        binds: Vec<Var>,
        callee: Callee,
        args: Vec<Atom>,
    },
    /// A join point: runs `body`, whose [`ExitKind::Leave`]s give `binds` their values.
    Join {
        binds: Vec<Var>,
        body: Block,
    },
    Loop(Loop),
    Assert(Clause),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Builtin(Builtin),
    /// A function, or a method that the receiver's class can have no other override of.
    Function(FunctionId),
    /// One of the methods at this position in [`Program::dispatches`], by the receiver's class.
    Dispatch(usize),
    Object(Operation),
}

/// Runs `body` with `params` set to `inits`, and again at each [`ExitKind::Continue`], until an
/// [`ExitKind::Leave`] gives `binds` their values. The loop's test is part of its body.
#[derive(Clone, Debug)]
pub struct Loop {
    pub binds: Vec<Var>,
    pub params: Vec<Var>,
    pub inits: Vec<Atom>,
    /// Hold whenever `body` starts.
    pub invariants: Vec<Clause>,
    pub body: Block,
    /// Where a further `invariant` would be written; none for `for x in a`, which takes none.
    pub clause_site: Option<Span>,
    /// The variables that such an invariant could name, `params` among them.
    pub visible: Vec<Var>,
}

#[derive(Clone, Debug)]
pub struct Exit {
    pub kind: ExitKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExitKind {
    /// Returns from the function.
    Return(Vec<Atom>),
    /// The test is a `bool`, or an `int` that counts as true unless it is 0.
    If { test: Atom, then: Box<Block>, otherwise: Box<Block> },
    /// Ends the innermost join or loop.
    Leave(Vec<Atom>),
    /// Starts the next turn of the innermost loop. No join lies in between.
    Continue(Vec<Atom>),
}

impl Program {
    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId)
    }

    /// The functions that a call of `callee` may run. The one that it names is the first.
    pub fn targets<'a>(&'a self, callee: &'a Callee) -> &'a [FunctionId] {
        match callee {
            Callee::Function(id) => std::slice::from_ref(id),
            Callee::Dispatch(at) => &self.dispatches[*at],
            Callee::Builtin(_) | Callee::Object(_) => &[],
        }
    }

    /// A type as it is written.
    pub fn type_name(&self, ty: Type) -> String {
        ty.spelling(&self.classes)
    }

    pub fn find(&self, name: &str) -> Option<FunctionId> {
        self.functions.iter().position(|function| function.name == name).map(FunctionId)
    }
}

impl std::ops::Index<FunctionId> for Program {
    type Output = Function;

    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }
}

impl Function {
    pub fn code(&self) -> Option<&Block> {
        if let Body::Code(block) = &self.body { Some(block) } else { None }
    }

    /// Each loop with its place, at any depth, in source order.
    pub fn loops(&self) -> Vec<(&Loop, Span)> {
        let mut loops = Vec::new();
        if let Some(body) = self.code() {
            body.for_each_statement(&mut |statement| {
                if let StatementKind::Loop(repeat) = &statement.kind {
                    loops.push((repeat, statement.span));
                }
            });
        }
        loops
    }

    pub fn local(&self, var: Var) -> &Local {
        &self.locals[var.id]
    }

    /// Whether its own code or clauses speak of heap cells.
    pub fn uses_cells(&self) -> bool {
        let mut found = !self.heap.is_empty() || self.live.is_some();
        if let Some(body) = self.code() {
            body.for_each_statement(&mut |statement| {
                found |= matches!(statement.kind,
                    StatementKind::Call { callee: Callee::Builtin(b), .. } if b.touches_cells());
            });
        }
        found
    }

    /// Drops the clauses that `keep` refuses, from the contract and from the body.
    pub fn retain_clauses(&mut self, keep: &impl Fn(&Clause) -> bool) {
        self.requires.retain(keep);
        self.ensures.retain(keep);
        self.heap.retain(keep);
        let Body::Code(body) = &mut self.body else { return };
        body.edit_statements(&mut |statements| {
            statements.retain_mut(|statement| match &mut statement.kind {
                StatementKind::Assert(clause) => keep(clause),
                StatementKind::Loop(repeat) => {
                    repeat.invariants.retain(keep);
                    true
                }
                StatementKind::Call { .. } | StatementKind::Join { .. } => true,
            });
        });
    }

    /// Whether the user wrote a `heap` clause, which is then all that callers know of its peak.
    pub fn has_written_bound(&self) -> bool {
        self.heap.iter().any(Clause::is_written)
    }

    /// Whether the user wrote a contract, which is then all that callers know.
    pub fn has_written_contract(&self) -> bool {
        self.requires.iter().chain(&self.ensures).any(Clause::is_written)
    }
}

impl Loop {
    /// Whether `formula` could be written as an invariant of this loop.
    pub fn can_name(&self, formula: Term) -> bool {
        self.clause_site.is_some() && formula.vars().all(|var| self.visible.contains(&var))
    }

    pub fn has_written_invariant(&self) -> bool {
        self.invariants.iter().any(Clause::is_written)
    }
}

impl Clause {
    pub fn is_written(&self) -> bool {
        self.origin == Origin::Written
    }
}

impl Type {
    /// The sort that a value of this type has in a formula.
    pub fn sort(self) -> Sort {
        match self {
            Self::Data(sort) => sort,
            Self::Manager => Sort::Bag,
            Self::Pointer | Self::Object { .. } | Self::Null => Sort::Ref,
        }
    }

    pub fn is_reference(self) -> bool {
        self.sort() == Sort::Ref
    }

    pub fn class(self) -> Option<ClassId> {
        if let Self::Object { class, .. } = self { Some(class) } else { None }
    }

    /// Whether it is a class without a `?`.
    pub fn is_never_null(self) -> bool {
        matches!(self, Self::Object { nullable: false, .. })
    }

    pub(crate) fn non_null(self) -> Self {
        self.class().map_or(self, ClassId::ty)
    }

    pub(crate) fn spelling(self, classes: &[Class]) -> String {
        match self {
            Self::Data(sort) => sort.to_string(),
            Self::Manager => "mgr".into(),
            Self::Pointer => "ptr".into(),
            Self::Null => "null".into(),
            Self::Object { class, nullable } => {
                format!("{}{}", classes[class.0].name, if nullable { "?" } else { "" })
            }
        }
    }
}

impl Atom {
    pub fn term(self) -> Term {
        match self {
            Self::Var(var) => var.into(),
            Self::Const(constant) => constant,
        }
    }
}

impl Block {
    /// Visits every statement, at any depth, in source order.
    pub fn for_each_statement<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        for statement in &self.statements {
            visit(statement);
            match &statement.kind {
                StatementKind::Join { body, .. } | StatementKind::Loop(Loop { body, .. }) => {
                    body.for_each_statement(visit);
                }
                StatementKind::Call { .. } | StatementKind::Assert(_) => {}
            }
        }
        if let ExitKind::If { then, otherwise, .. } = &self.exit.kind {
            then.for_each_statement(visit);
            otherwise.for_each_statement(visit);
        }
    }

    /// Hands every list of statements to `edit`, inner ones first.
    pub fn edit_statements(&mut self, edit: &mut impl FnMut(&mut Vec<Statement>)) {
        for statement in &mut self.statements {
            if let StatementKind::Join { body, .. } | StatementKind::Loop(Loop { body, .. }) =
                &mut statement.kind
            {
                body.edit_statements(edit);
            }
        }
        if let ExitKind::If { then, otherwise, .. } = &mut self.exit.kind {
            then.edit_statements(edit);
            otherwise.edit_statements(edit);
        }
        edit(&mut self.statements);
    }
}
