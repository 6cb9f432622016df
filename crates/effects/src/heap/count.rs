//! Makes `live` a variable.
//!
//! A function that may change `live` hands it through its joins and loops, as their last value,
//! and returns it as its last result. Each `malloc` and each call of such a function comes right
//! after a *mark*: an `id` of the count so far, which binds nothing.

use std::borrow::Cow;

use anf::{Atom, Block, Body, Builtin, CallGraph, Callee, Clause, ExitKind, Function, Local};
use anf::{Program, Statement, StatementKind, Type};
use diagnostics::Span;
use logic::{Sort, Term, Var};

use super::{Contents, reaching, uses};

/// A reserved word, so no variable of the user's has this name.
const NAME: &str = "live";

/// `plain` with its cells counted. It is for proofs only, and is neither run nor printed.
pub fn counted(plain: &Program) -> Cow<'_, Program> {
    if is_counted(plain) {
        return Cow::Borrowed(plain);
    }
    let mut program = plain.clone();
    let counts = reaching(plain, &CallGraph::new(plain), |function| {
        function.live.is_some()
            || !function.heap.is_empty()
            || uses(function, &[Builtin::Malloc, Builtin::Free])
    });
    for (function, _) in program.functions.iter_mut().zip(&counts).filter(|(_, counts)| **counts) {
        let Function { locals, live, results, span, body: Body::Code(body), .. } = function else {
            continue;
        };
        let mut counter = Counter { plain, counts: &counts, locals, written: *live };
        let result = live.unwrap_or_else(|| counter.variable(*span));
        counter.block(body, Atom::Const(Term::int(0)), false);
        results.push(*live.insert(result));
    }
    program.specs.extend(Contents::declarations());
    Cow::Owned(program)
}

pub(crate) fn is_counted(program: &Program) -> bool {
    Contents::Now.op(program).is_some() || !program.functions.iter().any(Function::uses_cells)
}

/// Whether `var` is the value of `live` at some place in `function`.
pub fn is_count(function: &Function, var: Var) -> bool {
    function.locals.get(var.id).is_some_and(|local| local.name.as_deref() == Some(NAME))
}

struct Counter<'a> {
    plain: &'a Program,
    counts: &'a [bool],
    locals: &'a mut Vec<Local>,
    /// What the written clauses say for `live`.
    written: Option<Var>,
}

impl Counter<'_> {
    fn variable(&mut self, span: Span) -> Var {
        self.locals.push(Local { name: Some(NAME.into()), ty: Type::Data(Sort::Int), span });
        Var { id: self.locals.len() - 1, sort: Sort::Int }
    }

    fn is_counted(&self, callee: &Callee) -> bool {
        matches!(callee, Callee::Builtin(Builtin::Malloc | Builtin::Free))
            || self.plain.targets(callee).iter().any(|id| self.counts[id.0])
    }

    fn changes(&self, block: &Block) -> bool {
        let mut found = false;
        block.for_each_statement(&mut |statement| {
            found |= matches!(&statement.kind,
                StatementKind::Call { callee, .. } if self.is_counted(callee));
        });
        found
    }

    /// `is_handed_on` says whether the innermost join or loop takes the count.
    fn block(&mut self, block: &mut Block, mut live: Atom, is_handed_on: bool) {
        for statement in std::mem::take(&mut block.statements) {
            live = self.statement(statement, live, &mut block.statements);
        }
        match &mut block.exit.kind {
            ExitKind::Return(values) => values.push(live),
            ExitKind::Leave(values) | ExitKind::Continue(values) => {
                values.extend(is_handed_on.then_some(live));
            }
            ExitKind::If { then, otherwise, .. } => {
                self.block(then, live, is_handed_on);
                self.block(otherwise, live, is_handed_on);
            }
        }
    }

    /// Adds `statement` to `done`, and gives the count after it.
    fn statement(
        &mut self,
        mut statement: Statement,
        live: Atom,
        done: &mut Vec<Statement>,
    ) -> Atom {
        let span = statement.span;
        let call = |binds, builtin, args| Statement {
            kind: StatementKind::Call { binds, callee: Callee::Builtin(builtin), args },
            span,
        };
        let (mut after, mut change) = (None, None);
        match &mut statement.kind {
            StatementKind::Call { binds, callee, .. } if self.is_counted(callee) => {
                done.push(call(Vec::new(), Builtin::Id, vec![live]));
                change = Some(match callee {
                    Callee::Builtin(Builtin::Malloc) => Atom::Const(Term::int(1)),
                    Callee::Builtin(_) => Atom::Const(Term::int(-1)),
                    _ => {
                        let net = self.variable(span);
                        binds.push(net);
                        Atom::Var(net)
                    }
                });
            }
            StatementKind::Call { .. } => {}
            StatementKind::Join { binds, body } => {
                after = self.changes(body).then(|| self.variable(span));
                binds.extend(after);
                self.block(body, live, after.is_some());
            }
            StatementKind::Loop(repeat) => {
                let mut at_turn = live;
                if self.changes(&repeat.body) {
                    let param = self.variable(span);
                    (at_turn, after) = (Atom::Var(param), Some(self.variable(span)));
                    repeat.params.push(param);
                    repeat.visible.push(param);
                    repeat.inits.push(live);
                    repeat.binds.extend(after);
                }
                repeat.invariants.iter_mut().for_each(|clause| self.clause(clause, at_turn));
                self.block(&mut repeat.body, at_turn, after.is_some());
            }
            StatementKind::Assert(clause) => self.clause(clause, live),
        }
        done.push(statement);
        if let Some(change) = change {
            let sum = *after.insert(self.variable(span));
            done.push(call(vec![sum], Builtin::Add, vec![live, change]));
        }
        after.map_or(live, Atom::Var)
    }

    fn clause(&self, clause: &mut Clause, live: Atom) {
        if self.written.is_some() {
            let value = |var| (Some(var) == self.written).then(|| live.term());
            clause.formula = clause.formula.substitute(value);
        }
    }
}
