//! Objects, scopes and `const` blocks to calls.

use diagnostics::Span;
use logic::Var;
use parser::anf::ast::{self, Expr, ExprKind, MethodCall, Name};

use super::{Lowering, Shared};
use crate::*;

/// The calls that end a scope or a `const` block. None has results.
pub type Ending = Vec<(Callee, Vec<Atom>)>;

impl<'a> Lowering<'a> {
    pub(super) fn this(&mut self, class: ClassId, span: Span) -> Var {
        let this = self.temporary(class.ty(), span);
        self.locals[this.id].name = Some("this".into());
        self.scope.push("this", this.into());
        this
    }

    pub(super) fn create(&mut self, class: &Name, args: &'a [Expr], span: Span) -> Atom {
        let class = self.declarations.class_named(class).expect("the checker resolved each class");
        let args = self.atoms(args);
        let new = Callee::Object(Operation::New(class));
        let object = self.emit_call(new, Vec::new(), vec![class.ty()], span)[0];
        self.construct(class, object, args, span);
        Atom::Var(object)
    }

    /// Calls the constructor of `class`, or else of its nearest base that has one.
    pub(super) fn construct(&mut self, class: ClassId, object: Var, args: Vec<Atom>, span: Span) {
        if let Some(constructor) = self.declarations.method(class, "new") {
            let args = [Atom::Var(object)].into_iter().chain(args).collect();
            self.emit_call(Callee::Function(constructor), args, Vec::new(), span);
        }
    }

    fn object(&mut self, expr: &'a Expr) -> (Atom, ClassId) {
        let object = self.atom(expr);
        (object, self.type_of(object).class().expect("the checker wants an object here"))
    }

    fn field(&mut self, object: &'a Expr, name: &Name) -> (Atom, FieldId) {
        let (object, class) = self.object(object);
        let field = self.declarations.field(class, &name.text);
        (object, field.expect("the checker resolved each field").0)
    }

    pub(super) fn get(&mut self, object: &'a Expr, name: &Name, span: Span) -> Atom {
        let (object, field) = self.field(object, name);
        let results = vec![self.declarations.fields[field.0].ty];
        Atom::Var(
            self.emit_call(Callee::Object(Operation::Get(field)), vec![object], results, span)[0],
        )
    }

    pub(super) fn store(&mut self, target: &'a Expr, value: &'a Expr, span: Span) {
        let (callee, place) = match &target.kind {
            ExprKind::Load(pointer) => (Callee::Builtin(Builtin::Store), self.atom(pointer)),
            ExprKind::Field(object, name) => {
                let (object, field) = self.field(object, name);
                (Callee::Object(Operation::Set(field)), object)
            }
            _ => unreachable!("only cells and fields are stored to"),
        };
        let args = vec![place, self.atom(value)];
        self.emit_call(callee, args, Vec::new(), span);
    }

    /// The receiver's static class, its method, and the arguments with the receiver first.
    fn head(&mut self, call: &'a MethodCall) -> (ClassId, FunctionId, Vec<Atom>) {
        let (object, class) = self.object(&call.receiver);
        let method = self.declarations.method(class, &call.method.text);
        let args = [object].into_iter().chain(self.atoms(&call.args)).collect();
        (class, method.expect("the checker resolved each method"), args)
    }

    fn dispatch(&mut self, class: ClassId, method: FunctionId) -> Callee {
        let Shared { callees, dispatches, .. } = &mut *self.shared;
        *callees.entry((class, method)).or_insert_with(|| {
            match self.declarations.targets(class, method) {
                targets if targets.len() == 1 => Callee::Function(method),
                targets => Callee::Dispatch(dispatches.insert_full(targets).0),
            }
        })
    }

    pub(super) fn method(&mut self, call: &'a MethodCall, span: Span) -> Vec<Var> {
        let (class, method, args) = self.head(call);
        let results = &self.declarations.routines[method.0].callable.results;
        let callee = self.dispatch(class, method);
        self.emit_call(callee, args, results.iter().copied().flatten(), span)
    }

    pub(super) fn start_scope(&mut self, call: &'a MethodCall, span: Span) {
        let (class, method, args) = self.head(call);
        let Some(Member { role: Role::Enter(permit), .. }) =
            self.declarations.routines[method.0].member
        else {
            unreachable!("the checker wants a scoped method here")
        };
        let [enter, finally] = [0, 1].map(|half| self.dispatch(class, FunctionId(method.0 + half)));
        self.emit_call(enter, args.clone(), Vec::new(), span);
        self.emit_call(Callee::Object(Operation::Open(permit)), vec![args[0]], Vec::new(), span);
        self.endings
            .push(vec![(Callee::Builtin(Builtin::EndScope), vec![args[0]]), (finally, args)]);
    }

    pub(super) fn start_const(&mut self, pointer: &'a Expr, span: Span) {
        let args = vec![self.atom(pointer)];
        self.call_builtin(Builtin::Const, args.clone(), span);
        self.endings.push(vec![(Callee::Builtin(Builtin::EndConst), args)]);
    }

    /// The body of the scope or `const` block that has just been started.
    pub(super) fn region(&mut self, body: &'a ast::Block) -> Option<Exit> {
        let exit = self.block(body);
        match exit {
            Some(_) => _ = self.endings.pop(),
            None => self.end_innermost(body.end),
        }
        exit
    }

    pub(super) fn end_innermost(&mut self, span: Span) {
        for (callee, args) in self.endings.pop().unwrap_or_default() {
            self.emit_call(callee, args, Vec::new(), span);
        }
    }

    /// Returns from the function, out of all the scopes and `const` blocks around this place.
    pub(super) fn finish(&mut self, results: Vec<Atom>, span: Span) -> Exit {
        let endings = self.endings.clone();
        endings.iter().for_each(|_| self.end_innermost(span));
        self.endings = endings;
        Exit { kind: ExitKind::Return(results), span }
    }
}
