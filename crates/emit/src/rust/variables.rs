//! Makes one variable of the many that lowering made of each, and works out where it is declared,
//! whether it is `mut`, and which read of a value is the last.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;

use super::flow::{Facts, Step, backward};
use super::tree::{Expr, Local, Routine, Set, Stmt, Ty, each_block, each_statement};

pub fn settle(routine: &mut Routine) {
    coalesce(routine);
    each_block(&mut routine.body, &mut |block| {
        *block = std::mem::take(block).into_iter().flat_map(one_by_one).collect();
    });
    mark_last_reads(routine);
    declare(routine);
    mark_mutable(routine);
}

impl Set {
    /// Each target with its value; none for the results of a call.
    pub fn pairs(&self) -> impl Iterator<Item = (Local, &Expr)> {
        pairs(&self.targets, &self.values)
    }
}

fn pairs<'a>(
    targets: &'a [Option<Local>],
    values: &'a [Expr],
) -> impl Iterator<Item = (Local, &'a Expr)> {
    let all = targets.iter().zip(values).filter(|_| targets.len() == values.len());
    all.filter_map(|(target, value)| Some(((*target)?, value)))
}

/// Merges variables of one name where one is copied to the other and they never hold different
/// values that are both needed.
fn coalesce(routine: &mut Routine) {
    let Routine { variables, params, body, .. } = routine;
    let are_alike = |a: Local, b: Local| {
        (&variables[a].name, variables[a].ty) == (&variables[b].name, variables[b].ty)
    };
    let (mut copies, mut bound_by_for) = (Vec::new(), BTreeSet::new());
    // Only these can be merged, so the others need no comparing with all that is live.
    let mut is_copied = vec![false; variables.len()];
    each_statement(body, &mut |statement| match statement {
        Stmt::For { variable, .. } => bound_by_for.extend(*variable),
        Stmt::Set(set) => {
            let copies = set.pairs().filter_map(|(to, value)| Some((to, value.as_var()?)));
            for (a, b) in copies.filter(|&(a, b)| are_alike(a, b)) {
                (is_copied[a], is_copied[b]) = (true, true);
            }
        }
        _ => {}
    });
    let mut conflicts = vec![BTreeSet::new(); variables.len()];
    let mut conflict = |a: Local, b: Local| {
        if a != b && are_alike(a, b) {
            conflicts[a].insert(b);
            conflicts[b].insert(a);
        }
    };
    params.iter().for_each(|&a| params.iter().for_each(|&b| conflict(a, b)));
    backward(body, &mut |step, live| {
        for &target in step.targets.iter().flatten().filter(|&&it| step.is_final && is_copied[it]) {
            let source = pairs(step.targets, step.values).find(|(to, _)| *to == target);
            let same = source.and_then(|(_, value)| value.as_var());
            copies.extend(same.filter(|_| live.contains(&target)).map(|source| (target, source)));
            let others = live.iter().filter(|&&other| Some(other) != same);
            others.chain(step.targets.iter().flatten()).for_each(|&other| conflict(target, other));
        }
        pass_liveness(step, live);
    });

    copies.retain(|&(a, b)| are_alike(a, b) && ![a, b].iter().any(|it| bound_by_for.contains(it)));
    let mut merged = UnionFind::new(variables.len());
    for (a, b) in copies.into_iter().rev() {
        let (a, b) = (merged.find_mut(a), merged.find_mut(b));
        if a != b && conflicts[a].iter().all(|&other| merged.find(other) != b) {
            merged.union(a, b);
            let (root, other) = if merged.find(a) == a { (a, b) } else { (b, a) };
            let theirs = std::mem::take(&mut conflicts[other]);
            conflicts[root].extend(theirs);
        }
    }
    each_statement(body, &mut |statement| statement.each_mention(&mut |id| *id = merged.find(*id)));
    params.iter_mut().for_each(|id| *id = merged.find(*id));
}

fn pass_liveness(step: Step, live: &mut Facts) {
    step.targets.iter().flatten().for_each(|target| _ = live.remove(target));
    step.values.iter_mut().for_each(|value| value.each_read(&mut |id, _| _ = live.insert(*id)));
}

/// Drops `x = x` from an assignment, and splits off those that no later value reads.
fn one_by_one(statement: Stmt) -> Vec<Stmt> {
    let set = match statement {
        Stmt::Set(set) if set.targets.len() == set.values.len() => set,
        other => return vec![other],
    };
    let pairs = set.targets.into_iter().flatten().zip(set.values);
    let (mut targets, mut values): (Vec<_>, Vec<_>) =
        pairs.filter(|(target, value)| value.as_var() != Some(*target)).unzip();
    let mut statements = Vec::new();
    while targets.first().is_some_and(|&first| !values[1..].iter().any(|it| it.reads(first))) {
        statements.push(Stmt::set([targets.remove(0)], vec![values.remove(0)]));
    }
    statements.extend((!targets.is_empty()).then(|| Stmt::set(targets, values)));
    statements
}

/// Also takes away the targets that nothing reads.
fn mark_last_reads(routine: &mut Routine) {
    let variables = &routine.variables;
    backward(&mut routine.body, &mut |step, live| {
        if !step.is_final {
            return pass_liveness(step, live);
        }
        for target in step.targets {
            *target = target.filter(|id| live.remove(id) || variables[*id].ty == Ty::Guard);
        }
        mark_operands(step.values, live);
    });
}

fn mark_operands(operands: &mut [Expr], live: &mut Facts) {
    for operand in operands.iter_mut().rev() {
        match operand.as_var() {
            Some(_) => operand.each_read(&mut |id, is_last| *is_last = live.insert(*id)),
            None => mark_operands(&mut operand.args, live),
        }
    }
    // An operand may still borrow its variables while the later ones are worked out.
    let mut lent = Facts::new();
    for operand in operands {
        operand.each_read(&mut |id, is_last| *is_last &= !lent.contains(id));
        if !operand.ty.is_copy() {
            operand.each_read(&mut |id, _| _ = lent.insert(*id));
        }
    }
}

/// Declares each variable in the innermost block that has all its mentions.
fn declare(routine: &mut Routine) {
    let mut homes = Homes { homes: vec![None; routine.variables.len()], ..Homes::default() };
    homes.visit(&mut routine.body);
    routine.params.iter().for_each(|&param| homes.homes[param] = None);
    let mut due = vec![Vec::new(); homes.count];
    for (variable, home) in homes.homes.iter().enumerate() {
        home.iter().for_each(|&number| due[number].push(variable));
    }
    insert_declarations(&mut routine.body, &mut due.into_iter());
}

/// Numbers the statements, each before those in it.
#[derive(Default)]
struct Homes {
    count: usize,
    /// For each block around this place, the numbers of its statements so far.
    open: Vec<Vec<usize>>,
    /// For each variable, the statement before which it is to be declared.
    homes: Vec<Option<usize>>,
}

impl Homes {
    fn visit(&mut self, block: &mut [Stmt]) {
        let depth = self.open.len();
        self.open.push(Vec::new());
        for statement in block {
            let number = self.count;
            self.count += 1;
            self.open[depth].push(number);
            statement.each_mention(&mut |&mut id| {
                let earliest = self.homes[id].unwrap_or(number);
                let holding = |numbers: &Vec<usize>| {
                    Some(numbers[numbers.partition_point(|&it| it <= earliest).checked_sub(1)?])
                };
                self.homes[id] = self.open.iter().rev().find_map(holding);
            });
            statement.parts().2.into_iter().for_each(|inner| self.visit(inner));
        }
        self.open.pop();
    }
}

fn insert_declarations(block: &mut Vec<Stmt>, due: &mut impl Iterator<Item = Vec<Local>>) {
    for mut statement in std::mem::take(block) {
        let mut new = due.next().unwrap_or_default();
        match &mut statement {
            Stmt::Set(set) if set.targets.iter().flatten().all(|id| new.contains(id)) => {
                set.declares = true;
                new.clear();
            }
            Stmt::For { variable, .. } => new.retain(|&id| Some(id) != *variable),
            _ => {}
        }
        let bare = |id| Stmt::Set(Set { targets: vec![Some(id)], values: vec![], declares: true });
        block.extend(new.into_iter().map(bare));
        statement.parts().2.into_iter().for_each(|inner| insert_declarations(inner, due));
        block.push(statement);
    }
}

fn mark_mutable(routine: &mut Routine) {
    let variables = &mut routine.variables;
    let reassigned = backward(&mut routine.body, &mut |step, assigned_later| {
        for &target in step.targets.iter().flatten() {
            if !step.values.is_empty() && !assigned_later.insert(target) {
                variables[target].is_mutable = true;
            }
            if step.declares {
                assigned_later.remove(&target);
            }
        }
    });
    reassigned.into_iter().for_each(|param| variables[param].is_mutable = true);
}
