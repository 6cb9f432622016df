//! Objects and pointers in code: members, `new`, scopes, and what is known not to be null.

use diagnostics::{Code, Diagnostic, Span, did_you_mean};
use parser::anf::ast::{Comparison, Connective, Expr, ExprKind, MethodCall, Name};

use super::index::Note;
use super::types::Ty;
use super::{Checker, Kind, Routine, size};
use crate::{ClassId, FunctionId, Role, Type};

impl<'a> Checker<'a, '_> {
    /// Reports a form that reads or changes the heap, if it stands in a formula.
    pub(super) fn only_in_code(&mut self, form: &str, span: Span) {
        if self.in_formula {
            self.misuse(
                span,
                format!("a formula cannot {form}"),
                "bind the value with `let` first",
            );
        }
    }

    pub(super) fn create(&mut self, class: &Name, args: &'a [Expr], span: Span) -> Ty {
        self.only_in_code("create an object", span);
        let declarations = self.declarations;
        let Ok(id) = declarations.class_named(class).map_err(|error| self.report(*error)) else {
            self.stray_arguments(args);
            return Ty::FAULTY;
        };
        let own = declarations.members[id.0].methods.get("new");
        self.note_type(class);
        if let Some(&own) = own {
            let keyword = Span { end: span.start + "new".len(), ..span };
            self.note(keyword, Note::Declared(declarations.routines[own.0].callable.span));
            self.may_call(own, span);
        }
        let params = own.map_or(&[][..], |own| &declarations.routines[own.0].callable.params);
        if self.arguments(class, params, args, span).is_none() {
            self.stray_arguments(args);
        }
        id.ty().into()
    }

    pub(super) fn field(&mut self, object: &'a Expr, name: &Name, span: Span) -> Ty {
        self.only_in_code("mention a field", span);
        let (Some(class), declarations) = (self.receiver(object), self.declarations) else {
            return Ty::FAULTY;
        };
        let Some((id, declared)) = declarations.field(class, &name.text) else {
            self.no_member(class, name, "field");
            return Ty::FAULTY;
        };
        self.note(name.span, Note::Declared(declared));
        let field = &declarations.fields[id.0];
        if field.private {
            self.only_inside(field.class, &name.text, declared, name.span);
        }
        field.ty.into()
    }

    pub(super) fn store(&mut self, target: &'a Expr, value: &'a Expr) {
        let wanted = self.value(target);
        self.expect(value, wanted);
        if !matches!(target.kind, ExprKind::Load(_) | ExprKind::Field(..)) {
            self.misuse(target.span, "this cannot be assigned", "write `*p = q` or `x.f = v`");
        }
    }

    /// The types of the results. `scoped` says whether it is the head of a `scope`.
    pub(super) fn method(
        &mut self,
        call: &'a MethodCall,
        scoped: bool,
        span: Span,
    ) -> Option<Vec<Ty>> {
        self.only_in_code("call a method", span);
        let results = self.method_named(call, scoped, span).and_then(|id| {
            let Routine { callable, overriders, .. } = &self.declarations.routines[id.0];
            self.grow(size::dispatch(overriders.len()), span);
            self.arguments(&call.method, &callable.params, &call.args, span)?;
            Some(callable.results.iter().map(|&ty| ty.into()).collect())
        });
        self.grow(1 + results.as_ref().map_or(0, Vec::len), span);
        if results.is_none() {
            self.stray_arguments(&call.args);
        }
        results
    }

    fn method_named(
        &mut self,
        call: &'a MethodCall,
        scoped: bool,
        span: Span,
    ) -> Option<FunctionId> {
        let (class, name) = (self.receiver(&call.receiver)?, &call.method.text);
        let Some(id) = self.declarations.method(class, name) else {
            self.no_member(class, &call.method, "method");
            return None;
        };
        self.note(call.method.span, Note::Declared(self.declarations.routines[id.0].callable.span));
        self.may_call(id, call.method.span);
        let member = self.declarations.routines[id.0].member?;
        match (matches!(member.role, Role::Enter(_)), scoped) {
            (true, false) => {
                let hint = format!("write `scope x.{name}(…) {{ … }}`");
                self.misuse(span, format!("`{name}` is a scoped method"), &hint);
            }
            (false, true) => {
                self.misuse(
                    span,
                    format!("`{name}` is not a scoped method"),
                    "call it without `scope`",
                );
            }
            _ => {}
        }
        Some(id)
    }

    fn receiver(&mut self, object: &'a Expr) -> Option<ClassId> {
        let found = self.value(object);
        let class = self.class_of(found, object.span);
        if class.is_some() && !found.known().is_some_and(Type::is_never_null) {
            let hint = "bind it with `let`, and test that name: `if x != null { … }`";
            self.misuse(object.span, format!("this {} may be null", self.show(found)), hint);
        }
        class
    }

    /// Reports at `span` unless `found` is a class, with or without a `?`.
    pub(super) fn class_of(&mut self, found: Ty, span: Span) -> Option<ClassId> {
        let class = found.known().and_then(Type::class);
        if class.is_none() && found != Ty::FAULTY {
            let message = format!("expected an object, found {}", self.show(found));
            self.report(Diagnostic::new(Code::Type, span, message));
        }
        class
    }

    fn may_call(&mut self, id: FunctionId, span: Span) {
        let routine = &self.declarations.routines[id.0];
        if let Some(member) = routine.member.filter(|member| member.private) {
            self.only_inside(
                member.class,
                &routine.function.name.text,
                routine.callable.span,
                span,
            );
        }
    }

    /// Reports the use at `span` of a private `member`, unless this item belongs to its `owner`.
    fn only_inside(&mut self, owner: ClassId, member: &str, declared: Span, span: Span) {
        if self.class != Some(owner) {
            let message =
                format!("`{member}` is private to `{}`", self.declarations.classes[owner.0].name);
            self.report(
                Diagnostic::new(Code::Private, span, message).label(declared, "declared here"),
            );
        }
    }

    fn no_member(&mut self, class: ClassId, name: &Name, kind: &str) {
        let declarations = self.declarations;
        let members = class.lineage(&declarations.classes).map(|it| &declarations.members[it.0]);
        let known = members.flat_map(|it| it.fields.keys().chain(it.methods.keys())).copied();
        let message =
            format!("`{}` has no {kind} `{}`", declarations.classes[class.0].name, name.text);
        let hint = did_you_mean(&name.text, known.filter(|&known| known != name.text));
        self.report(Diagnostic { hint, ..Diagnostic::new(Code::Name, name.span, message) });
    }

    /// Narrows the names that are not null wherever `test` comes out as `truth`.
    pub(super) fn narrow(&mut self, test: &Expr, truth: bool) {
        match &test.bare().kind {
            ExprKind::Not(operand) => self.narrow(operand, !truth),
            ExprKind::Connect(connective, parts) if (*connective == Connective::And) == truth => {
                parts.iter().for_each(|part| self.narrow(part, truth));
            }
            ExprKind::Compare(comparisons, sides)
                if comparisons[..]
                    == [if truth { Comparison::Unequal } else { Comparison::Equal }] =>
            {
                if let (ExprKind::Name(name), ExprKind::Null)
                | (ExprKind::Null, ExprKind::Name(name)) =
                    (&sides[0].bare().kind, &sides[1].bare().kind)
                {
                    let is_fixed = |&at: &usize| self.scope[at].kind != Kind::Var;
                    self.narrowed.extend(self.scope.find(name).filter(is_fixed));
                }
            }
            _ => {}
        }
    }

    /// Runs `check` where `test` has come out as `truth`.
    pub(super) fn knowing<T>(
        &mut self,
        test: &Expr,
        truth: bool,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outside = self.narrowed.len();
        self.narrow(test, truth);
        let result = check(self);
        self.narrowed.truncate(outside);
        result
    }

    /// Checks that `others` can be equal to a reference of the type `first`, and gives a type of
    /// them all.
    pub(super) fn alike(&mut self, first: Type, others: &'a [Expr]) -> Ty {
        let mut common = first;
        for other in others {
            let found = self.value(other);
            match (common, found.known()) {
                (Type::Null, Some(ty)) if ty.is_reference() => common = ty,
                (_, Some(Type::Null)) | (Type::Object { .. }, Some(Type::Object { .. })) => {}
                _ => _ = self.agree(found, common.into(), other.span),
            }
        }
        common.into()
    }
}
