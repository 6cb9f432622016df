//! From the core language to a tree: temporaries go back into expressions, and joins and loops
//! into assignments.

use anf::{Atom, Block, Builtin, Callee, ExitKind, Function, Loop, Operation, StatementKind};
use logic::{Op, Term, Var};

use super::routines::{Callees, result_types};
use super::tree::{Expr, Kind, Local, Relation, Set, Stmt, Ty, Variable, diverges};

/// Deeper expressions are broken up, for readers and for rustc.
const DEEPEST: usize = 6;

/// The statements of `code`, which is the body of `function`, and their variables.
pub fn structure(
    function: &Function,
    code: &Block,
    callees: &mut Callees,
) -> (Vec<Stmt>, Vec<Variable>) {
    let variables = Variable::all_of(function);
    let mut reads = vec![0; variables.len()];
    count_reads(code, &mut reads);
    let fleeting = vec![false; variables.len()];
    let results = result_types(function);
    let mut builder = Builder { callees, results, variables, reads, fleeting, guards: Vec::new() };
    (builder.apart(code, Targets::default()), builder.variables)
}

fn count_reads(block: &Block, reads: &mut [usize]) {
    let mut read: Vec<&Atom> = Vec::new();
    for statement in &block.statements {
        match &statement.kind {
            StatementKind::Call { args, .. } => read.extend(args),
            StatementKind::Join { body, .. } => count_reads(body, reads),
            StatementKind::Loop(Loop { inits, body, .. }) => {
                read.extend(inits);
                count_reads(body, reads);
            }
            StatementKind::Assert(_) => {}
        }
    }
    match &block.exit.kind {
        ExitKind::Return(all) | ExitKind::Leave(all) | ExitKind::Continue(all) => read.extend(all),
        ExitKind::If { test, then, otherwise } => {
            read.push(test);
            [then, otherwise].into_iter().for_each(|branch| count_reads(branch, reads));
        }
    }
    read.iter().filter_map(|atom| atom.term().as_var()).for_each(|var| reads[var.id] += 1);
}

/// The variables that a `Leave` sets and, in a loop, those that a `Continue` does.
#[derive(Clone, Copy, Default)]
pub struct Targets<'a> {
    pub leave: &'a [Var],
    pub repeat: Option<&'a [Var]>,
}

pub struct Builder<'a, 'p> {
    pub callees: &'a mut Callees<'p>,
    results: Vec<Ty>,
    variables: Vec<Variable>,
    pub reads: Vec<usize>,
    /// Whether a variable has no name, and is assigned once and read once.
    fleeting: Vec<bool>,
    /// One for each `const` block around this place.
    guards: Vec<Local>,
}

impl Builder<'_, '_> {
    pub fn apart(&mut self, block: &Block, targets: Targets) -> Vec<Stmt> {
        let (mut out, guards) = (Vec::new(), self.guards.clone());
        self.block(block, targets, &mut out);
        self.guards = guards;
        out
    }

    fn block(&mut self, block: &Block, targets: Targets, out: &mut Vec<Stmt>) {
        for statement in &block.statements {
            match &statement.kind {
                StatementKind::Call { binds, callee, args } => self.call(binds, callee, args, out),
                StatementKind::Join { binds, body } => {
                    self.block(body, Targets { leave: binds, repeat: None }, out);
                    self.may_inline(binds);
                }
                StatementKind::Loop(repeat) => self.repeat(repeat, out),
                StatementKind::Assert(_) => {}
            }
            if diverges(out) {
                return;
            }
        }
        match &block.exit.kind {
            ExitKind::Return(results) => self.finish(results, out),
            ExitKind::Leave(values) => {
                self.assign(targets.leave, values, out);
                out.extend(targets.repeat.map(|_| Stmt::Break));
            }
            ExitKind::Continue(values) => self.assign(targets.repeat.unwrap_or(&[]), values, out),
            ExitKind::If { test, then, otherwise } => match test.term().as_bool() {
                Some(truth) => self.block(if truth { then } else { otherwise }, targets, out),
                None => {
                    let test = self.operands(&[*test], out, |_| true).remove(0).truth();
                    let [then, otherwise] = [then, otherwise].map(|it| self.apart(it, targets));
                    branch(test, then, otherwise, out);
                }
            },
        }
    }

    pub fn assign(&mut self, targets: &[Var], values: &[Atom], out: &mut Vec<Stmt>) {
        let values = self.operands(values, out, |_| true);
        self.set(targets, values, out);
    }

    /// A variable of the type of `null` is never read: see [`Self::atom`].
    pub fn set(&self, targets: &[Var], values: Vec<Expr>, out: &mut Vec<Stmt>) {
        let pairs = targets.iter().map(|var| var.id).zip(values);
        let (targets, values): (Vec<_>, Vec<_>) =
            pairs.filter(|(id, _)| self.variables[*id].ty != Ty::Null).unzip();
        out.extend((!targets.is_empty()).then(|| Stmt::set(targets, values)));
    }

    fn finish(&mut self, results: &[Atom], out: &mut Vec<Stmt>) {
        let returned = || results.iter().map(|atom| atom.term().as_var().map(|var| var.id));
        let is_tail_call = |last: &mut Stmt| {
            matches!(last, Stmt::Set(Set { targets, values, .. })
                if targets.iter().copied().eq(returned())
                    && matches!(&values[..], [call] if self.callees.can_forward(call, &self.results)))
        };
        let last = match out.pop_if(is_tail_call) {
            Some(Stmt::Set(mut set)) => Stmt::Forward(set.values.remove(0)),
            _ => Stmt::Return(self.operands(results, out, |_| true)),
        };
        out.push(last);
    }

    fn call(&mut self, binds: &[Var], callee: &Callee, args: &[Atom], out: &mut Vec<Stmt>) {
        let ty = binds.first().map_or(Ty::Unit, |var| self.variables[var.id].ty);
        let (kind, ty) = match *callee {
            Callee::Builtin(builtin) => return self.builtin(builtin, binds, args, out),
            Callee::Function(_) | Callee::Dispatch(_) => {
                return self.call_routine(binds, callee, args, out);
            }
            Callee::Object(Operation::New(class)) => (Kind::New(class), Ty::Object),
            Callee::Object(Operation::Get(field)) => {
                (Kind::Get(field), Ty::of(self.callees.program.fields[field.0].ty))
            }
            Callee::Object(Operation::Set(field)) => (Kind::Put(field), ty),
            Callee::Object(Operation::Open(_)) => return,
        };
        let args = self.operands(args, out, |_| true);
        self.bind(binds, Expr::new(kind, args, ty), out);
    }

    fn call_routine(&mut self, binds: &[Var], callee: &Callee, args: &[Atom], out: &mut Vec<Stmt>) {
        let (id, results) = self.callees.routine(callee);
        let collections = self.collections(args);
        let args = self.operands(args, out, |arg| !calls(arg) && !reads_beside(arg, &collections));
        let call = Expr::new(Kind::Call(id), args, results.first().copied().unwrap_or(Ty::Unit));
        if binds.len() < 2 {
            return self.bind(binds, call, out);
        }
        // A pattern cannot turn a `C` into a `C?`.
        let (mut targets, mut widened) = (Vec::new(), Vec::new());
        for (var, ty) in binds.iter().zip(results) {
            if self.variables[var.id].ty == ty {
                targets.push(var.id);
            } else {
                let exact = self.fresh(None, ty);
                targets.push(exact);
                widened.push(Stmt::set([var.id], vec![Expr::var(exact, ty)]));
            }
        }
        out.push(Stmt::set(targets, vec![call]));
        out.append(&mut widened);
    }

    fn builtin(&mut self, builtin: Builtin, binds: &[Var], atoms: &[Atom], out: &mut Vec<Stmt>) {
        use Builtin::*;
        let ty = binds.first().map_or(Ty::Unit, |var| self.variables[var.id].ty);
        if builtin == EndConst {
            let guard = self.guards.pop().map(|id| Expr::var(id, Ty::Guard));
            return self.bind(
                binds,
                Expr::new(Kind::Cell(builtin), Vec::from_iter(guard), ty),
                out,
            );
        }
        let value = match builtin {
            AtMost | Leq | Include => self.order(Relation::AtMost, Relation::AtLeast, atoms, out),
            Below => self.order(Relation::Below, Relation::Above, atoms, out),
            _ => {
                let updates = matches!(builtin, Write | Sum | Diff | Union);
                let updated = self.collections(if updates { &atoms[..1] } else { &[] });
                let fits = |arg: &Expr| match builtin {
                    Request => !calls(arg),
                    Write if arg.is_op(&Op::Len) => true,
                    _ => !reads_beside(arg, &updated),
                };
                let args = self.operands(atoms, out, fits);
                plain(builtin, args, ty)
            }
        };
        match builtin {
            Eq | Leq | Include => self.bind(binds, Expr::new(Kind::Number, vec![value], ty), out),
            Const => {
                let guard = self.fresh(Some("_const".into()), Ty::Guard);
                self.guards.push(guard);
                out.push(Stmt::set([guard], vec![Expr { ty: Ty::Guard, ..value }]));
            }
            _ => self.bind(binds, value, out),
        }
    }

    /// `a > b` is lowered to `b < a`, but `a` is still worked out first.
    fn order(
        &self,
        relation: Relation,
        mirrored: Relation,
        sides: &[Atom],
        out: &mut Vec<Stmt>,
    ) -> Expr {
        if self.pending(sides[0], out).is_some() {
            Expr::compare(mirrored, self.operands(&[sides[1], sides[0]], out, |_| true))
        } else {
            Expr::compare(relation, self.operands(sides, out, |_| true))
        }
    }

    fn bind(&mut self, binds: &[Var], value: Expr, out: &mut Vec<Stmt>) {
        if binds.is_empty() {
            out.push(Stmt::set([], vec![value]));
        } else {
            self.set(binds, vec![value], out);
            self.may_inline(binds);
        }
    }

    fn may_inline(&mut self, binds: &[Var]) {
        if let [var] = binds {
            self.fleeting[var.id] =
                self.variables[var.id].name.is_none() && self.reads[var.id] == 1;
        }
    }

    fn fresh(&mut self, name: Option<String>, ty: Ty) -> Local {
        self.variables.push(Variable::new(name, ty));
        self.variables.len() - 1
    }

    fn collections(&self, atoms: &[Atom]) -> Vec<Local> {
        let ids = atoms.iter().filter_map(|atom| Some(atom.term().as_var()?.id));
        ids.filter(|&id| self.variables[id].ty.is_collection()).collect()
    }

    /// The value of `atom`, if the last of `out` works that out for this one use.
    pub fn pending<'o>(&self, atom: Atom, out: &'o [Stmt]) -> Option<&'o Expr> {
        let var = atom.term().as_var().filter(|var| self.fleeting[var.id])?;
        let Stmt::Set(Set { targets, values, .. }) = out.last()? else { return None };
        (targets[..] == [Some(var.id)]).then(|| &values[0])
    }

    /// Takes from the end of `out` the values that `fit`, which keeps the order of evaluation.
    pub fn operands(
        &self,
        atoms: &[Atom],
        out: &mut Vec<Stmt>,
        fits: impl Fn(&Expr) -> bool,
    ) -> Vec<Expr> {
        let mut operand = |&atom: &Atom| {
            let is_inlined =
                self.pending(atom, out).is_some_and(|it| it.depth() < DEEPEST && fits(it));
            match out.pop_if(|_| is_inlined) {
                Some(Stmt::Set(mut set)) => set.values.remove(0),
                _ => self.atom(atom),
            }
        };
        let mut values: Vec<_> = atoms.iter().rev().map(&mut operand).collect();
        values.reverse();
        values
    }

    pub fn atom(&self, atom: Atom) -> Expr {
        match atom {
            Atom::Var(var) if self.variables[var.id].ty == Ty::Null => Expr::constant(Term::null()),
            Atom::Var(var) => Expr::var(var.id, self.variables[var.id].ty),
            Atom::Const(term) => Expr::constant(term),
        }
    }
}

fn plain(builtin: Builtin, mut args: Vec<Expr>, ty: Ty) -> Expr {
    use Builtin::*;
    match (builtin, builtin.operator()) {
        (_, Some(op)) => Expr::apply(&op, args, ty),
        (Eq, _) => Expr::compare(Relation::Equal, args),
        (Null, _) => Expr::new(Kind::List, args, ty),
        (NullPtr, _) => Expr::constant(Term::null()),
        (Request, _) => Expr::new(Kind::Request, args, ty),
        (NonNull, _) if args[0].ty != Ty::Object => Expr::new(Kind::Present, args, Ty::Object),
        _ if builtin.touches_cells() => Expr::new(Kind::Cell(builtin), args, ty),
        // Of the rest, erasure leaves only those that give their argument back.
        _ => args.remove(0),
    }
}

/// A call cannot lend the host to another in its arguments.
fn calls(value: &Expr) -> bool {
    value.contains(&mut |part| matches!(part.kind, Kind::Call(_) | Kind::Request))
}

/// An operand that reads what another one hands over would force a copy of that.
fn reads_beside(value: &Expr, handed_over: &[Local]) -> bool {
    handed_over.iter().any(|&variable| value.reads(variable))
}

/// Adds an `if`, in which a branch that does not go on comes first and has no `else`.
fn branch(test: Expr, mut then: Vec<Stmt>, mut otherwise: Vec<Stmt>, out: &mut Vec<Stmt>) {
    if let ([Stmt::Set(a)], [Stmt::Set(b)]) = (&mut then[..], &mut otherwise[..])
        && let (&[Some(target)], [yes], [no]) =
            (&a.targets[..], &mut a.values[..], &mut b.values[..])
        && a.targets == b.targets
        && (no.is(Term::bool(false)) || yes.is(Term::bool(true)))
    {
        let (op, rest) = if no.is(Term::bool(false)) { (Op::And, yes) } else { (Op::Or, no) };
        let rest = std::mem::replace(rest, Expr::constant(Term::unit()));
        return out.push(Stmt::set([target], vec![Expr::apply(&op, vec![test, rest], Ty::Bool)]));
    }
    let (test, then, mut otherwise) = if diverges(&otherwise) && !diverges(&then) {
        (test.negated(), otherwise, then)
    } else {
        (test, then, otherwise)
    };
    let mut after = if diverges(&then) { std::mem::take(&mut otherwise) } else { Vec::new() };
    out.push(Stmt::If { test, then, otherwise });
    out.append(&mut after);
}
