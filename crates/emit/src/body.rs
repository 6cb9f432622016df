//! Erases one function: keeps its effects and results, and whatever they need.

use anf::{
    Atom, Block, Body, Builtin, Callee, Clause, Exit, ExitKind, Function, FunctionId, Loop,
    Operation, Statement, StatementKind,
};
use logic::{Op, Var};

use crate::{is_data, renamed, renumbered};

/// `function` with the given contract, in a program that has only the functions `kept`.
pub fn erase(
    kept: &[FunctionId],
    function: &Function,
    mut requires: Vec<Clause>,
    mut ensures: Vec<Clause>,
) -> Function {
    let needed = vec![false; function.locals.len()];
    let mut sweep = Sweep { kept, function, needed, numbers: Vec::new() };
    // A loop may need in its next turn what a sweep has already passed over, and variables get
    // their new numbers only once it is known which stay.
    let (params, results, body) = loop {
        let before = sweep.needed.clone();
        sweep.renumber();
        let (params, results) = (sweep.data(&function.params), sweep.data(&function.results));
        let body = match &function.body {
            Body::Code(block) => Body::Code(sweep.block(block, Targets::default())),
            other => other.clone(),
        };
        if sweep.needed == before {
            break (params, results, body);
        }
    };
    for clause in requires.iter_mut().chain(&mut ensures) {
        clause.formula = renamed(clause.formula, |op| match op {
            Op::Var(var) => Op::Var(sweep.renumbered(*var)),
            other => other.clone(),
        });
    }
    let locals = function.locals.iter().zip(&sweep.needed).filter(|(_, needed)| **needed);
    let locals = locals.map(|(local, _)| local.clone()).collect();
    let name = function.name.clone();
    let (heap, live, emits) = (Vec::new(), None, Vec::new());
    Function {
        name,
        locals,
        params,
        results,
        requires,
        ensures,
        heap,
        live,
        emits,
        body,
        ..*function
    }
}

/// The variables that a `Leave` and a `Continue` set.
#[derive(Clone, Copy, Default)]
struct Targets<'a> {
    leave: &'a [Var],
    repeat: &'a [Var],
}

/// Goes through a body backwards, marking the variables that are needed. No manager ever is.
struct Sweep<'a> {
    kept: &'a [FunctionId],
    function: &'a Function,
    needed: Vec<bool>,
    numbers: Vec<usize>,
}

impl Sweep<'_> {
    fn block(&mut self, block: &Block, targets: Targets) -> Block {
        let kind = match &block.exit.kind {
            ExitKind::Return(results) => ExitKind::Return(self.data_atoms(results)),
            ExitKind::Leave(values) => ExitKind::Leave(self.passed(values, targets.leave)),
            ExitKind::Continue(values) => ExitKind::Continue(self.passed(values, targets.repeat)),
            ExitKind::If { test, then, otherwise } => {
                let (then, otherwise) = (self.block(then, targets), self.block(otherwise, targets));
                if only_exit_alike(&then, &otherwise) {
                    then.exit.kind
                } else {
                    let (then, otherwise) = (then.into(), otherwise.into());
                    ExitKind::If { test: self.atom(*test), then, otherwise }
                }
            }
        };
        let backwards = block.statements.iter().rev();
        let mut statements: Vec<_> = backwards
            .filter_map(|old| Some(Statement { kind: self.statement(&old.kind)?, span: old.span }))
            .collect();
        statements.reverse();
        Block { statements, exit: Exit { kind, span: block.exit.span }, start: block.start }
    }

    fn statement(&mut self, kind: &StatementKind) -> Option<StatementKind> {
        match kind {
            StatementKind::Assert(_) => None,
            StatementKind::Call { binds, callee, args } => {
                let callee = match callee {
                    Callee::Function(id) => Callee::Function(renumbered(self.kept, *id)),
                    Callee::Dispatch(_) | Callee::Object(Operation::New(_) | Operation::Set(_)) => {
                        *callee
                    }
                    Callee::Builtin(builtin) if builtin.touches_cells() => *callee,
                    Callee::Builtin(Builtin::Enable | Builtin::Request) => {
                        Callee::Builtin(Builtin::Request)
                    }
                    pure if binds.iter().any(|var| self.needed[var.id]) => *pure,
                    _ => return None,
                };
                let (binds, args) = (self.data(binds), self.data_atoms(args));
                Some(StatementKind::Call { binds, callee, args })
            }
            StatementKind::Join { binds, body } => {
                let body = self.block(body, Targets { leave: binds, repeat: &[] });
                let binds = self.still_needed(binds);
                let idle = body.statements.is_empty()
                    && matches!(&body.exit.kind, ExitKind::Leave(values) if values.is_empty());
                (!idle).then_some(StatementKind::Join { binds, body })
            }
            StatementKind::Loop(old) => Some(StatementKind::Loop(Loop {
                body: self.block(&old.body, Targets { leave: &old.binds, repeat: &old.params }),
                inits: self.passed(&old.inits, &old.params),
                binds: self.still_needed(&old.binds),
                params: self.still_needed(&old.params),
                visible: self.still_needed(&old.visible),
                invariants: Vec::new(),
                clause_site: old.clause_site,
            })),
        }
    }

    /// Those of `values` that go to needed variables among `binds`.
    fn passed(&mut self, values: &[Atom], binds: &[Var]) -> Vec<Atom> {
        let pairs: Vec<_> = values.iter().zip(binds).filter(|(_, to)| self.needed[to.id]).collect();
        pairs.into_iter().map(|(&value, _)| self.atom(value)).collect()
    }

    fn still_needed(&self, vars: &[Var]) -> Vec<Var> {
        vars.iter().filter(|var| self.needed[var.id]).map(|&var| self.renumbered(var)).collect()
    }

    fn data(&mut self, vars: &[Var]) -> Vec<Var> {
        let function = self.function;
        vars.iter().filter(|&&var| is_data(function, var)).map(|&var| self.need(var)).collect()
    }

    fn data_atoms(&mut self, atoms: &[Atom]) -> Vec<Atom> {
        let data = |&atom| match atom {
            Atom::Var(var) if !is_data(self.function, var) => None,
            _ => Some(self.atom(atom)),
        };
        atoms.iter().filter_map(data).collect()
    }

    fn atom(&mut self, atom: Atom) -> Atom {
        match atom {
            Atom::Var(var) => Atom::Var(self.need(var)),
            constant => constant,
        }
    }

    fn need(&mut self, var: Var) -> Var {
        self.needed[var.id] = true;
        self.renumbered(var)
    }

    fn renumbered(&self, var: Var) -> Var {
        Var { id: self.numbers[var.id], ..var }
    }

    /// Numbers the needed variables from 0, and the rest so that they differ from all others.
    fn renumber(&mut self) {
        let (mut low, mut high) = (0.., self.needed.len()..);
        let numbers =
            self.needed.iter().map(|&needed| if needed { low.next() } else { high.next() });
        self.numbers = numbers.flatten().collect();
    }
}

/// Whether it makes no difference which of two branches runs.
fn only_exit_alike(a: &Block, b: &Block) -> bool {
    use ExitKind::{Continue, Leave, Return};
    let alike = match (&a.exit.kind, &b.exit.kind) {
        (Return(a), Return(b)) | (Leave(a), Leave(b)) | (Continue(a), Continue(b)) => a == b,
        _ => false,
    };
    alike && a.statements.is_empty() && b.statements.is_empty()
}
