//! The statements of block form. Each check returns whether control can get past the statement.

use diagnostics::{Code, Diagnostic, Span, counted};
use parser::anf::ast::{
    Binder, Block, Expr, ExprKind, Invariants, LoopHead, Name, Statement, StatementKind,
};

use super::names::repeats;
use super::types::Ty;
use super::{Checker, Kind, size};
use crate::Type;
use crate::signature::INT;

impl<'a> Checker<'a, '_> {
    pub(super) fn function_block(&mut self, block: &'a Block) {
        if self.block(block) && !self.results.is_empty() {
            let message = "the function can reach its end without returning its results";
            self.misuse(block.end, message, "end every path with `return`");
        }
    }

    fn block(&mut self, block: &'a Block) -> bool {
        let (outside, narrowed) = (self.scope.mark(), self.narrowed.len());
        let mut goes_on = true;
        for statement in &block.statements {
            goes_on &= self.statement(statement);
        }
        self.scope.unwind(outside);
        self.narrowed.truncate(narrowed);
        goes_on
    }

    fn statement(&mut self, statement: &'a Statement) -> bool {
        let span = statement.span;
        match &statement.kind {
            _ if self.is_too_large() => {}
            StatementKind::Let { mutable, binders, value } => {
                self.declare(*mutable, binders, value)
            }
            StatementKind::Assign { targets, value } => self.assign(targets, value),
            StatementKind::Store { target, value } => self.store(target, value),
            StatementKind::Scope { call, body } => {
                self.method(call, true, span);
                return self.region(body, call.args.len());
            }
            StatementKind::Const { pointer, body } => {
                self.expect(pointer, Type::Pointer.into());
                return self.region(body, 0);
            }
            StatementKind::Expr(expr) => _ = self.all_values(expr),
            StatementKind::Assert(formula) => self.formula(formula),
            StatementKind::Return(value) => {
                self.grow_by_exit(span);
                self.finish(value.as_ref(), span);
                return false;
            }
            StatementKind::If { .. } => {
                let ways = 1 + std::iter::successors(Some(statement), |it| else_if(it)).count();
                return self.noting_assignments(span, ways, |this| this.branch(statement));
            }
            StatementKind::Loop { head, invariants, body } => {
                if head.is_endless() {
                    self.grow_by_exit(span);
                }
                return self
                    .noting_assignments(span, 2, |this| this.repeat(head, invariants, body));
            }
        }
        true
    }

    /// The body of a scope or a `const` block.
    fn region(&mut self, body: &'a Block, arguments: usize) -> bool {
        self.endings += size::ending(arguments);
        let goes_on = self.block(body);
        self.endings -= size::ending(arguments);
        goes_on
    }

    fn branch(&mut self, statement: &'a Statement) -> bool {
        let StatementKind::If { test, then, otherwise } = &statement.kind else { return true };
        self.condition(test);
        let if_true = self.knowing(test, true, |this| this.block(then));
        let if_false = self.knowing(test, false, |this| match else_if(statement) {
            Some(next) => this.branch(next),
            None => otherwise.as_ref().is_none_or(|it| this.block(it)),
        });
        if if_true != if_false {
            self.narrow(test, if_true);
        }
        if_true || if_false
    }

    fn declare(&mut self, mutable: bool, binders: &'a [Binder], value: &'a Expr) {
        repeats(binders.iter().map(|binder| &binder.name)).into_iter().for_each(|e| self.report(e));
        let found = self.values(value, binders.len());
        self.grow(binders.len(), value.span);
        for (at, (binder, found)) in binders.iter().zip(found).enumerate() {
            let ty = self.annotated(binder, found, place(value, at));
            let (ty, kind) = if mutable { (ty.widened(), Kind::Var) } else { (ty, Kind::Let) };
            self.bind(&binder.name, ty, kind);
        }
    }

    fn assign(&mut self, targets: &'a [Name], value: &'a Expr) {
        for mut error in repeats(targets) {
            (error.message, error.labels) =
                ("this variable is assigned twice at once".into(), Vec::new());
            self.report(error);
        }
        let found = self.values(value, targets.len());
        self.grow(targets.len(), value.span);
        for (at, (target, found)) in targets.iter().zip(found).enumerate() {
            let wanted = self.assignable(target);
            self.agree(found, wanted, place(value, at));
        }
    }

    fn assignable(&mut self, target: &'a Name) -> Ty {
        let found =
            if target.is_throwaway() { None } else { self.lookup(&target.text, target.span) };
        let Some(at) = found else { return Ty::FAULTY };
        let (name, variable) = (&target.text, &self.scope[at]);
        let hint = match variable.kind {
            Kind::Var => {
                self.assignments.push(at);
                self.facts.reassigned.insert(variable.span);
                return variable.ty;
            }
            Kind::Parameter => {
                format!("parameters are immutable: start with `var {name} = {name};`")
            }
            Kind::Let => "declare it with `var`".into(),
            Kind::Counter => "the `for` sets it; use `while` to step by hand".into(),
        };
        let error =
            Diagnostic::new(Code::Type, target.span, format!("`{name}` cannot be assigned"));
        self.report(error.label(variable.span, "declared here").hint(hint));
        Ty::FAULTY
    }

    fn finish(&mut self, value: Option<&'a Expr>, span: Span) {
        let wanted = self.results.clone();
        match value {
            Some(value) if wanted.is_empty() => {
                if self.all_values(value).is_some_and(|found| !found.is_empty()) {
                    let hint = "declare them, as in `-> (n: int)`";
                    self.misuse(value.span, "the function has no results to return", hint);
                }
            }
            Some(value) => {
                for (at, found) in self.values(value, wanted.len()).into_iter().enumerate() {
                    self.agree(found, wanted[at], place(value, at));
                }
            }
            None if wanted.is_empty() => {}
            None => {
                let message =
                    format!("the function must return {}", counted(wanted.len(), "value"));
                self.misuse(span, message, "results are not variables: write `return e;`");
            }
        }
    }

    fn repeat(&mut self, head: &'a LoopHead, invariants: &'a Invariants, body: &'a Block) -> bool {
        let outside = self.scope.mark();
        match head {
            LoopHead::While(test) => self.condition(test),
            LoopHead::Range { counter, low, high } => {
                self.expect(low, INT.into());
                self.expect(high, INT.into());
                self.bind(counter, INT.into(), Kind::Counter);
            }
            LoopHead::Each { element, array } => {
                let ty = self.subscripted(array, []);
                self.bind(element, ty, Kind::Counter);
            }
        }
        invariants.clauses.iter().for_each(|clause| self.formula(&clause.formula));
        match head {
            LoopHead::While(test) => self.knowing(test, true, |this| this.block(body)),
            _ => self.block(body),
        };
        self.scope.unwind(outside);
        !head.is_endless()
    }

    /// Records which outer variables the statement with this `head` assigns, and hands on along
    /// each of its `ways`.
    fn noting_assignments(
        &mut self,
        head: Span,
        ways: usize,
        check: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        let earlier = self.assignments.len();
        let goes_on = check(self);
        if self.is_too_large() {
            return goes_on;
        }
        let mut inside = self.assignments.split_off(earlier);
        inside.retain(|&at| at < self.scope.mark());
        inside.sort_unstable();
        inside.dedup();
        let names: Vec<_> = inside.iter().map(|&at| self.scope.name(at)).collect();
        self.grow(ways * (2 + names.iter().copied().map(size::variable).sum::<usize>()), head);
        self.facts.assigned.insert(head, names);
        self.assignments.extend(inside);
        goes_on
    }
}

/// The `if` that is all of the `else` of this one. Lowering takes such a chain as one statement.
fn else_if(statement: &Statement) -> Option<&Statement> {
    let StatementKind::If { otherwise: Some(block), .. } = &statement.kind else { return None };
    let [next @ Statement { kind: StatementKind::If { .. }, .. }] = &block.statements[..] else {
        return None;
    };
    Some(next)
}

/// The place of one of the values that `expr` gives.
fn place(expr: &Expr, at: usize) -> Span {
    match &expr.bare().kind {
        ExprKind::Tuple(parts) => parts.get(at).unwrap_or(expr).span,
        _ => expr.span,
    }
}
