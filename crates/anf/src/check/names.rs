//! Looking up variables, and what to say of names that are unknown or taken.

use diagnostics::{Code, Diagnostic, Span, did_you_mean};
use parser::anf::ast::Name;
use parser::limits;
use rustc_hash::FxHashMap;

use super::Checker;

impl<'a> Checker<'a, '_> {
    /// The position of the variable in the scope.
    pub(super) fn lookup(&mut self, name: &'a str, span: Span) -> Option<usize> {
        let found = self.scope.find(name);
        found.inspect(|&at| self.note(span, self.scope[at].note()));
        if found.is_none() && self.is_news(name) {
            let mut error = Diagnostic::new(Code::Name, span, format!("unknown variable `{name}`"));
            error.hint = if name == "_" {
                Some("`_` throws a value away, and cannot be read".into())
            } else if name == "this" {
                Some("only the members of a class have a `this`".into())
            } else if matches!(name, "break" | "continue") {
                Some("block form has no `break` or `continue`: use a flag, or `return`".into())
            } else if self.result_names.iter().any(|result| result.name.text == name) {
                Some("only `ensures` sees the names of results".into())
            } else if self.declarations.get(name).is_some() {
                Some(format!("`{name}` is a function: call it as `{name}(…)`"))
            } else {
                did_you_mean(name, self.scope.visible().map(|at| self.scope.name(at)))
            };
            self.report(error);
        }
        found
    }

    /// Whether an unknown name is still worth a report.
    pub(super) fn is_news(&mut self, name: &'a str) -> bool {
        self.errors.len() < limits::ERRORS && self.unknown_names.insert(name)
    }
}

pub fn defined_twice(name: &Name, first: Span) -> Diagnostic {
    Diagnostic::new(Code::Name, name.span, format!("`{}` is defined twice", name.text))
        .label(first, "first defined here")
}

/// An error for each of `names` that repeats an earlier one.
pub fn repeats<'n>(names: impl IntoIterator<Item = &'n Name>) -> Vec<Diagnostic> {
    let (names, mut seen) = (names.into_iter(), FxHashMap::default());
    if names.size_hint().1.is_some_and(|most| most < 2) {
        return Vec::new();
    }
    seen.reserve(names.size_hint().0);
    let repeated = |name: &'n Name| {
        let first = *seen.entry(&name.text).or_insert(name.span);
        (first != name.span && !name.is_throwaway()).then(|| defined_twice(name, first))
    };
    names.filter_map(repeated).take(limits::ERRORS).collect()
}
