//! The effects of the built-in functions: what each needs, and what it gives.

use anf::Builtin;
use diagnostics::{Code, Span};
use logic::{Int, Op, Sort, Term, Var};

use crate::path::Path;
use crate::walk::{Frame, Strategy, Walker};
use crate::{Moment, Obligation, Source, Step};

impl<S: Strategy> Walker<'_, S> {
    pub(crate) fn builtin(
        &mut self,
        frame: &Frame,
        builtin: Builtin,
        binds: &[Var],
        call: Path,
        span: Span,
    ) -> Path {
        let (guard, args) = (call.guard, &call.values[..]);
        for (code, claim) in needs(builtin, args, self.program.infinity) {
            let (clause, moment, function) = (None, Moment::Here, frame.function);
            self.oblige(Obligation {
                guard,
                claim,
                code,
                span,
                clause,
                moment,
                function,
                assumed: true,
            });
        }
        self.touch(builtin, args, guard);
        let denied_name =
            binds.last().and_then(|&var| self.program[frame.function].local(var).name.clone());
        let values = match (builtin, args) {
            (Builtin::Request, &[wanted]) => vec![self.request(wanted, denied_name, guard, span)],
            (Builtin::Enable, &[held, wanted]) => {
                let denied = self.request(wanted, denied_name, guard, span);
                vec![held.plus(self.granted(wanted, denied, guard, span)), denied]
            }
            (Builtin::Malloc, _) => {
                self.reach(frame, Term::int(1), Term::bool(true), guard, span);
                let cell = self.fresh(frame, binds, None, span);
                self.allocate(cell, guard, span);
                vec![cell]
            }
            (Builtin::Load, &[cell]) => vec![self.load(cell, self.memory.time(), guard, span)],
            (Builtin::Equal, &[a, b]) => vec![self.told_apart(a.equals(b))],
            (Builtin::Id, &[live]) if binds.is_empty() && live.sort() == Sort::Int => {
                self.ceilings.mark(live);
                Vec::new()
            }
            _ => gives(builtin, args, binds.first().map_or(Sort::Unit, |result| result.sort)),
        };
        Path { guard, values }
    }

    /// The policy denies any part of a request.
    fn request(&mut self, wanted: Term, name: Option<String>, guard: Term, span: Span) -> Term {
        let denied = self.symbol(name, Sort::Bag, Source::Policy { span });
        self.fact(guard.implies(denied.at_most(wanted)));
        self.conditions.steps.push(Step::Input { guard, host: None, values: vec![denied] });
        denied
    }

    /// What is not denied is granted. Where `inf` is denied, that does not say how much.
    fn granted(&mut self, wanted: Term, denied: Term, guard: Term, span: Span) -> Term {
        if !self.program.infinity {
            return wanted.minus(denied);
        }
        let granted =
            self.symbol(Some("what is granted".into()), Sort::Bag, Source::Policy { span });
        let none_if_all_denied = denied.equals(wanted).implies(granted.equals(Term::empty_bag()));
        self.fact(guard.implies(granted.plus(denied).equals(wanted).and(none_if_all_denied)));
        granted
    }
}

/// The preconditions of a built-in, each with the code of its trap.
pub fn needs(builtin: Builtin, args: &[Term], infinity: bool) -> Vec<(Code, Term)> {
    match (builtin, args) {
        (Builtin::AssertEmpty, &[held]) => vec![(Code::Resource, held.equals(Term::empty_bag()))],
        (Builtin::AssertAtLeast, &[held, wanted]) => vec![(Code::Resource, wanted.at_most(held))],
        (Builtin::NonNull, &[object]) => vec![(Code::Assertion, !object.equals(Term::null()))],
        _ => {
            let Some(op) = builtin.operator() else { return Vec::new() };
            let code = match op {
                Op::Div | Op::Mod => Code::Division,
                Op::Single => Code::Multiplicity,
                _ => Code::Bounds,
            };
            let term = Term::new(op, args);
            let finite = term.finite_operands().iter().map(|n| !n.equals(Term::int(Int::Inf)));
            let finite = infinity.then(|| (Code::Infinity, Term::all(finite)));
            finite.into_iter().chain(term.domain().map(|domain| (code, domain))).collect()
        }
    }
}

/// The results of a built-in that neither asks the policy nor makes or reads a cell. The first has the sort `result`.
pub fn gives(builtin: Builtin, args: &[Term], result: Sort) -> Vec<Term> {
    let as_number = |test: Term| test.choose(Term::int(1), Term::int(0));
    vec![match (builtin, args) {
        _ if let Some(op) = builtin.operator() => Term::folded(op, args),
        (Builtin::Consume | Builtin::EndScope, _) => return Vec::new(),
        (Builtin::Free | Builtin::Store | Builtin::Const | Builtin::EndConst, _) => {
            return Vec::new();
        }
        (Builtin::NullPtr, _) => Term::null(),
        (Builtin::NonNull | Builtin::Unkeyed, &[same]) => same,
        (Builtin::Split, &[held, wanted]) => {
            return vec![held.minus(wanted), Term::new(Op::Inter, [held, wanted])];
        }
        (Builtin::Id | Builtin::AssertEmpty | Builtin::AssertAtLeast, &[same, ..]) => same,
        (Builtin::Null, []) => Term::new(Op::EmptyArray(result.element().unwrap_or(Sort::Int)), []),
        (Builtin::Eq, &[a, b]) => as_number(a.equals(b)),
        (Builtin::Leq | Builtin::Include, &[a, b]) => as_number(a.at_most(b)),
        (Builtin::AtMost, &[a, b]) => a.at_most(b),
        (Builtin::Below, &[a, b]) if a.sort() == Sort::Bag => a.at_most(b).and(!b.at_most(a)),
        (Builtin::Below, &[a, b]) => a.below(b),
        _ => unreachable!("calls of `{}` are well typed", builtin.name()),
    }]
}
