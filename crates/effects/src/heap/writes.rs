//! Which of the cells that were there before a call or a loop it may write to.

use anf::{Atom, Block, Builtin, CallGraph, Callee, FunctionId, Loop, Program, StatementKind};
use logic::{OrderedMap, OrderedSet, Term, Var};

/// For each function, the positions of the parameters whose cells it may write to; none if it
/// may write to others too.
#[derive(Clone, Debug)]
pub(crate) struct Writes(Vec<Option<Vec<usize>>>);

/// Where the value of a variable that is bound in a block comes from.
#[derive(Clone, Copy)]
enum Pointee {
    Outer(Var),
    /// A cell that the block has allocated.
    New,
    Any,
}

impl Writes {
    pub fn new(program: &Program, calls: &CallGraph) -> Self {
        let mut writes = Self(vec![Some(Vec::new()); program.functions.len()]);
        for cycle in calls.cycles() {
            let mut is_growing = true;
            while std::mem::take(&mut is_growing) {
                for &id in cycle {
                    let Some(body) = program[id].code() else { continue };
                    let params = &program[id].params;
                    let found = writes.of_block(program, body, &[]).map(|cells| {
                        (0..params.len()).filter(|&at| cells.contains(&params[at])).collect()
                    });
                    is_growing |= found != writes.0[id.0] && calls.is_recursive(id);
                    writes.0[id.0] = found;
                }
            }
        }
        writes
    }

    /// Those of `args` that a call may write to; none for any cell at all.
    pub fn of_call(&self, callee: FunctionId, args: &[Term]) -> Option<Vec<Term>> {
        Some(self.0[callee.0].as_ref()?.iter().map(|&at| args[at]).collect())
    }

    /// The variables from before the loop whose cells it may write to; none for any cell at all.
    pub fn of_loop(&self, program: &Program, repeat: &Loop) -> Option<OrderedSet<Var>> {
        self.of_block(program, &repeat.body, &repeat.params)
    }

    fn of_block(&self, program: &Program, body: &Block, bound: &[Var]) -> Option<OrderedSet<Var>> {
        let any = |var: &Var| (*var, Pointee::Any);
        let mut inner: OrderedMap<_, _> = bound.iter().map(any).collect();
        let mut written = Vec::new();
        body.for_each_statement(&mut |statement| match &statement.kind {
            StatementKind::Call { binds, callee, args } => {
                let pointee = |at: usize| match args[at] {
                    Atom::Var(var) => inner.get(&var).copied().unwrap_or(Pointee::Outer(var)),
                    Atom::Const(_) => Pointee::Any,
                };
                for target in program.targets(callee) {
                    match &self.0[target.0] {
                        Some(params) => written.extend(params.iter().map(|&at| pointee(at))),
                        None => written.push(Pointee::Any),
                    }
                }
                written.extend((*callee == Callee::Builtin(Builtin::Store)).then(|| pointee(0)));
                let result = match callee {
                    Callee::Builtin(Builtin::Malloc) => Pointee::New,
                    Callee::Builtin(Builtin::Id) => pointee(0),
                    _ => Pointee::Any,
                };
                inner.extend(binds.iter().map(|&var| (var, result)));
            }
            StatementKind::Join { binds, .. } => inner.extend(binds.iter().map(any)),
            StatementKind::Loop(it) => inner.extend(it.binds.iter().chain(&it.params).map(any)),
            StatementKind::Assert(_) => {}
        });
        let old = written.into_iter().filter(|pointee| !matches!(pointee, Pointee::New));
        old.map(|pointee| if let Pointee::Outer(var) = pointee { Some(var) } else { None })
            .collect()
    }
}
