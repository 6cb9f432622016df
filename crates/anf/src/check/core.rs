//! The expressions of core form.

use diagnostics::{Code, Diagnostic, Span, counted};
use parser::anf::ast::{Binder, Bound, Core, ExitKind, Expr, ExprKind, Jump, Step};

use super::types::Ty;
use super::{Checker, Kind, size};
use crate::Builtin;

/// A join or a loop.
pub struct Frame {
    /// The types of what it binds, each known from its annotation or from the first `leave`.
    binds: Vec<Option<Ty>>,
    /// The types of a loop's variables.
    params: Option<Vec<Ty>>,
    /// The innermost region around it.
    region: Option<Span>,
}

/// A scope or a `const` block.
#[derive(Clone, Copy)]
pub struct Region<'a> {
    /// The built-in that ends it, on this variable.
    end: (Builtin, &'a str),
    span: Span,
    /// What it takes to end it and those around it.
    endings: usize,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn core(&mut self, core: &'a Core) {
        self.grow(1 + self.regions.last().map_or(0, |region| region.endings), core.start);
        if self.is_too_large() {
            return;
        }
        let (outside, regions) = (self.scope.mark(), self.regions.clone());
        for step in &core.steps {
            match step {
                _ if self.is_too_large() => break,
                Step::Let { binders, value, span } => self.step(binders, value, *span),
                Step::Assert(formula) => self.formula(formula),
            }
        }
        match &core.exit.kind {
            ExitKind::Jump(jump, values) => self.jump(*jump, values, core.exit.span),
            ExitKind::If { test, then, otherwise } => {
                self.condition(test);
                self.core(then);
                self.core(otherwise);
            }
        }
        self.scope.unwind(outside);
        self.regions = regions;
    }

    fn step(&mut self, binders: &'a [Binder], value: &'a Bound, span: Span) {
        let types = match value {
            Bound::Call(name, args) => {
                let found = self.call(name, args, span);
                match (Builtin::named(&name.text), &args[..]) {
                    (Some(Builtin::Const), [cell]) => self.start(Builtin::EndConst, cell, 0, span),
                    (Some(end @ (Builtin::EndConst | Builtin::EndScope)), [of]) => {
                        self.end(end, of, span)
                    }
                    _ => {}
                }
                self.bound(binders, found, span)
            }
            Bound::Member(expr) => {
                let found = self.all_values(expr);
                self.bound(binders, found, span)
            }
            Bound::Store(parts) => {
                self.store(&parts[0], &parts[1]);
                self.bound(binders, Some(Vec::new()), span)
            }
            Bound::Scope(call) => {
                let found = self.method(call, true, span);
                self.start(Builtin::EndScope, &call.receiver, call.args.len(), span);
                self.bound(binders, found, span)
            }
            Bound::Join(body) => self.frame(binders, None, body),
            Bound::Loop { params, invariants, body } => {
                let outside = self.scope.mark();
                let initial = |(binder, value): &'a (Binder, Expr)| {
                    let found = self.value(value);
                    self.annotated(binder, found, value.span).widened()
                };
                let types: Vec<_> = params.iter().map(initial).collect();
                params.iter().zip(&types).for_each(|((binder, _), &ty)| self.bind_anew(binder, ty));
                invariants.clauses.iter().for_each(|clause| self.formula(&clause.formula));
                let binds = self.frame(binders, Some(types), body);
                self.scope.unwind(outside);
                binds
            }
        };
        binders.iter().zip(types).for_each(|(binder, ty)| self.bind_anew(binder, ty));
    }

    fn bound(&mut self, binders: &[Binder], found: Option<Vec<Ty>>, span: Span) -> Vec<Ty> {
        let found = self.exactly(found, binders.len(), span);
        binders.iter().zip(found).map(|(b, found)| self.annotated(b, found, span)).collect()
    }

    fn start(&mut self, end: Builtin, of: &'a Expr, arguments: usize, span: Span) {
        if let ExprKind::Name(name) = &of.kind {
            let endings = self.regions.last().map_or(0, |it| it.endings) + size::ending(arguments);
            self.regions.push(Region { end: (end, name), span, endings });
        }
    }

    fn end(&mut self, end: Builtin, of: &'a Expr, span: Span) {
        let ExprKind::Name(name) = &of.kind else { return };
        if self.regions.pop_if(|region| region.end == (end, name)).is_none() {
            let message =
                format!("the innermost scope or `const` block is not this one of `{name}`");
            self.misuse(span, message, "end them in the reverse of the order that they start in");
        }
    }

    /// A path ends the regions that it starts, and a `ret` all the others too.
    fn leave_regions(&mut self, jump: Jump, span: Span) {
        let wanted = self.frames.last().filter(|_| jump != Jump::Ret).and_then(|it| it.region);
        if self.regions.last().map(|region| region.span) != wanted {
            let message =
                "this path does not end exactly the scopes and `const` blocks that it must";
            let hint = "`ret` ends them all; `leave` and `continue` those that their body started";
            self.misuse(span, message, hint);
        }
    }

    /// Checks the body of a join or loop, and returns the types of what it binds.
    fn frame(&mut self, binders: &[Binder], params: Option<Vec<Ty>>, body: &'a Core) -> Vec<Ty> {
        let binds = binders.iter().map(|b| b.ty.as_ref().map(|ty| self.written(ty))).collect();
        let region = self.regions.last().map(|region| region.span);
        self.frames.push(Frame { binds, params, region });
        self.core(body);
        let binds = self.frames.pop().into_iter().flat_map(|frame| frame.binds);
        binds.map(|ty| ty.unwrap_or_else(|| self.holes.fresh())).collect()
    }

    fn bind_anew(&mut self, Binder { name, .. }: &'a Binder, ty: Ty) {
        if let Some(earlier) = self.scope.get(&name.text) {
            let error = Diagnostic::new(
                Code::Shadowing,
                name.span,
                format!("`{}` is already bound", name.text),
            )
            .label(earlier.span, "first bound here")
            .hint(format!("core form binds each name once: call this one `{}'`", name.text));
            self.report(error);
        }
        self.bind(name, ty, Kind::Let);
    }

    fn jump(&mut self, jump: Jump, values: &'a [Expr], span: Span) {
        let found: Vec<_> = values.iter().map(|value| self.value(value)).collect();
        self.leave_regions(jump, span);
        let wanted = match (jump, self.frames.last_mut()) {
            (Jump::Ret, _) => self.results.clone(),
            (Jump::Continue, Some(Frame { params: Some(params), .. })) => params.clone(),
            (Jump::Leave, Some(Frame { binds, .. })) => {
                let offered = found.iter().copied().chain(std::iter::repeat(Ty::FAULTY));
                binds
                    .iter_mut()
                    .zip(offered)
                    .map(|(ty, found)| *ty.get_or_insert(found.widened()))
                    .collect()
            }
            (Jump::Continue, _) => {
                let message = "`continue` must stand in a `loop`, with no `join` in between";
                return self.misuse(span, message, "`leave` the join, and `continue` after it");
            }
            (Jump::Leave, None) => {
                let message = "`leave` must stand in a `join` or a `loop`";
                return self.misuse(span, message, "a function returns with `ret`");
            }
        };
        if wanted.len() != found.len() {
            let message =
                format!("expected {}, found {}", counted(wanted.len(), "value"), found.len());
            return self.report(Diagnostic::new(Code::Type, span, message));
        }
        for ((value, found), wanted) in values.iter().zip(found).zip(wanted) {
            self.agree(found, wanted, value.span);
        }
    }
}
