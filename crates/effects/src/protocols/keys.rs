//! The rules about keys, which the text alone decides: an object that is scoped or has effects
//! has a key, and no call gets one key twice.

use anf::{Atom, Callee, Function, FunctionId, Keys, Operation, Program, Role, StatementKind};
use diagnostics::{Code, Diagnostic, Span};

use crate::Annotated;

/// Each with the function that it is in.
pub fn key_faults(annotated: &Annotated) -> Vec<(FunctionId, Diagnostic)> {
    let program = annotated.program();
    if program.classes.is_empty() {
        return Vec::new();
    }
    let keys = Keys::new(program, annotated.calls());
    let mut faults = Vec::new();
    for id in program.function_ids() {
        let function = &program[id];
        let mut report = |fault: Diagnostic| faults.push((id, fault.in_item(function.item())));
        for clause in function.emits.iter().filter(|_| !function.takes_keys()) {
            let message = "the parameters here have no keys, so nothing can be emitted on them";
            report(Diagnostic::new(Code::Untracked, clause.span, message).hint(KEYLESS));
        }
        let Some(body) = function.code() else { continue };
        body.for_each_statement(&mut |statement| {
            if let StatementKind::Call { callee, args, .. } = &statement.kind {
                let site = Site { program, keys: &keys, id, callee, args, span: statement.span };
                site.untracked().or_else(|| site.aliased()).into_iter().for_each(&mut report);
            }
        });
    }
    faults
}

const KEYLESS: &str = "`this` and the parameters have no key in constructors, `asserts` methods, `enter` and `finally`";

struct Site<'a> {
    program: &'a Program,
    keys: &'a Keys,
    id: FunctionId,
    callee: &'a Callee,
    args: &'a [Atom],
    span: Span,
}

impl Site<'_> {
    /// The arguments that need a key.
    fn keyed(&self) -> impl Iterator<Item = (usize, Atom)> {
        let is_keyed = |&(at, _): &(usize, Atom)| {
            self.keys.of_argument(self.program, self.callee, at).is_key()
        };
        self.args.iter().copied().enumerate().filter(is_keyed)
    }

    fn target(&self) -> Option<&Function> {
        self.program.targets(self.callee).first().map(|&id| &self.program[id])
    }

    fn untracked(&self) -> Option<Diagnostic> {
        let (at, arg) = self.keyed().find(|&(_, arg)| self.keys.key(self.id, arg).is_none())?;
        let function = &self.program[self.id];
        let local = arg.term().as_var().map(|var| function.local(var));
        let object = local
            .and_then(|it| it.name.as_ref())
            .map_or("this object".into(), |it| format!("`{it}`"));
        let use_ = match (self.callee, self.target()) {
            (Callee::Object(Operation::Open(_)), _) | (_, None) => {
                "no scope can be opened on it".into()
            }
            (_, Some(callee)) if matches!(callee.role(), Some(Role::Asserts(_))) => {
                "it can have no effect".into()
            }
            (_, Some(callee)) => {
                format!("`{}` cannot take it for {}", callee.name, parameter(callee, at))
            }
        };
        let is_parameter = arg.term().as_var().is_some_and(|var| function.params.contains(&var));
        let hint = if is_parameter {
            KEYLESS
        } else {
            "keys come from `new` and from parameters, and pass through `let`; fields, results and reassigned `var`s have none"
        };
        Some(
            Diagnostic::new(Code::Untracked, self.span, format!("{object} has no key, so {use_}"))
                .hint(hint),
        )
    }

    fn aliased(&self) -> Option<Diagnostic> {
        let mut seen = logic::OrderedMap::default();
        let (first, second) = self
            .keyed()
            .find_map(|(at, arg)| Some((seen.insert(self.keys.key(self.id, arg), at)?, at)))?;
        let callee = self.target()?;
        let [first, second] = [first, second].map(|at| parameter(callee, at));
        let message =
            format!("`{}` is given one object for both {first} and {second}", callee.name);
        let hint = "it has scopes or effects on both, so they must be different objects";
        Some(Diagnostic::new(Code::Aliasing, self.span, message).hint(hint))
    }
}

fn parameter(function: &Function, at: usize) -> String {
    format!("`{}`", function.local(function.params[at]).name.as_deref().unwrap_or_default())
}
