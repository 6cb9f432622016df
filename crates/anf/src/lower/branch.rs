//! An `if` statement, with all of its `else if`s, to one join point.

use diagnostics::Span;
use logic::Var;
use parser::anf::ast;

use super::block::start_of;
use super::{Binding, Lowering, fork, leave};
use crate::{Atom, Block, Exit, Statement, StatementKind};

/// A test, the statements that compute it, and what runs if it holds.
struct Arm {
    prelude: Vec<Statement>,
    test: Atom,
    head: Span,
    then: Path,
}

/// A branch that still lacks its `leave`, since the other branches decide what that hands on.
struct Path {
    statements: Vec<Statement>,
    start: Option<Span>,
    end: End,
}

enum End {
    Exits(Exit),
    Arrives(Arrival),
}

/// The state in which a path comes to the join point.
struct Arrival {
    /// For each assigned variable, its value and whether that is still there to hand on.
    values: Vec<(Binding, bool)>,
    moves: Vec<Var>,
    span: Span,
}

/// The state from which the paths set out.
struct Departure {
    /// Positions in the scope.
    assigned: Vec<usize>,
    values: Vec<Binding>,
    moves: usize,
}

impl<'a> Lowering<'a> {
    pub(super) fn branch(&mut self, statement: &'a ast::Statement) -> Option<Exit> {
        let assigned = self.assigned_in(statement.span);
        let values = assigned.iter().map(|&at| self.scope[at]).collect();
        let departure = Departure { assigned, values, moves: self.moves.mark() };
        let (mut arms, otherwise) = self.arms(statement, &departure);
        self.statements.append(&mut arms[0].prelude);

        let paths = arms.iter().map(|arm| &arm.then).chain([&otherwise]);
        let arrivals: Vec<_> = paths.filter_map(Path::arrival).collect();
        let merged = (!arrivals.is_empty()).then(|| self.merge(&departure, &arrivals));
        let (handed_on, binds): (Vec<_>, Vec<_>) = merged.iter().flatten().copied().unzip();

        let mut body = otherwise.close(&handed_on);
        for Arm { prelude, test, head, then } in arms.into_iter().rev() {
            let exit = fork(test, then.close(&handed_on), body, head);
            body = Block {
                statements: prelude,
                exit,
                start: (head != statement.span).then_some(head),
            };
        }
        if merged.is_none() {
            return Some(body.exit);
        }
        self.emit(StatementKind::Join { binds, body }, statement.span);
        None
    }

    /// The arms of a chain of `else if`s, and its final `else`.
    fn arms(&mut self, first: &'a ast::Statement, departure: &Departure) -> (Vec<Arm>, Path) {
        let mut arms = Vec::new();
        let (mut rest, mut last) = (std::slice::from_ref(first), None);
        while let [
            ast::Statement { kind: ast::StatementKind::If { test, then, otherwise }, span },
        ] = rest
        {
            let (prelude, test) = self.apart(|this| this.atom(test));
            arms.push(Arm {
                prelude,
                test,
                head: *span,
                then: self.path(Some(then), *span, departure),
            });
            last = otherwise.as_ref();
            rest = last.map_or(&[], |block| &block.statements);
        }
        (arms, self.path(last, first.span, departure))
    }

    /// Lowers one branch, and goes back to the state before it.
    fn path(&mut self, block: Option<&'a ast::Block>, head: Span, departure: &Departure) -> Path {
        let before = self.moves.mark();
        let (statements, exit) = self.apart(|this| this.block(block?));
        let value = |&at: &usize| (self.scope[at], !self.moves.contains(self.scope[at].var));
        let end = exit.map(End::Exits).unwrap_or_else(|| {
            End::Arrives(Arrival {
                values: departure.assigned.iter().map(value).collect(),
                moves: self.moves.since(departure.moves),
                span: block.map_or(head, |block| block.end),
            })
        });
        self.moves.unwind(before);
        for (&at, &value) in departure.assigned.iter().zip(&departure.values) {
            self.scope[at] = value;
        }
        Path { statements, start: block.and_then(start_of), end }
    }

    /// Sets up the state after the join. Returns the variables that it binds, each with its place
    /// among the assigned ones: all of those but the managers that every path has moved.
    fn merge(&mut self, departure: &Departure, arrivals: &[&Arrival]) -> Vec<(usize, Var)> {
        // In a linear program, the paths have all moved the same outer managers.
        self.moves.unwind(departure.moves);
        self.moves.record(arrivals[0].moves.iter().copied());
        let mut binds = Vec::new();
        for (index, &at) in departure.assigned.iter().enumerate() {
            let mut values = arrivals.iter().map(|arrival| arrival.values[index]);
            if values.clone().any(|(_, is_there)| is_there) {
                binds.push((index, self.successor(at)));
            } else if values.any(|(value, _)| value != departure.values[index]) {
                self.scope[at] = Binding { is_known: false, ..arrivals[0].values[index].0 };
            }
        }
        binds
    }
}

impl Path {
    fn arrival(&self) -> Option<&Arrival> {
        if let End::Arrives(arrival) = &self.end { Some(arrival) } else { None }
    }

    fn close(self, handed_on: &[usize]) -> Block {
        let exit = match self.end {
            End::Exits(exit) => exit,
            End::Arrives(Arrival { values, span, .. }) => {
                leave(handed_on.iter().map(|&index| Atom::Var(values[index].0.var)).collect(), span)
            }
        };
        Block { statements: self.statements, exit, start: self.start }
    }
}
