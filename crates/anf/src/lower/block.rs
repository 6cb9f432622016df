//! Block form: each assignment binds a new variable. A statement lowers to `Some` exit if control
//! cannot get past it.

use diagnostics::Span;
use logic::{Term, Var};
use parser::anf::ast::{self, Expr, Name};

use super::{Lowering, fork, leave, made_up};
use crate::{Atom, Block, Builtin, Exit, ExitKind, Statement, StatementKind, Type};

impl<'a> Lowering<'a> {
    pub(super) fn function_block(&mut self, block: &'a ast::Block) -> Block {
        let (statements, exit) = self.apart(|this| this.block(block));
        let exit = exit.unwrap_or(Exit { kind: ExitKind::Return(Vec::new()), span: block.end });
        Block { statements, exit, start: start_of(block) }
    }

    /// Adds the statements of `block` to the current ones.
    pub(super) fn block(&mut self, block: &'a ast::Block) -> Option<Exit> {
        let outside = self.scope.mark();
        let exit = block.statements.iter().enumerate().find_map(|(at, statement)| {
            let before = self.statements.len();
            let exit = self.statement(statement)?;
            if let Some(dead) = block.statements.get(at + 1) {
                self.statements.insert(before, never_reached(dead.span));
            }
            Some(exit)
        });
        self.scope.unwind(outside);
        exit
    }

    fn statement(&mut self, statement: &'a ast::Statement) -> Option<Exit> {
        use ast::StatementKind::*;
        let span = statement.span;
        match &statement.kind {
            Let { binders, value, .. } => {
                let names: Vec<_> = binders.iter().map(|binder| &binder.name).collect();
                for (name, var) in self.named_values(names, value) {
                    let is_reassigned = self.facts.reassigned.contains(&name.span);
                    let var = self.typed(var, self.facts.types[&name.span], is_reassigned, span);
                    self.scope.bind(name, var.into());
                }
            }
            Assign { targets, value } => {
                for (name, var) in self.named_values(targets.iter().collect(), value) {
                    if let Some(at) = self.scope.find(&name.text) {
                        let ty = self.locals[self.scope[at].var.id].ty;
                        self.scope[at] = self.typed(var, ty, true, span).into();
                    }
                }
            }
            Store { target, value } => self.store(target, value, span),
            Scope { call, body } => {
                self.start_scope(call, span);
                return self.region(body);
            }
            Const { pointer, body } => {
                self.start_const(pointer, span);
                return self.region(body);
            }
            Expr(expr) => {
                let first_new = self.locals.len();
                for atom in self.all_values(expr) {
                    // `m;` moves the manager, to nowhere.
                    if self.type_of(atom) == Type::Manager {
                        self.own(atom, first_new, expr.span);
                    }
                }
            }
            Assert(formula) => self.assert(formula),
            Return(value) => {
                let values = value.as_ref().map(|value| self.values(value, self.results.len()));
                return Some(self.finish(values.unwrap_or_default(), span));
            }
            If { .. } => return self.branch(statement),
            Loop { head, invariants, body } => return self.repeat(head, invariants, body, span),
        }
        None
    }

    /// Gives each of the values of `expr` a variable of its own, for counterexamples to name.
    fn named_values(&mut self, names: Vec<&'a Name>, expr: &'a Expr) -> Vec<(&'a Name, Var)> {
        let first_new = self.locals.len();
        let values = self.values(expr, names.len());
        let named = |(name, atom)| {
            let var = self.own(atom, first_new, expr.span);
            self.name(var, name);
            (name, var)
        };
        names.into_iter().zip(values).map(named).collect()
    }

    /// `var` with the type that its name was declared with. A name that is reassigned has no key.
    fn typed(&mut self, var: Var, ty: Type, is_reassigned: bool, span: Span) -> Var {
        self.locals[var.id].ty = ty;
        if !is_reassigned || ty.class().is_none() {
            return var;
        }
        let unkeyed = self.call_builtin(Builtin::Unkeyed, vec![Atom::Var(var)], span)[0];
        self.locals[unkeyed.id] = self.locals[var.id].clone();
        unkeyed
    }

    /// `atom` if it was made since `first_new`, else a copy of it.
    fn own(&mut self, atom: Atom, first_new: usize, span: Span) -> Var {
        match atom {
            Atom::Var(var) if var.id >= first_new => var,
            _ => self.call_builtin(Builtin::Id, vec![atom], span)[0],
        }
    }

    /// The positions in the scope of the variables that the statement with this `head` assigns.
    pub(super) fn assigned_in(&self, head: Span) -> Vec<usize> {
        self.facts.assigned[&head].iter().map(|name| self.position(name)).collect()
    }

    /// A new variable for the next value of the one at `position` in the scope.
    pub(super) fn successor(&mut self, position: usize) -> Var {
        let previous = self.scope[position].var;
        let next = Var { id: self.locals.len(), ..previous };
        self.locals.push(self.locals[previous.id].clone());
        self.scope[position] = next.into();
        next
    }
}

pub(super) fn start_of(block: &ast::Block) -> Option<Span> {
    block.statements.first().map(|first| first.span)
}

/// Stands in for the statements after a `return`, which are left out: an empty branch that starts
/// where they do and is never taken, so that the verifier warns of them.
fn never_reached(dead: Span) -> Statement {
    let nothing = || made_up(Vec::new(), leave(Vec::new(), dead));
    let skipped = Block { start: Some(dead), ..nothing() };
    let body = made_up(Vec::new(), fork(Atom::Const(Term::bool(false)), skipped, nothing(), dead));
    Statement { kind: StatementKind::Join { binds: Vec::new(), body }, span: dead }
}
