//! The relevant part of a function as a list of steps, so that a search can resume anywhere.

use std::collections::BTreeMap;

use anf::{Atom, Block, Builtin, Callee, ExitKind, FunctionId, Loop, Program};
use anf::{Statement, StatementKind};
use diagnostics::Span;
use logic::{OrderedSet, Var};

use super::relevance::{Part, Relevance};

pub(super) enum Step<'p> {
    Call {
        binds: &'p [Var],
        callee: &'p Callee,
        args: &'p [Atom],
        span: Span,
    },
    /// Goes on with the next step if the test holds.
    Branch {
        test: Atom,
        otherwise: usize,
    },
    /// `to` is a position in [`Code::labels`].
    Jump {
        vars: &'p [Var],
        values: &'p [Atom],
        to: usize,
    },
    Return(&'p [Atom]),
}

#[derive(Default)]
pub(super) struct Code<'p> {
    pub steps: Vec<Step<'p>>,
    pub labels: Vec<usize>,
    /// The loops, by the steps that their turns start with.
    pub loops: BTreeMap<usize, (&'p Loop, Span)>,
    /// For each step, the relevant variables that it or a later one reads.
    pub needed: Vec<OrderedSet<Var>>,
}

impl<'p> Code<'p> {
    pub fn new(program: &'p Program, relevance: &Relevance, id: FunctionId) -> Self {
        let mut layout = Layout { program, relevance, id, code: Self::default() };
        if let Some(body) = program[id].code().filter(|_| relevance.has(Part::Body(id))) {
            layout.block(body, Target::default(), Target::default());
        }
        let mut code = layout.code;
        code.find_needs(|var| relevance.has(Part::Value(id, var)));
        code
    }

    fn find_needs(&mut self, is_relevant: impl Fn(Var) -> bool) {
        self.needed = vec![OrderedSet::default(); self.steps.len() + 1];
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for (at, step) in self.steps.iter().enumerate().rev() {
                let (next, bound, read) = match step {
                    Step::Call { binds, args, .. } => (vec![at + 1], *binds, *args),
                    Step::Branch { test, otherwise } => {
                        (vec![at + 1, *otherwise], &[][..], std::slice::from_ref(test))
                    }
                    Step::Jump { vars, values, to } => (vec![self.labels[*to]], *vars, *values),
                    Step::Return(values) => (Vec::new(), &[][..], *values),
                };
                let later = next.iter().flat_map(|&next| &self.needed[next]).copied();
                let read = read.iter().filter_map(|atom| atom.term().as_var());
                let mut needed: OrderedSet<_> = (later.filter(|var| !bound.contains(var)))
                    .chain(read.filter(|&var| is_relevant(var)))
                    .collect();
                needed.sort_by_key(|var| var.id);
                is_growing |= needed.len() > self.needed[at].len() && self.loops.contains_key(&at);
                self.needed[at] = needed;
            }
        }
    }
}

/// Where an exit goes, and what it binds.
#[derive(Clone, Copy, Default)]
struct Target<'p> {
    vars: &'p [Var],
    label: usize,
}

struct Layout<'a, 'p> {
    program: &'p Program,
    relevance: &'a Relevance,
    id: FunctionId,
    code: Code<'p>,
}

impl<'p> Layout<'_, 'p> {
    fn target(&mut self, vars: &'p [Var]) -> Target<'p> {
        self.code.labels.push(0);
        Target { vars, label: self.code.labels.len() - 1 }
    }

    fn place(&mut self, target: Target) {
        self.code.labels[target.label] = self.code.steps.len();
    }

    fn jump(&mut self, target: Target<'p>, values: &'p [Atom]) {
        self.code.steps.push(Step::Jump { vars: target.vars, values, to: target.label });
    }

    fn block(&mut self, block: &'p Block, end: Target<'p>, again: Target<'p>) {
        block.statements.iter().for_each(|statement| self.statement(statement));
        match &block.exit.kind {
            ExitKind::Return(values) => self.code.steps.push(Step::Return(values)),
            ExitKind::Leave(values) => self.jump(end, values),
            ExitKind::Continue(values) => self.jump(again, values),
            ExitKind::If { test, then, otherwise } => {
                let at = self.code.steps.len();
                self.code.steps.push(Step::Return(&[]));
                self.block(then, end, again);
                self.code.steps[at] =
                    Step::Branch { test: *test, otherwise: self.code.steps.len() };
                self.block(otherwise, end, again);
            }
        }
    }

    fn statement(&mut self, statement: &'p Statement) {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Call { binds, callee, args } if self.matters(binds, callee) => {
                self.code.steps.push(Step::Call { binds, callee, args, span });
            }
            StatementKind::Join { binds, body } if self.relevance.has(Part::Region(statement)) => {
                let end = self.target(binds);
                self.block(body, end, Target::default());
                self.place(end);
            }
            StatementKind::Loop(repeat) if self.relevance.has(Part::Region(statement)) => {
                let (end, again) = (self.target(&repeat.binds), self.target(&repeat.params));
                self.jump(again, &repeat.inits);
                self.place(again);
                self.code.loops.insert(self.code.steps.len(), (repeat, span));
                self.block(&repeat.body, end, again);
                self.place(end);
            }
            _ => {}
        }
    }

    fn matters(&self, binds: &[Var], callee: &Callee) -> bool {
        let has = |part| self.relevance.has(part);
        match callee {
            Callee::Builtin(
                Builtin::Malloc | Builtin::Free | Builtin::Const | Builtin::EndConst,
            ) => true,
            Callee::Builtin(Builtin::Store) => has(Part::Contents) || has(Part::Guards),
            _ => {
                binds.iter().any(|&var| has(Part::Value(self.id, var)))
                    || self.program.targets(callee).iter().any(|&id| has(Part::Body(id)))
            }
        }
    }
}
