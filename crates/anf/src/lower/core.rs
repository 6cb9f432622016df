//! Core form, which maps one to one.

use diagnostics::Span;
use logic::Var;
use parser::anf::ast::{self, Binder, Bound, Core, Jump, Step};

use super::{Lowering, fork};
use crate::{Block, Builtin, Exit, ExitKind, Loop, StatementKind};

impl<'a> Lowering<'a> {
    pub(super) fn core(&mut self, core: &'a Core) -> Block {
        let (outside, endings) = (self.scope.mark(), self.endings.clone());
        let (statements, exit) = self.apart(|this| {
            for step in &core.steps {
                match step {
                    Step::Let { binders, value, span } => this.step(binders, value, *span),
                    Step::Assert(formula) => this.assert(formula),
                }
            }
            this.exit(&core.exit)
        });
        self.scope.unwind(outside);
        self.endings = endings;
        Block { statements, exit, start: Some(core.start) }
    }

    fn step(&mut self, binders: &'a [Binder], value: &'a Bound, span: Span) {
        match value {
            Bound::Call(name, args) => match Builtin::named(&name.text) {
                Some(Builtin::Const) => self.start_const(&args[0], span),
                Some(Builtin::EndConst | Builtin::EndScope) => self.end_innermost(span),
                _ => {
                    let results = self.call(name, args, span);
                    self.name_all(binders, results);
                }
            },
            Bound::Member(expr) => {
                let results = self.all_values(expr);
                self.name_all(
                    binders,
                    results.iter().filter_map(|it| it.term().as_var()).collect(),
                );
            }
            Bound::Store(parts) => self.store(&parts[0], &parts[1], span),
            Bound::Scope(call) => self.start_scope(call, span),
            Bound::Join(body) => {
                let body = self.core(body);
                let binds = self.declare_all(binders);
                self.emit(StatementKind::Join { binds, body }, span);
            }
            Bound::Loop { params, invariants: written, body } => {
                let inits = params.iter().map(|(_, value)| self.atom(value)).collect();
                let outside = self.scope.mark();
                let params = self.declare_all(params.iter().map(|(binder, _)| binder));
                let (invariants, visible) = (self.clauses(&written.clauses), self.visible(&params));
                let body = self.core(body);
                self.scope.unwind(outside);
                let (binds, clause_site) = (self.declare_all(binders), Some(written.end));
                let whole = Loop { binds, params, inits, invariants, body, clause_site, visible };
                self.emit(StatementKind::Loop(whole), span);
            }
        }
    }

    fn name_all(&mut self, binders: &'a [Binder], results: Vec<Var>) {
        for (Binder { name, .. }, var) in binders.iter().zip(results) {
            self.name(var, name);
            self.locals[var.id].ty = self.facts.types[&name.span];
            self.scope.bind(name, var.into());
        }
    }

    fn declare_all(&mut self, binders: impl IntoIterator<Item = &'a Binder>) -> Vec<Var> {
        binders.into_iter().map(|binder| self.declare(&binder.name)).collect()
    }

    fn exit(&mut self, exit: &'a ast::Exit) -> Exit {
        let kind = match &exit.kind {
            ast::ExitKind::Jump(Jump::Ret, values) => ExitKind::Return(self.atoms(values)),
            ast::ExitKind::Jump(Jump::Leave, values) => ExitKind::Leave(self.atoms(values)),
            ast::ExitKind::Jump(Jump::Continue, values) => ExitKind::Continue(self.atoms(values)),
            ast::ExitKind::If { test, then, otherwise } => {
                return fork(self.atom(test), self.core(then), self.core(otherwise), exit.span);
            }
        };
        Exit { kind, span: exit.span }
    }
}
