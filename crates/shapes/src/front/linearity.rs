//! Which shape variables are set at each point of a function.

use std::collections::BTreeMap;

use diagnostics::{Code, Diagnostic, Span};

use super::Checked;
use crate::ir::{Action, Branch, Function, Otherwise, Statement, Type, Var};

#[derive(Clone, Copy)]
enum Status {
    Set,
    NotYetSet,
    /// Moved or taken apart: which of the two, and where.
    Gone(&'static str, Span),
}

type State = BTreeMap<usize, Status>;

struct Walk<'a> {
    function: &'a Function,
    leaks: Vec<Diagnostic>,
}

/// The places where `function` loses a whole shape, or else its first fault of linearity.
pub fn leaks(function: &Function) -> Checked<Vec<Diagnostic>> {
    let shapes =
        function.locals.iter().enumerate().filter(|(_, it)| matches!(it.ty, Type::Shape(_)));
    let status = |id| if id < function.arity { Status::Set } else { Status::NotYetSet };
    let mut state: State = shapes.map(|(id, _)| (id, status(id))).collect();
    let mut walk = Walk { function, leaks: Vec::new() };
    walk.block(&function.body, &mut state)?;
    let (returned, span) = function.returned;
    walk.consume(returned, "returned", span, &mut state)?;
    for (&id, _) in state.iter().filter(|(_, status)| matches!(status, Status::Set)) {
        walk.leak(span, format!("`{}` is still set when the function returns", walk.name(id)));
    }
    Ok(walk.leaks)
}

impl Walk<'_> {
    fn name(&self, id: usize) -> &str {
        &self.function.locals[id].name
    }

    fn leak(&mut self, span: Span, message: String) {
        let hint = "first pass it to a function, or take it apart and free its cells";
        self.leaks.push(Diagnostic::new(Code::Leak, span, message).hint(hint));
    }

    fn require_set(&self, var: Var, span: Span, state: &State) -> Checked<()> {
        let name = self.name(var.id);
        let error = |message| Diagnostic::new(Code::Linearity, span, message);
        let error = match state.get(&var.id) {
            None | Some(Status::Set) => return Ok(()),
            Some(Status::NotYetSet) => error(format!("`{name}` is used before it is set")),
            Some(Status::Gone(how, place)) => error(format!("`{name}` is used after it was {how}"))
                .label(*place, format!("{how} here")),
        };
        Err(error.hint(format!("assign to `{name}` before this")).into())
    }

    fn consume(&self, var: Var, how: &'static str, span: Span, state: &mut State) -> Checked<()> {
        self.require_set(var, span, state)?;
        state.entry(var.id).and_modify(|status| *status = Status::Gone(how, span));
        Ok(())
    }

    fn set(&mut self, var: Var, span: Span, state: &mut State) {
        if let Some(Status::Set) = state.insert(var.id, Status::Set) {
            self.leak(span, format!("`{}` is overwritten while it is set", self.name(var.id)));
        }
    }

    fn require_agreement(&self, a: &State, b: &State, span: Span, ways: &str) -> Checked<()> {
        let is_set = |status: &Status| matches!(status, Status::Set);
        let Some(((&id, first), second)) =
            a.iter().zip(b.values()).find(|((_, first), second)| is_set(first) != is_set(second))
        else {
            return Ok(());
        };
        let name = self.name(id);
        let mut error = Diagnostic::new(
            Code::Linearity,
            span,
            format!("{ways} disagree on whether `{name}` is set"),
        );
        if let (Status::Gone(how, place), _) | (_, Status::Gone(how, place)) = (first, second) {
            error = error.label(*place, format!("{how} here, and not set again"));
        }
        Err(error.hint(format!("leave `{name}` set on every way through, or on none")).into())
    }

    fn branch(&mut self, branch: &Branch, before: &State) -> Checked<State> {
        let mut state = before.clone();
        for (subject, span) in branch.tests.iter().filter_map(|it| Some((it.subject?, it.span))) {
            self.require_set(subject.var, subject.span, &state)?;
            if subject.takes {
                self.consume(subject.var, "taken apart", span, &mut state)?;
            }
        }
        self.block(&branch.body, &mut state)?;
        Ok(state)
    }

    fn block(&mut self, statements: &[Statement], state: &mut State) -> Checked<()> {
        statements.iter().try_for_each(|statement| self.statement(statement, state))
    }

    fn statement(&mut self, statement: &Statement, state: &mut State) -> Checked<()> {
        let span = statement.span;
        match &statement.action {
            Action::Build(build) => self.set(build.target, span, state),
            Action::Call(target, _, args) => {
                for (var, span) in args.iter().filter_map(|(arg, span)| Some((arg.as_var()?, span)))
                {
                    self.consume(var, "moved", *span, state)?;
                }
                self.set(*target, span, state);
            }
            Action::Choose(branches, otherwise) => {
                let ends = branches.iter().map(|branch| self.branch(branch, state));
                let mut ends = ends.collect::<Checked<Vec<_>>>()?;
                if let Otherwise::Run(body) = otherwise {
                    self.block(body, state)?;
                } else if let Some(last) = ends.pop() {
                    *state = last;
                }
                for end in &ends {
                    self.require_agreement(end, state, span, "the branches")?;
                }
            }
            Action::While(branch) => {
                let end = self.branch(branch, state)?;
                self.require_agreement(&end, state, span, "the start and the end of the loop")?;
            }
            Action::Assign(..) | Action::Free(_) | Action::Print(_) | Action::PrintText(_) => {}
        }
        Ok(())
    }
}
