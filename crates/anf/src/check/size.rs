//! Bounds the size of the core form before it is built.

use diagnostics::Span;
use parser::anf::ast::ExprKind;
use parser::limits::CORE_SIZE;

use super::Checker;

impl Checker<'_, '_> {
    /// Notes that the code at `span` lowers to `amount` more steps and variables.
    pub(super) fn grow(&mut self, amount: usize, span: Span) {
        if self.size + amount > CORE_SIZE.most && !self.is_too_large() {
            self.errors.push(CORE_SIZE.exceeded(span));
        }
        self.size += amount;
    }

    /// If so, the rest is not checked.
    pub(super) fn is_too_large(&self) -> bool {
        self.size > CORE_SIZE.most
    }

    /// Each way out of the function ends all the scopes and `const` blocks around it.
    pub(super) fn grow_by_exit(&mut self, span: Span) {
        self.grow(self.endings + self.results.len(), span);
    }
}

/// Without its operands. Most operators are a step and a variable; calls count for themselves.
pub fn of(kind: &ExprKind) -> usize {
    use ExprKind::*;
    match kind {
        Literal(_) | Name(_) | Tuple(_) | Call(..) | Method(_) => 0,
        Array(parts) => 2 * parts.len(),
        Connect(_, parts) => 4 * parts.len(),
        Compare(comparisons, _) => 6 * comparisons.len() - 4,
        Multiset(entries) => 4 * entries.len(),
        _ => 2,
    }
}

/// What it takes to end a scope or a `const` block that was started with this many arguments.
pub fn ending(arguments: usize) -> usize {
    2 + arguments
}

/// Later passes visit each override at each call, which is far cheaper than a step.
pub fn dispatch(overrides: usize) -> usize {
    overrides / 32
}

/// What it takes to hand on a variable, each copy of which holds its name.
pub fn variable(name: &str) -> usize {
    1 + name.len() / 256
}
