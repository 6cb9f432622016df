//! Checks that on every path each manager is used exactly once.

use std::collections::BTreeSet;

use diagnostics::{Code, Diagnostic, Span};
use logic::Var;
use parser::limits::{ERRORS, HELD_MANAGERS};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Atom, Block, ExitKind, Function, Statement, StatementKind, Type};

/// The managers that a path holds, by [`Var::id`].
type Held = BTreeSet<usize>;

/// `work` counts towards [`HELD_MANAGERS`], over all the functions of a program.
pub fn check(function: &Function, work: &mut usize) -> Vec<Diagnostic> {
    let mut checker = Checker {
        function,
        work,
        moved_at: FxHashMap::default(),
        reported: FxHashSet::default(),
        errors: Vec::new(),
    };
    if let Some(block) = function.code() {
        let mut held = Held::new();
        checker.bind(&mut held, &function.params);
        checker.block(block, held, &mut Frame::default());
    }
    checker.errors
}

/// The innermost join or loop.
#[derive(Default)]
struct Frame {
    /// What was held as its body started, apart from a loop's own variables.
    outer: Held,
    /// What the first path to leave it still held, and where that path ended.
    left: Option<(Held, Span)>,
}

struct Checker<'a> {
    function: &'a Function,
    work: &'a mut usize,
    /// Where each manager was last seen to move.
    moved_at: FxHashMap<usize, Span>,
    /// One fault of a manager causes others, so each is reported once.
    reported: FxHashSet<usize>,
    errors: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn block(&mut self, block: &Block, mut held: Held, frame: &mut Frame) {
        if !self.can_afford(held.len().max(frame.outer.len()), block.exit.span) {
            return;
        }
        for statement in &block.statements {
            // No path leads past a join or loop that nothing leaves.
            let Some(after) = self.statement(statement, held) else { return };
            held = after;
        }
        let span = block.exit.span;
        match &block.exit.kind {
            ExitKind::If { then, otherwise, .. } => {
                self.block(then, held.clone(), frame);
                self.block(otherwise, held, frame);
            }
            ExitKind::Return(values) => {
                self.take(&mut held, values, span, USED_AGAIN);
                held.iter().for_each(|&id| self.dropped(id, span, "the function returns here"));
            }
            ExitKind::Continue(values) => {
                self.take(&mut held, values, span, "is moved, but the loop's next turn needs it");
                held.difference(&frame.outer).for_each(|&id| self.dropped(id, span, "a turn ends"));
                frame.outer.difference(&held).for_each(|&id| self.moved_in_loop(id, span));
            }
            ExitKind::Leave(values) => {
                self.take(&mut held, values, span, "is moved on this path, but kept on another");
                held.difference(&frame.outer)
                    .for_each(|&id| self.dropped(id, span, "its block ends"));
                held.retain(|id| frame.outer.contains(id));
                let (first, first_span) = frame.left.get_or_insert_with(|| (held.clone(), span));
                first.difference(&held).for_each(|&id| self.moved_on_one_path(id, *first_span));
                held.difference(first).for_each(|&id| self.moved_on_one_path(id, span));
            }
        }
    }

    fn statement(&mut self, statement: &Statement, mut held: Held) -> Option<Held> {
        let binds = match &statement.kind {
            StatementKind::Call { binds, args, .. } => {
                self.take(&mut held, args, statement.span, USED_AGAIN);
                binds
            }
            StatementKind::Join { binds, body } => {
                held = self.frame(body, held, &[])?;
                binds
            }
            StatementKind::Loop(whole) => {
                self.take(&mut held, &whole.inits, statement.span, USED_AGAIN);
                held = self.frame(&whole.body, held, &whole.params)?;
                &whole.binds
            }
            StatementKind::Assert(_) => return Some(held),
        };
        self.bind(&mut held, binds);
        Some(held)
    }

    /// What is held after a join or loop with this `body`, if anything leaves it.
    fn frame(&mut self, body: &Block, mut held: Held, params: &[Var]) -> Option<Held> {
        let mut frame = Frame { outer: held.clone(), left: None };
        self.bind(&mut held, params);
        self.block(body, held, &mut frame);
        frame.left.map(|(held, _)| held)
    }

    /// Reports the limit where it is first passed.
    fn can_afford(&mut self, managers: usize, span: Span) -> bool {
        if *self.work > HELD_MANAGERS.most {
            return false;
        }
        *self.work += managers;
        let within = HELD_MANAGERS.check(*self.work, span);
        within.map_err(|error| self.errors.push(error.in_item(&self.function.name))).is_ok()
    }

    fn is_manager(&self, var: Var) -> bool {
        self.function.local(var).ty == Type::Manager
    }

    fn bind(&self, held: &mut Held, vars: &[Var]) {
        held.extend(vars.iter().filter(|&&var| self.is_manager(var)).map(|var| var.id));
    }

    /// Moves the managers among `atoms`. `fault` is said of one that is gone already.
    fn take(&mut self, held: &mut Held, atoms: &[Atom], span: Span, fault: &str) {
        for atom in atoms {
            let &Atom::Var(var) = atom else { continue };
            if held.remove(&var.id) {
                self.moved_at.insert(var.id, span);
            } else if self.is_manager(var) {
                let moved = self.moved_at.get(&var.id).copied().unwrap_or(span);
                let label = if moved == span { "used twice here" } else { "moved here" };
                let hint = "a manager is used once: go on with the one that the call returns";
                self.report(var.id, span, fault, (moved, label), hint);
            }
        }
    }

    fn dropped(&mut self, id: usize, end: Span, event: &str) {
        if !self.is_news(id) {
            return;
        }
        let label = format!("{event}, and it is still unused");
        let hint =
            "pass it on, return it or `consume` it, on every path and before its name is reused";
        self.report(id, self.function.locals[id].span, "is dropped", (end, &label), hint);
    }

    fn moved_in_loop(&mut self, id: usize, head: Span) {
        let moved = self.moved_at.get(&id).copied().unwrap_or(head);
        let hint = "keep it in a `var`, and assign that again in each turn";
        self.report(id, moved, "is moved inside a loop", (head, "the next turn lacks it"), hint);
    }

    fn moved_on_one_path(&mut self, id: usize, kept: Span) {
        let moved = self.moved_at.get(&id).copied().unwrap_or(kept);
        let hint = "use it on both paths or on neither; overwriting it is no use";
        let fault = "is used on one path, but not on another";
        self.report(id, moved, fault, (kept, "this path does not use it"), hint);
    }

    fn is_news(&self, id: usize) -> bool {
        self.errors.len() < ERRORS && !self.reported.contains(&id)
    }

    fn report(&mut self, id: usize, span: Span, fault: &str, label: (Span, &str), hint: &str) {
        if self.is_news(id) {
            self.reported.insert(id);
            let subject = match &self.function.locals[id].name {
                Some(name) => format!("the manager `{name}`"),
                None => "this manager".into(),
            };
            let error = Diagnostic::new(Code::Linearity, span, format!("{subject} {fault}"));
            self.errors.push(error.label(label.0, label.1).hint(hint).in_item(&self.function.name));
        }
    }
}

const USED_AGAIN: &str = "is used after it was moved";
