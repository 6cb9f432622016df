//! Finds the `while` and `for` loops among those of the core language.

use anf::{Atom, Loop};
use logic::{Op, Term};

use super::structure::{Builder, Targets};
use super::tree::{Expr, Kind, Local, Relation, Set, Stmt, Ty, breaks, each_statement};

/// `while test { body }`, and then `after`.
struct Tested {
    test: Expr,
    body: Vec<Stmt>,
    after: Vec<Stmt>,
}

impl Builder<'_, '_> {
    pub fn repeat(&mut self, repeat: &Loop, out: &mut Vec<Stmt>) {
        let Loop { binds, params, inits, body, .. } = repeat;
        let body = self.apart(body, Targets { leave: binds, repeat: Some(params) });
        let mut tested = match tested(body) {
            Ok(tested) => tested,
            Err(body) => {
                self.assign(params, inits, out);
                return out.push(Stmt::Loop(body));
            }
        };
        if let Some((variable, over)) = self.counted(repeat, &mut tested, out) {
            self.set(&params[1..], inits[1..].iter().map(|&it| self.atom(it)).collect(), out);
            out.push(Stmt::For { variable: Some(variable), over, body: tested.body });
        } else {
            self.assign(params, inits, out);
            out.push(Stmt::While { test: tested.test, body: tested.body });
        }
        out.append(&mut tested.after);
    }

    /// If the loop's first variable counts up to a fixed bound, takes the counting out of the
    /// body, and gives the variable of a `for` and what it runs over.
    fn counted(
        &mut self,
        repeat: &Loop,
        Tested { test, body, after }: &mut Tested,
        out: &mut Vec<Stmt>,
    ) -> Option<(Local, Expr)> {
        let (counter, low) = (repeat.params.first()?.id, *repeat.inits.first()?);
        let bound = upper_bound(repeat)?;
        let is_test = test.kind == Kind::Compare(Relation::Below)
            && test.args == [Expr::var(counter, Ty::Int), self.atom(bound)];
        if !is_test || mentions(after, counter) > 0 {
            return None;
        }
        let (steps, are_ones) = steps(body, counter);
        // The test, the steps and the reading of the element are all that may need the counter.
        let each = (self.pending(bound, out).zip(body.first()))
            .and_then(|(length, first)| element(first, counter, length))
            .filter(|_| low.term() == Term::int(0) && self.reads[counter] == steps + 2);
        if !are_ones || (each.is_none() && self.callees.program.infinity) {
            return None;
        }
        remove_steps(body, counter);
        let mut ends = self.operands(&[low, bound], out, |_| true);
        match each {
            Some(element) if ends[1].is_op(&Op::Len) => {
                body.remove(0);
                Some((element, ends.remove(1).args.remove(0)))
            }
            _ => Some((counter, Expr::new(Kind::Range, ends, Ty::Int))),
        }
    }
}

/// The loop as a `while`, if its first step is a test that is its only way to end.
fn tested(mut body: Vec<Stmt>) -> Result<Tested, Vec<Stmt>> {
    let is_exit = |block: &[Stmt]| match block {
        [Stmt::Set(set), Stmt::Break] => set.values.iter().all(|value| value.args.is_empty()),
        other => matches!(other, [Stmt::Break]),
    };
    let [Stmt::If { test, then, otherwise }, rest @ ..] = &mut body[..] else { return Err(body) };
    if otherwise.is_empty() && is_exit(then) && !breaks(rest) {
        let (test, mut after) = (test.clone().negated(), std::mem::take(then));
        after.pop();
        return Ok(Tested { test, body: body.split_off(1), after });
    }
    Err(body)
}

/// What the loop's first statement compares with, if that is the same in every turn.
fn upper_bound(repeat: &Loop) -> Option<Atom> {
    let [anf::Statement { kind: anf::StatementKind::Call { args, .. }, .. }] =
        &repeat.body.statements[..]
    else {
        return None;
    };
    args.get(1).copied().filter(|&bound| repeat.params.iter().all(|&it| bound != Atom::Var(it)))
}

fn mentions(block: &mut [Stmt], variable: Local) -> usize {
    let mut count = 0;
    each_statement(block, &mut |it| {
        it.each_mention(&mut |id| count += usize::from(*id == variable))
    });
    count
}

/// The assignment that ends a turn. The counter is the first of its targets.
fn step(statement: &mut Stmt, counter: Local) -> Option<&mut Set> {
    match statement {
        Stmt::Set(set) if set.targets.first() == Some(&Some(counter)) => Some(set),
        _ => None,
    }
}

/// How often `body` assigns the counter, and whether it always adds 1.
fn steps(body: &mut [Stmt], counter: Local) -> (usize, bool) {
    let operands = vec![Expr::var(counter, Ty::Int), Expr::constant(Term::int(1))];
    let next = Expr::apply(&Op::Add, operands, Ty::Int);
    let (mut count, mut are_ones) = (0, true);
    each_statement(body, &mut |statement| {
        if let Some(set) = step(statement, counter) {
            count += 1;
            are_ones &= set.values[0] == next;
        }
    });
    (count, are_ones)
}

fn remove_steps(body: &mut [Stmt], counter: Local) {
    each_statement(body, &mut |statement| {
        if let Some(set) = step(statement, counter) {
            set.targets.remove(0);
            set.values.remove(0);
        }
    });
}

/// The `x` of `x = a[counter]`, where `length` is `len(a)`.
fn element(statement: &Stmt, counter: Local, length: &Expr) -> Option<Local> {
    let Stmt::Set(Set { targets, values, .. }) = statement else { return None };
    let (&[target], [read]) = (&targets[..], &values[..]) else { return None };
    let is_element = read.is_op(&Op::Read)
        && read.args[0].as_var().is_some()
        && length.is_length_of(&read.args[0])
        && read.args[1].as_var() == Some(counter);
    target.filter(|_| is_element)
}
