//! Calls by their contracts and loops by their invariants: the conditions that prove safety.

use std::collections::BTreeSet;

use anf::{Clause, FunctionId, Loop, Program};
use diagnostics::Span;

use crate::path::Path;
use crate::walk::{Exits, Frame, Strategy, Walker};
use crate::{Conditions, Moment, Source};

struct Modular<'a> {
    transparent: &'a BTreeSet<FunctionId>,
}

pub(crate) fn conditions(
    program: &Program,
    transparent: &BTreeSet<FunctionId>,
    id: FunctionId,
    is_outermost: bool,
) -> Conditions {
    Walker::check(program, id, is_outermost, Modular { transparent })
}

impl Strategy for Modular<'_> {
    fn heeds(_: &Clause) -> bool {
        true
    }

    fn call(walker: &mut Walker<Self>, callee: FunctionId, call: Path, span: Span) -> Path {
        if walker.strategy.transparent.contains(&callee) {
            walker.body(&mut walker.frame(callee, &call.values), call.guard)
        } else {
            walker.by_contract(callee, call, span)
        }
    }

    /// The invariants hold on entry, and any turn that starts with them ends with them.
    fn repeat(
        walker: &mut Walker<Self>,
        frame: &mut Frame,
        repeat: &Loop,
        entry: Path,
        span: Span,
    ) -> Path {
        walker.start_turn(frame, repeat, &entry, Moment::LoopEntry);
        let source = Source::Loop { span, written: repeat.has_written_invariant() };
        frame.bind(&repeat.params, &walker.symbols(frame.function, &repeat.params, source));
        walker.assume(frame, &repeat.invariants, entry.guard);

        let mut exits = Exits::default();
        walker.block(frame, &repeat.body, entry.guard, &mut exits);
        for turn in &exits.continues {
            walker.start_turn(frame, repeat, turn, Moment::NextTurn);
        }
        Path::merge(exits.leaves)
    }
}
