//! Checks that an override can stand wherever the method that it overrides is called.

use diagnostics::{Code, Diagnostic, Span};
use logic::{Term, Var};
use parser::limits::Limit;
use rustc_hash::FxHashSet;

use crate::*;

pub fn check(program: &Program) -> Vec<Diagnostic> {
    let pair = |id: FunctionId| Some((id, program[id].member?.overrides?));
    let pairs: Vec<_> = program.function_ids().filter_map(pair).collect();
    if pairs.is_empty() {
        return Vec::new();
    }
    let keys = Keys::new(program, &CallGraph::new(program));
    // A `finally` has the clauses of its `enter`, and no keys.
    let pairs = pairs.into_iter().filter(|&(id, _)| program[id].role() != Some(Role::Finally));
    let faults = pairs.filter_map(|(id, base)| {
        let pair = Pair { program, method: &program[id], base: &program[base] };
        let fault = (pair.contract().or_else(|| pair.permit()).or_else(|| pair.emits()))
            .or_else(|| pair.keys(|at| (keys.of_parameter(id, at), keys.of_parameter(base, at))))?;
        Some(fault.label(pair.base.span, "the method that it overrides").in_item(&pair.method.name))
    });
    faults.collect()
}

struct Pair<'a> {
    program: &'a Program,
    method: &'a Function,
    base: &'a Function,
}

impl Pair<'_> {
    fn fault(&self, span: Span, fault: &str) -> Diagnostic {
        Diagnostic::new(Code::Override, span, format!("`{}` {fault}", self.method.name))
    }

    /// The clauses are the same, up to their order and the names of variables. Only where the
    /// base promises nothing may the override promise something.
    fn contract(&self) -> Option<Diagnostic> {
        let (method, base) = (self.method, self.base);
        let kinds = [
            ("requires", &method.requires, &base.requires, true),
            ("ensures", &method.ensures, &base.ensures, base.has_written_contract()),
            ("heap", &method.heap, &base.heap, true),
        ];
        let (keyword, own, ..) = kinds.into_iter().find(|(_, own, inherited, binding)| {
            *binding && by_position(method, own) != by_position(base, inherited)
        })?;
        let span = own.first().map_or(method.span, |clause| clause.span);
        let fault = self.fault(span, &format!("does not keep the `{keyword}` of `{}`", base.name));
        Some(fault.hint("an override repeats the clauses of the method that it overrides"))
    }

    fn permit(&self) -> Option<Diagnostic> {
        let (Role::Enter(own), Role::Enter(inherited)) = (self.method.role()?, self.base.role()?)
        else {
            return None;
        };
        self.included(inherited, own, self.method.span, |word| {
            format!("does not permit {word}, which `{}` does", self.base.name)
        })
    }

    fn emits(&self) -> Option<Diagnostic> {
        self.method.emits.iter().find_map(|own| {
            let inherited = self.base.emits_on(own.param)?;
            let automaton = self.program.automaton(own.protocol);
            if self.method.code().is_none() && !automaton.start().is_accepting() {
                let fault = format!("has no body to do what `{}` `emits`", self.base.name);
                return Some(self.fault(self.method.span, &fault));
            }
            self.included(own.protocol, inherited.protocol, own.span, |word| {
                format!("may emit {word}, which `{}` does not", self.base.name)
            })
        })
    }

    fn included(
        &self,
        smaller: ProtocolId,
        larger: ProtocolId,
        span: Span,
        fault: impl Fn(String) -> String,
    ) -> Option<Diagnostic> {
        if smaller == larger {
            return None;
        }
        let [smaller, larger] = [smaller, larger].map(|id| self.program.automaton(id));
        let word = match larger.follow(&larger.start(), smaller) {
            Ok(ends) => {
                self.program.spell(&ends.into_iter().find(|(end, _)| !end.is_accepting())?.1)
            }
            Err(Escape::Refused(start, _)) => {
                format!("a word that starts {}", self.program.spell(&start))
            }
            Err(Escape::TooLarge) => {
                let what = "steps to compare this protocol with the inherited one";
                let hint = "use smaller counts, or write the two alike";
                return Some(Limit::new(Automaton::MOST_WORK, what, hint).exceeded(span));
            }
        };
        Some(self.fault(span, &fault(word)))
    }

    fn keys(&self, needs: impl Fn(usize) -> (Need, Need)) -> Option<Diagnostic> {
        self.method.params.iter().enumerate().find_map(|(at, &param)| {
            let name = self.method.local(param).name.as_deref().unwrap_or_default();
            let fault = match needs(at) {
                (own, inherited) if own.scopes && !inherited.scopes => "opens a scope on",
                (own, inherited) if own.is_key() && !inherited.is_key() => "has effects on",
                _ => return None,
            };
            let fault = format!("{fault} `{name}`, which `{}` does not", self.base.name);
            let hint = "callers of the inherited method would not know that the object needs a key";
            Some(self.fault(self.method.span, &fault).hint(hint))
        })
    }
}

/// The conjuncts of `clauses`, with each variable numbered by its place in the signature.
fn by_position(function: &Function, clauses: &[Clause]) -> FxHashSet<Term> {
    let signature = || function.params.iter().chain(&function.results).chain(&function.live);
    let numbered = |var| Some(Var { id: signature().position(|&it| it == var)?, ..var }.into());
    let parts = clauses.iter().flat_map(|clause| clause.formula.substitute(numbered).conjuncts());
    parts.filter(|part| part.as_bool() != Some(true)).collect()
}
