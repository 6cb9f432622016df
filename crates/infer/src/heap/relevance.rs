//! Which values and which pieces of code can bear on how many cells are live.

use anf::{Atom, Block, Builtin, CallGraph, Callee, ExitKind, Function, FunctionId, Loop, Origin};
use anf::{Program, Statement, StatementKind};
use logic::{Sort, Var};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Value(FunctionId, Var),
    Body(FunctionId),
    /// A join or a loop, by its address.
    Region(*const Statement),
    /// What cells hold.
    Contents,
    /// Which cells are changed, as that stops a run under `const`.
    Guards,
    /// The start of the search: what this needs always matters.
    Count,
}

pub(super) struct Relevance(FxHashSet<Part>);

impl Relevance {
    pub fn new(program: &Program, calls: &CallGraph) -> Self {
        let mut needs = FxHashMap::default();
        for id in program.function_ids() {
            Needs { program, id, needs: &mut needs }.function(calls);
        }
        let (mut found, mut todo) = (FxHashSet::default(), vec![Part::Count]);
        while let Some(part) = todo.pop() {
            todo.extend(needs.remove(&part).into_iter().flatten().filter(|&it| found.insert(it)));
        }
        Self(found)
    }

    pub fn has(&self, part: Part) -> bool {
        self.0.contains(&part)
    }
}

/// Whether it is a `for`, which ends if each of its turns does.
pub(super) fn is_counted(repeat: &Loop) -> bool {
    repeat.invariants.iter().any(|clause| clause.origin == Origin::Implied)
}

/// Whether a call of this host function matters by itself, as one that `ensures false` does.
fn may_not_return(host: &Function) -> bool {
    let is_about_results = |var| host.results.contains(&var);
    host.ensures.iter().any(|clause| !clause.formula.vars().any(is_about_results))
}

struct Needs<'a> {
    program: &'a Program,
    id: FunctionId,
    /// What matters if the key does.
    needs: &'a mut FxHashMap<Part, Vec<Part>>,
}

/// The innermost join or loop, or else the function.
#[derive(Clone, Copy)]
struct Inside<'a> {
    part: Part,
    binds: &'a [Var],
    params: &'a [Var],
}

impl Needs<'_> {
    fn need(&mut self, part: Part, needed: Part) {
        self.needs.entry(part).or_default().push(needed);
    }

    fn value(&self, var: Var) -> Part {
        Part::Value(self.id, var)
    }

    fn read(&mut self, part: Part, atoms: &[Atom]) {
        for atom in atoms {
            if let Atom::Var(var) = atom {
                self.need(part, self.value(*var));
            }
        }
    }

    fn hand(&mut self, owner: FunctionId, vars: &[Var], atoms: &[Atom]) {
        for (&var, &atom) in vars.iter().zip(atoms) {
            self.read(Part::Value(owner, var), &[atom]);
        }
    }

    fn function(&mut self, calls: &CallGraph) {
        let (function, part) = (&self.program[self.id], Part::Body(self.id));
        function.results.iter().for_each(|&result| self.need(self.value(result), part));
        let Some(body) = function.code() else {
            let promised = function.ensures.iter().flat_map(|clause| clause.formula.vars());
            promised.for_each(|var| self.need(part, self.value(var)));
            if may_not_return(function) {
                self.need(Part::Count, part);
            }
            return;
        };
        if function.live.is_some() || calls.is_recursive(self.id) {
            self.need(Part::Count, part);
        }
        let bounds = function.heap.iter().flat_map(|clause| clause.formula.vars());
        bounds.for_each(|var| self.need(Part::Count, self.value(var)));
        self.block(body, Inside { part, binds: &[], params: &[] });
    }

    fn block(&mut self, block: &Block, inside: Inside) {
        block.statements.iter().for_each(|statement| self.statement(statement, inside.part));
        match &block.exit.kind {
            ExitKind::Return(atoms) => {
                self.need(Part::Body(self.id), inside.part);
                self.hand(self.id, &self.program[self.id].results, atoms);
            }
            ExitKind::Leave(atoms) => self.hand(self.id, inside.binds, atoms),
            ExitKind::Continue(atoms) => self.hand(self.id, inside.params, atoms),
            ExitKind::If { test, then, otherwise } => {
                self.read(inside.part, &[*test]);
                self.block(then, inside);
                self.block(otherwise, inside);
            }
        }
    }

    fn statement(&mut self, statement: &Statement, outer: Part) {
        let part = Part::Region(statement);
        let (binds, params, body) = match &statement.kind {
            StatementKind::Call { binds, callee, args } => {
                return self.call(binds, callee, args, outer);
            }
            StatementKind::Assert(clause) => {
                // What it says of pointers may rest on what is inferred of cells.
                let pointers = clause.formula.vars().filter(|var| var.sort == Sort::Ref);
                return pointers.for_each(|var| self.need(outer, self.value(var)));
            }
            StatementKind::Join { binds, body } => (binds, &[][..], body),
            StatementKind::Loop(repeat) => {
                self.hand(self.id, &repeat.params, &repeat.inits);
                if !is_counted(repeat) {
                    self.need(Part::Count, part);
                }
                (&repeat.binds, &repeat.params[..], &repeat.body)
            }
        };
        self.need(part, outer);
        binds.iter().for_each(|&var| self.need(self.value(var), part));
        self.block(body, Inside { part, binds, params });
    }

    fn call(&mut self, binds: &[Var], callee: &Callee, args: &[Atom], outer: Part) {
        for &target in self.program.targets(callee) {
            let function = &self.program[target];
            self.need(Part::Body(target), outer);
            self.hand(target, &function.params, args);
            for (&var, &result) in binds.iter().zip(&function.results) {
                self.need(self.value(var), Part::Value(target, result));
            }
            if matches!(callee, Callee::Dispatch(_)) {
                self.read(Part::Body(target), &args[..1]);
            }
        }
        let Callee::Builtin(builtin) = callee else { return };
        // A manager's contents never reach a test, and what is denied does not depend on them.
        let read = if *builtin == Builtin::Enable { &args[1..] } else { args };
        binds.iter().for_each(|&var| self.read(self.value(var), read));
        match builtin {
            Builtin::Malloc => self.need(Part::Count, outer),
            Builtin::Free => {
                self.need(Part::Count, outer);
                self.read(Part::Guards, args);
            }
            Builtin::Load => binds.iter().for_each(|&it| self.need(self.value(it), Part::Contents)),
            Builtin::Store => {
                self.read(Part::Contents, args);
                self.read(Part::Guards, &args[..1]);
                self.need(Part::Contents, outer);
                self.need(Part::Guards, outer);
            }
            Builtin::Const => {
                self.need(Part::Count, Part::Guards);
                self.need(Part::Guards, outer);
                self.read(Part::Guards, args);
            }
            _ => {}
        }
    }
}
