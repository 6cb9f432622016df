//! Puts a certificate's clauses into the program, each where all of its variables are in scope.

use std::collections::{BTreeMap, BTreeSet};

use anf::{Block, Body, Clause, ExitKind, Function, FunctionId, Origin, Program};
use anf::{Statement, StatementKind};
use diagnostics::Span;
use effects::Annotated;
use logic::{OrderedSet, Sort, Term, Var};

use crate::fault::{Checked, require};
use crate::limits::Work;
use crate::{Fault, expansion};

/// A function's statements and exits are numbered from 0, each before what it contains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Requires,
    Ensures,
    /// A bound on `live`, or a formula that holds of it at the start and after each `malloc`.
    Heap,
    /// Of the loop with this number.
    Invariant(usize),
    /// Before the statement or exit with this number.
    Assert(usize),
}

type Clauses = BTreeMap<Place, Vec<Term>>;

/// All that was inferred. The formulas are closed and well sorted.
#[derive(Clone, Debug, Default)]
pub struct Annotations {
    pub transparent: BTreeSet<FunctionId>,
    pub clauses: BTreeMap<FunctionId, Clauses>,
}

impl Annotations {
    /// `plain` has its cells [counted](effects::heap::counted).
    pub fn apply(self, plain: &Program, work: &mut Work) -> Checked<Annotated> {
        let is_empty = self.transparent.is_empty() && self.clauses.is_empty();
        let mut sizes = expansion::Sizes::new(&plain.specs);
        let mut program = plain.clone();
        for (id, clauses) in self.clauses {
            clauses.values().flatten().try_for_each(|&formula| work.build(sizes.of(formula)))?;
            let function = program.functions.get_mut(id.0).ok_or(Fault::Unknown("function"))?;
            Annotator { clauses, scope: OrderedSet::default(), next: 0 }.function(function)?;
        }
        let annotated = Annotated::new(program, self.transparent);
        if !is_empty {
            work.build(expansion::growth(&annotated, &mut sizes)?)?;
        }
        Ok(annotated)
    }
}

struct Annotator {
    /// Those that have not found their place yet.
    clauses: Clauses,
    scope: OrderedSet<Var>,
    next: usize,
}

impl Annotator {
    fn function(mut self, function: &mut Function) -> Checked {
        self.scope.extend(&function.params);
        function.requires.extend(self.take(Place::Requires, function.span)?);
        if let Body::Code(body) = &mut function.body {
            self.block(body)?;
            self.scope.extend(function.live);
            function.heap.extend(self.take(Place::Heap, function.span)?);
        }
        self.scope.extend(&function.results);
        function.ensures.extend(self.take(Place::Ensures, function.span)?);
        require(self.clauses.is_empty(), Fault::Unknown("place in the function"))
    }

    fn block(&mut self, block: &mut Block) -> Checked {
        let outer = self.scope.len();
        for mut statement in std::mem::take(&mut block.statements) {
            let number = self.point(statement.span, &mut block.statements)?;
            self.statement(&mut statement, number)?;
            block.statements.push(statement);
        }
        self.point(block.exit.span, &mut block.statements)?;
        if let ExitKind::If { then, otherwise, .. } = &mut block.exit.kind {
            self.block(then)?;
            self.block(otherwise)?;
        }
        self.scope.truncate(outer);
        Ok(())
    }

    /// Adds the assertions that come before the next statement or exit, and gives its number.
    fn point(&mut self, span: Span, before: &mut Vec<Statement>) -> Checked<usize> {
        let assertion = |clause| Statement { kind: StatementKind::Assert(clause), span };
        before.extend(self.take(Place::Assert(self.next), span)?.into_iter().map(assertion));
        self.next += 1;
        Ok(self.next - 1)
    }

    fn statement(&mut self, statement: &mut Statement, number: usize) -> Checked {
        let binds = match &mut statement.kind {
            StatementKind::Call { binds, .. } => binds,
            StatementKind::Join { binds, body } => self.block(body).map(|()| binds)?,
            StatementKind::Loop(repeat) => {
                let outer = self.scope.len();
                self.scope.extend(&repeat.params);
                repeat.invariants.extend(self.take(Place::Invariant(number), statement.span)?);
                self.block(&mut repeat.body)?;
                self.scope.truncate(outer);
                &repeat.binds
            }
            StatementKind::Assert(_) => return Ok(()),
        };
        self.scope.extend(binds);
        Ok(())
    }

    fn take(&mut self, place: Place, span: Span) -> Checked<Vec<Clause>> {
        let clause = |formula: Term| {
            let is_bound = place == Place::Heap && formula.sort() == Sort::Int;
            require(is_bound || formula.sort() == Sort::Bool, Fault::IllSorted)?;
            require(formula.vars().all(|var| self.scope.contains(&var)), Fault::OutOfScope)?;
            Ok(Clause { formula, span, origin: Origin::Inferred })
        };
        self.clauses.remove(&place).into_iter().flatten().map(clause).collect()
    }
}
