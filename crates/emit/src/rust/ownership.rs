//! Decides which variables own their values. The others borrow from a literal or from what a
//! caller has lent, so no borrow ends before its routine does.

use std::collections::BTreeSet;

use logic::Op;

use super::needs::Calls;
use super::tree::{Expr, Kind, Local, Routine, RoutineId, Stmt, Ty, Variable, each_statement};

/// A routine is looked at again when it, or one that it calls, has come to own more. Callees go
/// before their callers, so that this is seldom.
pub fn decide(routines: &mut [Routine], calls: &Calls) {
    // For each routine, the places in the order of itself and of its callers.
    let mut affected = vec![Vec::new(); routines.len()];
    for (place, id) in calls.order.iter().enumerate() {
        calls.callees[*id].iter().chain([id]).for_each(|&it| affected[it].push(place));
    }
    let mut pending = BTreeSet::from_iter(0..calls.order.len());
    while let Some(place) = pending.pop_first() {
        let id = calls.order[place];
        let mut body = std::mem::take(&mut routines[id].body);
        each_statement(&mut body, &mut |statement| {
            for (routine, owner) in owners(statement, id, routines) {
                if std::mem::take(&mut routines[routine].variables[owner].is_borrowed) {
                    pending.extend(&affected[routine]);
                }
            }
        });
        routines[id].body = body;
    }
}

/// The variables that `statement`, which is in the routine `id`, needs to own their values.
fn owners(statement: &mut Stmt, id: RoutineId, routines: &[Routine]) -> Vec<(RoutineId, Local)> {
    let variables = &routines[id].variables;
    let mut own = Vec::new();
    for value in statement.parts().0 {
        value.each_part(&mut |part| own.extend(handed_over(part, routines)));
    }
    let mut others = Vec::new();
    match &*statement {
        Stmt::Set(set) if set.targets.len() != set.values.len() && !set.values.is_empty() => {
            own.extend(set.targets.iter().flatten());
        }
        Stmt::Set(set) => {
            for (target, value) in set.pairs() {
                if !can_lend(value, &variables[target], variables) {
                    own.push(target);
                } else if !variables[target].is_borrowed {
                    own.extend(movable(value));
                }
            }
        }
        Stmt::For { variable, over, .. } if !is_lasting(over, variables) => own.extend(*variable),
        Stmt::Jump(Expr { kind: Kind::Call(callee), args, .. }) => {
            let Routine { params, variables: theirs, .. } = &routines[*callee];
            let short = params
                .iter()
                .zip(args)
                .filter(|(to, arg)| !can_lend(arg, &theirs[**to], variables));
            others.extend(short.map(|(&param, _)| (*callee, param)));
        }
        _ => {}
    }
    own.into_iter().map(|variable| (id, variable)).chain(others).collect()
}

/// The collections that `value` would update in place, if they were owned.
fn handed_over(value: &Expr, routines: &[Routine]) -> Vec<Local> {
    let is_taken = |at: usize| match value.callee() {
        Some(callee) => !routines[callee].variables[routines[callee].params[at]].is_borrowed,
        None => at == 0 && value.updates(),
    };
    let taken = value.args.iter().enumerate().filter(|(at, _)| is_taken(*at));
    taken.filter_map(|(_, arg)| movable(arg)).collect()
}

fn movable(value: &Expr) -> Option<Local> {
    match value.kind {
        Kind::Var { id, is_last: true } if value.ty.is_collection() => Some(id),
        _ => None,
    }
}

fn can_lend(value: &Expr, target: &Variable, variables: &[Variable]) -> bool {
    value.ty == target.ty && is_lasting(value, variables)
}

/// Whether `value` is a part of something that outlives the routine.
pub fn is_lasting(value: &Expr, variables: &[Variable]) -> bool {
    match &value.kind {
        Kind::Var { id, .. } => variables[*id].is_borrowed,
        Kind::Logic(Op::Const(_)) => value.ty == Ty::Text,
        Kind::Logic(Op::Read | Op::Slice) | Kind::Present => is_lasting(&value.args[0], variables),
        _ => false,
    }
}
