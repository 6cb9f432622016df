//! `while` and `for` to loops whose variables are the ones that the body assigns.

use diagnostics::Span;
use logic::{Op, Term, Var};
use parser::anf::ast::{self, Invariants, LoopHead};

use super::block::start_of;
use super::code::{atoms_of, number};
use super::{Binding, Lowering, fork, leave, made_up};
use crate::signature::INT;
use crate::{Atom, Block, Builtin, Clause, Exit, ExitKind, Loop, Origin, StatementKind};

/// The counter of a `for` and its bounds.
#[derive(Clone, Copy)]
struct Count {
    counter: Var,
    low: Atom,
    high: Atom,
    /// What `for x in a` runs over.
    array: Option<Atom>,
}

impl Count {
    /// `low <= counter <= max(low, high)`
    fn range(self, span: Span) -> Clause {
        let (low, counter) = (self.low.term(), self.counter.into());
        let last = Term::new(Op::Max, [low, self.high.term()]);
        let sides = [[low, counter], [counter, last]].map(|pair| Term::new(Op::Le, pair));
        Clause { formula: Term::new(Op::And, sides), span, origin: Origin::Implied }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn repeat(
        &mut self,
        head: &'a LoopHead,
        written: &'a Invariants,
        body: &'a ast::Block,
        span: Span,
    ) -> Option<Exit> {
        let assigned = self.assigned_in(span);
        let outside = self.scope.mark();
        let count = self.count(head, span);

        // A manager that is gone before the loop must be gone again after each turn.
        let carried = self.still_there(&assigned);
        let inits =
            count.map(|count| count.low).into_iter().chain(self.current(&carried)).collect();
        let mut params: Vec<_> = count.map(|count| count.counter).into_iter().collect();
        params.extend(self.renew(&assigned, &carried));
        let mut invariants: Vec<_> = count.map(|count| count.range(span)).into_iter().collect();
        invariants.extend(self.clauses(&written.clauses));
        let visible = self.visible(&params);

        let (prelude, test) = self.apart(|this| this.test(head, count, span));
        let handed_on = self.still_there(&assigned);
        let done = made_up(Vec::new(), leave(self.current(&handed_on), span));
        let (at_test, moves): (Vec<_>, _) =
            (assigned.iter().map(|&at| self.scope[at]).collect(), self.moves.mark());
        let turn = self.turn(head, count, body, &carried, span);
        self.moves.unwind(moves);
        self.scope.unwind(outside);
        assigned.iter().zip(at_test).for_each(|(&at, value)| self.scope[at] = value);

        let (binds, body) = if head.is_endless() {
            // Nothing follows, but the block needs a well-typed exit: the loop "binds" the results.
            let types: Vec<_> = self.results.iter().map(|var| self.locals[var.id].ty).collect();
            let binds: Vec<_> = types.into_iter().map(|ty| self.temporary(ty, span)).collect();
            (binds, turn)
        } else {
            (self.renew(&assigned, &handed_on), made_up(prelude, fork(test, turn, done, span)))
        };
        let clause_site = (!matches!(head, LoopHead::Each { .. })).then_some(written.end);
        let results = head.is_endless().then(|| atoms_of(&binds));
        let whole = Loop { binds, params, inits, invariants, body, clause_site, visible };
        self.emit(StatementKind::Loop(whole), span);
        results.map(|results| self.finish(results, span))
    }

    /// Evaluates the bounds of a `for`, and brings its counter into scope.
    fn count(&mut self, head: &'a LoopHead, span: Span) -> Option<Count> {
        match head {
            LoopHead::While(_) => None,
            LoopHead::Range { counter, low, high } => {
                let (low, high) = (self.atom(low), self.atom(high));
                Some(Count { counter: self.declare(counter), low, high, array: None })
            }
            LoopHead::Each { array, .. } => {
                let whole = self.atom(array);
                let high = self.apply(Builtin::Length, vec![whole], array.span);
                let counter = self.temporary(INT, span);
                Some(Count { counter, low: number(0), high, array: Some(whole) })
            }
        }
    }

    fn test(&mut self, head: &'a LoopHead, count: Option<Count>, span: Span) -> Atom {
        match (head, count) {
            (LoopHead::While(test), _) => self.atom(test),
            (_, count) => {
                let bounds = count.iter().flat_map(|count| [Atom::Var(count.counter), count.high]);
                self.apply(Builtin::Below, bounds.collect(), span)
            }
        }
    }

    /// The body, and the step to the next turn with the `carried` variables.
    fn turn(
        &mut self,
        head: &'a LoopHead,
        count: Option<Count>,
        body: &'a ast::Block,
        carried: &[usize],
        span: Span,
    ) -> Block {
        let counter = count.map(|count| Atom::Var(count.counter));
        let (statements, exit) = self.apart(|this| {
            if let LoopHead::Each { element, .. } = head {
                let args = count.and_then(|count| count.array).into_iter().chain(counter).collect();
                let var = this.call_builtin(Builtin::Read, args, span)[0];
                this.name(var, element);
                this.scope.bind(element, var.into());
            }
            this.block(body).unwrap_or_else(|| {
                let next = counter.map(|now| this.apply(Builtin::Add, vec![now, number(1)], span));
                let values = next.into_iter().chain(this.current(carried)).collect();
                Exit { kind: ExitKind::Continue(values), span }
            })
        });
        Block { statements, exit, start: start_of(body) }
    }

    /// Those of `positions` in the scope that hold anything but a moved manager.
    fn still_there(&self, positions: &[usize]) -> Vec<usize> {
        positions.iter().copied().filter(|&at| !self.moves.contains(self.scope[at].var)).collect()
    }

    fn current(&self, positions: &[usize]) -> Vec<Atom> {
        positions.iter().map(|&at| Atom::Var(self.scope[at].var)).collect()
    }

    /// New variables for `kept`. The rest of `assigned` no longer have a known value.
    fn renew(&mut self, assigned: &[usize], kept: &[usize]) -> Vec<Var> {
        assigned.iter().for_each(|&at| self.scope[at].is_known = false);
        kept.iter().map(|&at| self.successor(at)).collect()
    }

    /// The variables that an invariant could name here, outermost first.
    pub(super) fn visible(&mut self, params: &[Var]) -> Vec<Var> {
        // Keeps a long function with many loops from taking quadratic memory.
        let at_each_end = if self.shared.visible < 20_000_000 { 256 } else { 4 };
        let all = || self.scope.visible().map(|at| self.scope[at]);
        let ends = first_known(all(), at_each_end).chain(first_known(all().rev(), at_each_end));
        let named = params.iter().copied().filter(|var| self.locals[var.id].name.is_some());
        let mut visible: Vec<_> = ends.map(|binding| binding.var).chain(named).collect();
        visible.sort_by_key(|var| var.id);
        visible.dedup();
        visible.shrink_to_fit();
        self.shared.visible += visible.len();
        visible
    }
}

/// Gives up after a long run of moved managers, which every later loop would search again.
fn first_known(all: impl Iterator<Item = Binding>, most: usize) -> impl Iterator<Item = Binding> {
    all.take(most + 1_024).filter(|binding| binding.is_known).take(most)
}
