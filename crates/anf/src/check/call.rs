//! Calls: who may call what, with which arguments.

use diagnostics::{Code, Diagnostic, Span, counted, did_you_mean};
use parser::anf::ast::{Expr, Name};

use super::declare::Callable;
use super::index::Note;
use super::types::{Overload, Ty};
use super::{Checker, Target};
use crate::signature::{Slot, builtin_called, is_pure, signature};
use crate::{Builtin, Type};

impl<'a> Checker<'a, '_> {
    /// The types of the results; `None` if an error leaves them unknown.
    pub(super) fn call(&mut self, name: &'a Name, args: &'a [Expr], span: Span) -> Option<Vec<Ty>> {
        let results = match (self.declarations.get(&name.text), builtin_called(&name.text)) {
            (Some(callable), _) => self.call_item(callable, name, args, span),
            (None, Some(builtin)) => self.call_builtin(builtin, name, args, span),
            (None, None) => {
                self.unknown_function(name);
                None
            }
        };
        if !self.in_formula {
            self.grow(1 + results.as_ref().map_or(0, Vec::len), span);
        }
        if results.is_none() {
            self.stray_arguments(args);
        }
        results
    }

    /// Gives `None` only without having checked `args`, as `call_builtin` does.
    fn call_item(
        &mut self,
        callee: &Callable,
        name: &Name,
        args: &'a [Expr],
        span: Span,
    ) -> Option<Vec<Ty>> {
        self.note(name.span, Note::Declared(callee.span));
        let text = &name.text;
        let (message, hint) = match (callee.target, self.in_formula) {
            (Target::Lemma, _) => (
                format!("`{text}` is a lemma, and cannot be called"),
                "state the fact with `assert`",
            ),
            (Target::Function(_), true) => {
                (format!("a formula cannot call the function `{text}`"), "define a `spec fn`")
            }
            (Target::Spec(_), false) => {
                (format!("code cannot call the `spec fn` `{text}`"), "it is for formulas only")
            }
            (Target::Function(_), false) | (Target::Spec(_), true) => {
                if let Target::Spec(id) = callee.target {
                    self.specs_called.push(id);
                }
                self.arguments(name, &callee.params, args, span)?;
                return Some(callee.results.iter().map(|&ty| ty.into()).collect());
            }
        };
        let error = Diagnostic::new(Code::Type, span, message).label(callee.span, "defined here");
        self.report(error.hint(hint));
        None
    }

    fn call_builtin(
        &mut self,
        builtin: Builtin,
        name: &Name,
        args: &'a [Expr],
        span: Span,
    ) -> Option<Vec<Ty>> {
        self.note(name.span, Note::Builtin(builtin));
        if self.in_formula && !is_pure(builtin) {
            let hint = if builtin.touches_cells() {
                "of cells, a formula knows only `live` and which pointers are equal"
            } else {
                "in a formula a manager is a multiset: use `+`, `-`, `&` and `<=`"
            };
            self.misuse(span, format!("a formula cannot call `{}`", name.text), hint);
            return None;
        }
        let (params, results) = signature(builtin);
        self.arity(name, params.len(), args, span)?;
        let mut generic = self.holes.fresh();
        for (at, (arg, &slot)) in args.iter().zip(params).enumerate() {
            let found = self.value(arg);
            match slot {
                Slot::Data
                    if at == 0
                        && let Some(first) = found.reference() =>
                {
                    self.alike(first, &args[1..]);
                    break;
                }
                Slot::Object => {
                    generic = self.class_of(found, arg.span).map_or(Ty::FAULTY, |_| found);
                }
                Slot::Any => generic = found,
                Slot::Names => _ = self.belongs(found, Overload::Names, arg.span),
                _ if !self.agree(found, instance(slot, generic), arg.span) => generic = Ty::FAULTY,
                Slot::Ordered => generic = self.belongs(generic, Overload::Ordered, arg.span),
                _ => {}
            }
        }
        if builtin == Builtin::Null {
            self.noted.push((span, generic.array()));
        }
        Some(results.iter().map(|&slot| instance(slot, generic)).collect())
    }

    /// Gives `None` only without having checked `args`.
    pub(super) fn arguments(
        &mut self,
        name: &Name,
        params: &[Option<Type>],
        args: &'a [Expr],
        span: Span,
    ) -> Option<()> {
        self.arity(name, params.len(), args, span)?;
        args.iter().zip(params).for_each(|(arg, &ty)| self.expect(arg, ty.into()));
        Some(())
    }

    /// Those of a faulty call, which may have faults of their own.
    pub(super) fn stray_arguments(&mut self, args: &'a [Expr]) {
        args.iter().for_each(|arg| _ = self.value(arg));
    }

    fn arity(&mut self, name: &Name, wanted: usize, args: &[Expr], span: Span) -> Option<()> {
        if args.len() == wanted {
            return Some(());
        }
        let wanted = counted(wanted, "argument");
        let message = format!("`{}` takes {wanted}, but is given {}", name.text, args.len());
        self.report(Diagnostic::new(Code::Type, span, message));
        None
    }

    fn unknown_function(&mut self, name: &'a Name) {
        let text = name.text.as_str();
        if !self.is_news(text) {
            return;
        }
        let error = Diagnostic::new(Code::Name, name.span, format!("unknown function `{text}`"));
        if self.class.is_some_and(|class| self.declarations.method(class, text).is_some()) {
            return self.report(error.hint(format!("a method is called as `this.{text}(…)`")));
        }
        let builtins = Builtin::ALL.iter().map(|builtin| builtin.name()).chain(["len"]);
        let spelt_alike = builtins.filter(|known| known.starts_with('#') == text.starts_with('#'));
        let hint =
            did_you_mean(text, self.declarations.names().chain(spelt_alike.map(|s| s as &str)))
                .unwrap_or("a function that the host supplies is declared with `extern fn`".into());
        self.report(error.hint(hint));
    }
}

fn instance(slot: Slot, generic: Ty) -> Ty {
    match slot {
        Slot::Is(ty) => ty.into(),
        Slot::ArrayOf(element) => Ty::from(element).array(),
        Slot::Any | Slot::Data | Slot::Ordered | Slot::Object => generic,
        Slot::NonNull => generic.known().map(Type::non_null).into(),
        Slot::Array | Slot::Names => generic.array(),
    }
}
