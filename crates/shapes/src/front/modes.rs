//! Mode analysis: the matcher has each value when it needs it, and follows only safe pointers.
//!
//! A safe pointer is null or was reached from a root, so every cell that a formula matches can be
//! reached from its inputs through the cells that it matches.

use diagnostics::{Code, Span};
use rustc_hash::FxHashSet;

use super::{Checked, Errors, hinted};
use crate::ir::{
    Action, Atom, Branch, Build, Clause, Fact, Flow, Formula, Function, Literal, Local, Otherwise,
    Program, Safety, Statement, Symbol, Term, Terms, Var,
};

pub fn check(program: &Program, errors: &mut Errors) {
    for symbol in &program.symbols {
        for clause in &symbol.clauses {
            errors.note(&symbol.item, Modes::new(program, &clause.locals).clause(symbol, clause));
        }
    }
    for function in &program.functions {
        errors.note(&function.name, Modes::new(program, &function.locals).function(function));
    }
}

struct Modes<'a> {
    program: &'a Program,
    locals: &'a [Local],
    known: FxHashSet<usize>,
    safe: FxHashSet<usize>,
    /// Read from a `*` field: not known to formulas, but there to be written back.
    stored: FxHashSet<usize>,
    /// Bound by an enclosing pattern, but perhaps to no value.
    ignored: FxHashSet<usize>,
}

impl<'a> Modes<'a> {
    fn new(program: &'a Program, locals: &'a [Local]) -> Self {
        let [known, safe, stored, ignored] = Default::default();
        Self { program, locals, known, safe, stored, ignored }
    }

    fn unknown_in(&self, part: &impl Terms) -> Option<Var> {
        part.find_var(|var| !self.known.contains(&var.id))
    }

    fn unknown<T>(&self, var: Var, span: Span) -> Checked<T> {
        let message = format!("`{}` is not known here", self.locals[var.id].name);
        let hint = "literals match from left to right: a `-` argument or `=` must bind it first";
        hinted(Code::Mode, span, message, hint)
    }

    fn require_known(&self, part: &impl Terms, span: Span) -> Checked<()> {
        self.unknown_in(part).map_or(Ok(()), |var| self.unknown(var, span))
    }

    fn is_safe(&self, pointer: &Term) -> bool {
        pointer.as_var().is_none_or(|var| self.safe.contains(&var.id))
    }

    fn require_safe(&self, pointer: &Term, span: Span) -> Checked<()> {
        let Some(var) = pointer.as_var().filter(|_| !self.is_safe(pointer)) else { return Ok(()) };
        let message = format!("`{}` may dangle here", self.locals[var.id].name);
        let hint = "reach it from the root first: by a field, by `=` or by an `unsfsf` argument";
        hinted(Code::Mode, span, message, hint)
    }

    fn fact(&mut self, fact: &Fact, span: Span) -> Checked<()> {
        let Fact::Equal(a, b) = fact else { return self.require_known(fact, span) };
        for (side, other) in [(a, b), (b, a)] {
            if let Some(var) = side.as_var().filter(|_| self.unknown_in(other).is_none()) {
                self.known.insert(var.id);
                if self.is_safe(other) {
                    self.safe.insert(var.id);
                }
            }
        }
        self.require_known(fact, span)
    }

    fn atom(&mut self, atom: &Atom, span: Span) -> Checked<()> {
        let args = || atom.args.iter().zip(&self.program.symbols[atom.symbol].params);
        for (arg, param) in args() {
            if param.flow == Flow::In || arg.as_var().is_none() {
                self.require_known(arg, span)?;
            }
            if (param.flow, param.safety) == (Flow::In, Safety::Safe) {
                self.require_safe(arg, span)?;
            }
        }
        for (arg, param) in args() {
            match (arg.as_var(), param.flow) {
                (None, _) => {}
                (Some(var), Flow::Ignored) => self.stored.extend(atom.is_cell.then_some(var.id)),
                (Some(var), Flow::In | Flow::Out) => {
                    self.known.insert(var.id);
                    self.safe.extend((param.safety != Safety::Unsafe).then_some(var.id));
                }
            }
        }
        Ok(())
    }

    fn formula(&mut self, formula: &Formula) -> Checked<()> {
        formula.iter().try_for_each(|(literal, span)| {
            if let Some(var) = literal.find_var(|var| self.ignored.contains(&var.id)) {
                return self.unknown(var, *span);
            }
            match literal {
                Literal::Pure(fact) => self.fact(fact, *span),
                Literal::Spatial(atom) => self.atom(atom, *span),
            }
        })
    }

    fn clause(mut self, symbol: &Symbol, clause: &Clause) -> Checked<()> {
        let params = || symbol.param_vars().zip(&symbol.params);
        for (var, param) in params().filter(|(_, param)| param.flow == Flow::In) {
            self.known.insert(var.id);
            self.safe.extend((param.safety == Safety::Safe).then_some(var.id));
        }
        self.formula(&clause.body)?;
        for (var, param) in params().filter(|(_, param)| param.flow != Flow::Ignored) {
            let lacking = match param.safety {
                _ if !self.known.contains(&var.id) => "known",
                Safety::Safe | Safety::MadeSafe if !self.safe.contains(&var.id) => "safe",
                _ => continue,
            };
            let name = &self.locals[var.id].name;
            let message = format!("a clause of `{}` does not make `{name}` {lacking}", symbol.name);
            let hint = format!("its mode promises that it is {lacking} after every clause");
            return hinted(Code::Mode, clause.head, message, hint);
        }
        Ok(())
    }

    fn function(mut self, function: &Function) -> Checked<()> {
        let locals = function.locals.iter().enumerate();
        self.known.extend(locals.filter(|(_, it)| it.name.starts_with('$')).map(|(id, _)| id));
        self.block(&function.body)
    }

    fn block(&mut self, statements: &[Statement]) -> Checked<()> {
        statements.iter().try_for_each(|Statement { action, span }| match action {
            Action::Assign(_, term) | Action::Free(term) | Action::Print(term) => {
                self.require_known(term, *span)
            }
            Action::Call(_, _, args) => {
                args.iter().try_for_each(|(arg, span)| self.require_known(arg, *span))
            }
            Action::Build(build) => self.build(build, *span),
            Action::Choose(branches, otherwise) => {
                branches.iter().try_for_each(|branch| self.branch(branch))?;
                if let Otherwise::Run(body) = otherwise { self.block(body) } else { Ok(()) }
            }
            Action::While(branch) => self.branch(branch),
            Action::PrintText(_) => Ok(()),
        })
    }

    /// Only the root and the structs are evaluated; the rest of the formula is for the proof.
    fn build(&mut self, build: &Build, span: Span) -> Checked<()> {
        self.known.extend(build.new.iter().map(|(var, _)| var.id));
        self.require_known(&build.root, span)?;
        let lacks_value =
            |var: Var| !self.known.contains(&var.id) && !self.stored.contains(&var.id);
        for (literal, span) in &build.formula {
            if matches!(literal, Literal::Spatial(atom) if atom.is_cell)
                && let Some(var) = literal.find_var(lacks_value)
            {
                return self.unknown(var, *span);
            }
        }
        Ok(())
    }

    fn branch(&mut self, branch: &Branch) -> Checked<()> {
        // Whatever was safe at an earlier match may have been freed since.
        self.safe.clear();
        for test in &branch.tests {
            self.safe.extend(test.subject.map(|subject| subject.var.id));
            self.formula(&test.formula)?;
        }
        let unknown = branch.binds.iter().map(|var| var.id).filter(|id| !self.known.contains(id));
        self.ignored.extend(unknown);
        self.block(&branch.body)
    }
}
