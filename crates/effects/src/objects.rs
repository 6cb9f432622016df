//! Objects and pointers in the logic of values: opaque, but for equality and null.

use anf::{ClassId, FunctionId, Operation};
use diagnostics::Span;
use logic::{Sort, Term, Var};

use crate::Source;
use crate::path::Path;
use crate::walk::{Frame, Strategy, Walker};

/// How many of the earliest and of the latest references a new one is said to differ from.
const TOLD_APART: usize = 12;

impl<S: Strategy> Walker<'_, S> {
    pub(crate) fn operation(
        &mut self,
        frame: &Frame,
        operation: Operation,
        binds: &[Var],
        call: Path,
        span: Span,
    ) -> Path {
        let values = match operation {
            Operation::New(class) => vec![self.fresh(frame, binds, Some(class), span)],
            _ => self.symbols(frame.function, binds, Source::Memory { span }),
        };
        Path { values, ..call }
    }

    /// A new cell, or a new object of `class`.
    pub(crate) fn fresh(
        &mut self,
        frame: &Frame,
        binds: &[Var],
        class: Option<ClassId>,
        span: Span,
    ) -> Term {
        let (earliest, rest) = self.references.split_at(self.references.len().min(TOLD_APART));
        let others: Vec<_> =
            earliest.iter().chain(rest.iter().rev().take(TOLD_APART)).copied().collect();
        let name = self.program[frame.function].local(binds[0]).name.clone();
        let fresh = self.symbol(name, Sort::Ref, Source::Memory { span });
        self.fact(differs(fresh, others.into_iter().chain([Term::null()])));
        self.classes.extend(class.map(|class| (fresh, class)));
        fresh
    }

    /// The object parameters of `root` are distinct, where they are not null.
    pub(crate) fn distinct(&mut self, root: FunctionId, args: &[Term]) {
        let function = &self.program[root];
        let params = function.params.iter().zip(args);
        let objects = params.filter(|(param, _)| function.local(**param).ty.class().is_some());
        let objects: Vec<_> = objects.map(|(_, arg)| *arg).collect();
        for (at, object) in objects.iter().enumerate() {
            self.fact(
                object.equals(Term::null()).or(differs(*object, objects[..at].iter().copied())),
            );
        }
    }

    /// Any one of `targets` may run, unless the receiver was made in sight.
    pub(crate) fn dispatch(
        &mut self,
        frame: &Frame,
        targets: &[FunctionId],
        call: Path,
        span: Span,
    ) -> Path {
        if let Some(&class) = self.classes.get(&call.values[0]) {
            return self.invoke(frame, self.program.resolve(targets, class), call, span);
        }
        let (mut rest, mut paths) = (call.guard, Vec::new());
        for (at, &target) in targets.iter().enumerate() {
            let chosen = if at + 1 < targets.len() {
                self.symbol(None, Sort::Bool, Source::Dispatch { callee: targets[0], span })
            } else {
                Term::bool(true)
            };
            paths.push(self.invoke(
                frame,
                target,
                Path { guard: rest.and(chosen), ..call.clone() },
                span,
            ));
            rest = rest.and(!chosen);
        }
        Path::merge(paths)
    }
}

fn differs(reference: Term, others: impl Iterator<Item = Term>) -> Term {
    Term::all(others.map(|other| !reference.equals(other)))
}
