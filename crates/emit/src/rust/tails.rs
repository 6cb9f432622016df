//! Turns tail calls that go round into loops.

use anf::{Atom, Block, Builtin, Callee, ExitKind, Loop, StatementKind};
use logic::Var;

use super::needs::cycles;
use super::tree::{Expr, Routine, RoutineId, Stmt, each_block, each_statement};

/// Moves each `return` up past copies and into the joins and loops before it, so that it stands
/// right after any call that comes last.
pub fn hasten_returns(block: &mut Block) {
    while let ExitKind::Return(results) = &mut block.exit.kind
        && let Some(last) = block.statements.last_mut()
    {
        match &mut last.kind {
            StatementKind::Call {
                binds,
                callee: Callee::Builtin(Builtin::Id | Builtin::Unkeyed | Builtin::FromStr),
                args,
            } => {
                *results = substituted(results, binds, args);
                block.statements.pop();
            }
            StatementKind::Join { binds, body } => {
                return_at_leaves(body, binds, results);
                let (mut statements, exit) =
                    (std::mem::take(&mut body.statements), body.exit.clone());
                block.statements.pop();
                block.statements.append(&mut statements);
                block.exit = exit;
            }
            StatementKind::Loop(Loop { binds, body, .. }) => {
                return_at_leaves(body, binds, results);
                break;
            }
            _ => break,
        }
    }
    for statement in &mut block.statements {
        if let StatementKind::Join { body, .. } | StatementKind::Loop(Loop { body, .. }) =
            &mut statement.kind
        {
            hasten_returns(body);
        }
    }
    if let ExitKind::If { then, otherwise, .. } = &mut block.exit.kind {
        hasten_returns(then);
        hasten_returns(otherwise);
    }
}

fn return_at_leaves(block: &mut Block, binds: &[Var], results: &[Atom]) {
    match &mut block.exit.kind {
        ExitKind::Leave(values) => {
            block.exit.kind = ExitKind::Return(substituted(results, binds, values));
        }
        ExitKind::If { then, otherwise, .. } => {
            return_at_leaves(then, binds, results);
            return_at_leaves(otherwise, binds, results);
        }
        ExitKind::Return(_) | ExitKind::Continue(_) => {}
    }
}

fn substituted(atoms: &[Atom], binds: &[Var], values: &[Atom]) -> Vec<Atom> {
    let value = |&atom: &Atom| {
        binds.iter().position(|&var| atom == Atom::Var(var)).map_or(atom, |at| values[at])
    };
    atoms.iter().map(value).collect()
}

/// Lets a routine that alone calls itself last restart. Gives the cycles of several routines,
/// whose calls of each other it makes jumps.
pub fn close_cycles(routines: &mut [Routine]) -> Vec<Vec<RoutineId>> {
    let forwarded = |routine: &mut Routine| {
        let mut callees = Vec::new();
        each_statement(&mut routine.body, &mut |statement| {
            if let Stmt::Forward(call) = statement {
                callees.extend(call.callee());
            }
        });
        callees
    };
    let edges: Vec<_> = routines.iter_mut().map(forwarded).collect();
    let mut groups = cycles(&edges);
    for group in &groups {
        match group[..] {
            [id] if edges[id].contains(&id) => restart(&mut routines[id], id),
            _ => group.iter().for_each(|&id| jump(&mut routines[id], group)),
        }
    }
    groups.retain(|group| group.len() > 1);
    groups
}

fn jump(routine: &mut Routine, group: &[RoutineId]) {
    each_statement(&mut routine.body, &mut |statement| {
        if let Stmt::Forward(call) = statement
            && call.callee().is_some_and(|callee| group.binary_search(&callee).is_ok())
        {
            *statement = Stmt::Jump(call.clone());
        }
    });
}

fn restart(routine: &mut Routine, id: RoutineId) {
    let is_own = |call: &Expr| call.callee() == Some(id);
    let mut body = std::mem::take(&mut routine.body);
    each_block(&mut body, &mut |block| {
        let last = block.pop_if(|last| matches!(last, Stmt::Forward(call) if is_own(call)));
        if let Some(Stmt::Forward(call)) = last {
            block.extend([Stmt::set(routine.params.clone(), call.args), Stmt::Restart]);
        }
    });
    routine.body = vec![Stmt::Restartable(body)];
}
