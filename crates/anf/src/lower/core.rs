//! Core form, which maps one to one.

use diagnostics::Span;
use logic::Var;
use parser::anf::ast::{self, Binder, Bound, Core, Jump, Step};

use super::{Lowering, fork};
use crate::{Block, Exit, ExitKind, Loop, StatementKind};

impl<'a> Lowering<'a> {
    pub(super) fn core(&mut self, core: &'a Core) -> Block {
        let outside = self.scope.mark();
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
        Block { statements, exit, start: Some(core.start) }
    }

    fn step(&mut self, binders: &'a [Binder], value: &'a Bound, span: Span) {
        match value {
            Bound::Call(name, args) => {
                for (binder, var) in binders.iter().zip(self.call(name, args, span)) {
                    self.name(var, &binder.name);
                    self.scope.bind(&binder.name, var.into());
                }
            }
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
