//! Structured code with nested expressions and mutable variables: what the Rust is printed from.

use anf::{Builtin, ClassId, FieldId, FunctionId, Type};
use logic::{Op, Sort, Term};

/// A position in [`Routine::variables`].
pub type Local = usize;
/// A position among all routines. The program's functions come first, under their own numbers.
pub type RoutineId = usize;

/// A resource is its name, so `res` and `str` are one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    Unit,
    Bool,
    Int,
    Text,
    Bag,
    Array(Sort),
    Object,
    MaybeObject,
    Pointer,
    Null,
    /// Keeps a cell `const`.
    Guard,
}

impl Ty {
    pub fn of(ty: Type) -> Self {
        match ty {
            Type::Data(_) | Type::Manager => Self::of_sort(ty.sort()),
            Type::Pointer => Self::Pointer,
            Type::Object { nullable: false, .. } => Self::Object,
            Type::Object { nullable: true, .. } => Self::MaybeObject,
            Type::Null => Self::Null,
        }
    }

    pub fn of_sort(sort: Sort) -> Self {
        fn plain(sort: Sort) -> Sort {
            match sort {
                Sort::Res => Sort::Str,
                Sort::Array(element) => Sort::array_of(plain(*element)),
                other => other,
            }
        }
        match sort {
            Sort::Unit => Self::Unit,
            Sort::Bool => Self::Bool,
            Sort::Int => Self::Int,
            Sort::Str | Sort::Res => Self::Text,
            Sort::Bag => Self::Bag,
            Sort::Array(element) => Self::Array(plain(*element)),
            Sort::Ref => Self::Null,
        }
    }

    pub fn is_copy(self) -> bool {
        matches!(self, Self::Unit | Self::Bool | Self::Int)
    }

    /// Whether a copy may take long, so that it pays to update one in place.
    pub fn is_collection(self) -> bool {
        matches!(self, Self::Bag | Self::Array(_))
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Option<String>,
    pub ty: Ty,
    /// Whether it holds a reference to a value that outlives the call.
    pub is_borrowed: bool,
    pub is_mutable: bool,
}

impl Variable {
    pub fn new(name: Option<String>, ty: Ty) -> Self {
        Self { name, ty, is_borrowed: !ty.is_copy(), is_mutable: false }
    }

    pub fn all_of(function: &anf::Function) -> Vec<Self> {
        function
            .locals
            .iter()
            .map(|local| Self::new(local.name.clone(), Ty::of(local.ty)))
            .collect()
    }
}

#[derive(Clone, Debug)]
pub struct Routine {
    pub name: String,
    pub variables: Vec<Variable>,
    pub params: Vec<Local>,
    pub results: Vec<Ty>,
    pub body: Vec<Stmt>,
    /// The host function that it stands for, in place of a body.
    pub host: Option<FunctionId>,
}

#[derive(Clone, Debug)]
pub enum Stmt {
    Set(Set),
    If {
        test: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    Loop(Vec<Stmt>),
    While {
        test: Expr,
        body: Vec<Stmt>,
    },
    /// Over a [`Kind::Range`] or an array.
    For {
        variable: Option<Local>,
        over: Expr,
        body: Vec<Stmt>,
    },
    /// The whole body of a routine that calls itself last.
    Restartable(Vec<Stmt>),
    /// Ends the innermost [`Stmt::Loop`].
    Break,
    /// Goes to the start of the [`Stmt::Restartable`].
    Restart,
    Return(Vec<Expr>),
    /// Returns the results of a [`Kind::Call`].
    Forward(Expr),
    /// Goes on with a [`Kind::Call`] of a routine in the same cycle of tail calls.
    Jump(Expr),
}

/// Assigns one value to each target, all at once, or else the results of one call. Without values
/// it only declares.
#[derive(Clone, Debug)]
pub struct Set {
    /// None for a value that nothing reads.
    pub targets: Vec<Option<Local>>,
    pub values: Vec<Expr>,
    pub declares: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: Kind,
    /// Evaluated from left to right.
    pub args: Vec<Expr>,
    pub ty: Ty,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Var {
        id: Local,
        /// Whether the value may be moved out.
        is_last: bool,
    },
    /// An operator of the logic. `&&` and `||` stop at the first operand that decides.
    Logic(Op),
    Compare(Relation),
    /// `&&` or `||` in a clause, where an operand that decides makes up for one that has no value.
    Lenient(Op),
    /// 1 for true, 0 for false.
    Number,
    /// An array of the arguments.
    List,
    /// An array, and one more element.
    Push,
    /// A multiset of a resource, a count, a resource, a count and so on.
    Entries,
    Call(RoutineId),
    Request,
    Cell(Builtin),
    New(ClassId),
    Get(FieldId),
    Put(FieldId),
    /// A `C?` that is not null, as a `C`.
    Present,
    IsAmong(Vec<ClassId>),
    /// From the first argument up to the second.
    Range,
    /// On a domain and a body.
    Quantifier {
        is_forall: bool,
        variable: Option<Local>,
    },
    /// The integers from the first argument to the second, both included.
    Between,
    /// The resources in the arguments, and one that is in none of them.
    Resources,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Unequal,
    Below,
    AtMost,
    Above,
    AtLeast,
}

impl Stmt {
    pub fn set(targets: impl IntoIterator<Item = Local>, values: Vec<Expr>) -> Self {
        Self::Set(Set { targets: targets.into_iter().map(Some).collect(), values, declares: false })
    }

    /// Its own expressions, the variables that it assigns, and the blocks in it.
    pub fn parts(&mut self) -> (&mut [Expr], &mut [Option<Local>], Vec<&mut Vec<Stmt>>) {
        use std::slice::from_mut;
        match self {
            Self::Set(Set { targets, values, .. }) => (values, targets, vec![]),
            Self::If { test, then, otherwise } => (from_mut(test), &mut [], vec![then, otherwise]),
            Self::Loop(body) | Self::Restartable(body) => (&mut [], &mut [], vec![body]),
            Self::While { test, body } => (from_mut(test), &mut [], vec![body]),
            Self::For { variable, over, body } => (from_mut(over), from_mut(variable), vec![body]),
            Self::Break | Self::Restart => (&mut [], &mut [], vec![]),
            Self::Return(values) => (values, &mut [], vec![]),
            Self::Forward(call) | Self::Jump(call) => (from_mut(call), &mut [], vec![]),
        }
    }

    /// Visits the variables that it reads and assigns, but not those of the blocks in it.
    pub fn each_mention(&mut self, visit: &mut impl FnMut(&mut Local)) {
        let (values, targets, _) = self.parts();
        values.iter_mut().for_each(|value| value.each_read(&mut |id, _| visit(id)));
        targets.iter_mut().flatten().for_each(visit);
    }
}

/// Visits every statement, each before those in it.
pub fn each_statement(block: &mut [Stmt], visit: &mut impl FnMut(&mut Stmt)) {
    for statement in block {
        visit(statement);
        statement.parts().2.into_iter().for_each(|inner| each_statement(inner, visit));
    }
}

/// Hands every block to `edit`, inner ones first.
pub fn each_block(block: &mut Vec<Stmt>, edit: &mut impl FnMut(&mut Vec<Stmt>)) {
    for statement in block.iter_mut() {
        statement.parts().2.into_iter().for_each(|inner| each_block(inner, edit));
    }
    edit(block);
}

/// Whether `block` can end the loop around it.
pub fn breaks(block: &[Stmt]) -> bool {
    block.iter().any(|statement| match statement {
        Stmt::If { then, otherwise, .. } => breaks(then) || breaks(otherwise),
        other => matches!(other, Stmt::Break),
    })
}

/// Whether control never reaches the end of `block`. No `if` has two branches like that.
pub fn diverges(block: &[Stmt]) -> bool {
    match block.last() {
        None | Some(Stmt::Set(_) | Stmt::If { .. } | Stmt::While { .. } | Stmt::For { .. }) => {
            false
        }
        Some(Stmt::Loop(body)) => !breaks(body),
        Some(_) => true,
    }
}

impl Expr {
    pub fn new(kind: Kind, args: Vec<Expr>, ty: Ty) -> Self {
        Self { kind, args, ty }
    }

    pub fn var(id: Local, ty: Ty) -> Self {
        Self::new(Kind::Var { id, is_last: false }, Vec::new(), ty)
    }

    pub fn constant(term: Term) -> Self {
        Self::new(Kind::Logic(term.op().clone()), Vec::new(), Ty::of_sort(term.sort()))
    }

    pub fn is(&self, constant: Term) -> bool {
        self.is_op(constant.op())
    }

    pub fn is_op(&self, op: &Op) -> bool {
        matches!(&self.kind, Kind::Logic(own) if own == op)
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.kind, Kind::Logic(Op::Const(_) | Op::EmptyBag))
    }

    pub fn as_var(&self) -> Option<Local> {
        if let Kind::Var { id, .. } = self.kind { Some(id) } else { None }
    }

    pub fn callee(&self) -> Option<RoutineId> {
        if let Kind::Call(id) = self.kind { Some(id) } else { None }
    }

    /// Whether it, or any part of it, passes `test`.
    pub fn contains(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        test(self) || self.args.iter().any(|arg| arg.contains(test))
    }

    pub fn each_part(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        self.args.iter().for_each(|arg| arg.each_part(visit));
    }

    pub fn reads(&self, variable: Local) -> bool {
        self.contains(&mut |part| part.as_var() == Some(variable))
    }

    pub fn each_read(&mut self, visit: &mut impl FnMut(&mut Local, &mut bool)) {
        if let Kind::Var { id, is_last } = &mut self.kind {
            visit(id, is_last);
        }
        self.args.iter_mut().for_each(|arg| arg.each_read(visit));
    }

    pub fn depth(&self) -> usize {
        1 + self.args.iter().map(Self::depth).max().unwrap_or(0)
    }

    /// Whether it makes its result by changing its first argument.
    pub fn updates(&self) -> bool {
        use Op::{Concat, Diff, Sum, Union, Write};
        matches!(self.kind, Kind::Push | Kind::Logic(Write | Sum | Diff | Union | Concat))
    }
}
