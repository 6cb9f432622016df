//! Calls by their contracts and loops by their invariants: the conditions that prove safety.

use anf::{Clause, FunctionId, Loop};
use diagnostics::Span;

use crate::path::Path;
use crate::walk::{Duty, Exits, Frame, Strategy, Walker};
use crate::{Annotated, Conditions, Moment, Source, heap};

struct Modular<'a>(&'a Annotated);

pub(crate) fn conditions(annotated: &Annotated, id: FunctionId, duty: Duty) -> Conditions {
    Walker::check(annotated.program(), id, duty, Modular(annotated))
}

impl Strategy for Modular<'_> {
    fn trusts_bounds(&self) -> bool {
        true
    }

    fn heeds(&self, _: &Clause) -> bool {
        true
    }

    fn call(
        walker: &mut Walker<Self>,
        frame: &Frame,
        callee: FunctionId,
        call: Path,
        span: Span,
    ) -> Path {
        let annotated = walker.strategy.0;
        if annotated.transparent().contains(&callee) {
            walker.inline(frame, callee, call, span)
        } else {
            walker.call_by_clauses(annotated, frame, callee, call, span)
        }
    }

    fn repeat(
        walker: &mut Walker<Self>,
        frame: &mut Frame,
        repeat: &Loop,
        entry: Path,
        span: Span,
    ) -> Path {
        walker.repeat_by_clauses(walker.strategy.0, frame, repeat, entry, span)
    }
}

impl<S: Strategy> Walker<'_, S> {
    pub(crate) fn call_by_clauses(
        &mut self,
        annotated: &Annotated,
        frame: &Frame,
        callee: FunctionId,
        call: Path,
        span: Span,
    ) -> Path {
        let inner = self.frame(callee, &call.values);
        self.peak_by_clauses(frame, &inner, call.guard, span);
        let written = annotated.writes().of_call(callee, &call.values);
        self.memory.forget(call.guard, written, Source::Cells { callee, span, written: false });
        self.by_contract(inner, call.guard, span)
    }

    /// The invariants hold on entry, and any turn that starts with them ends with them.
    pub(crate) fn repeat_by_clauses(
        &mut self,
        annotated: &Annotated,
        frame: &mut Frame,
        repeat: &Loop,
        entry: Path,
        span: Span,
    ) -> Path {
        self.start_turn(frame, repeat, &entry, Moment::LoopEntry);
        let (function, inferred) =
            (&self.program[frame.function], Source::Loop { span, written: false });
        let source = Source::Loop { span, written: repeat.has_written_invariant() };
        frame.bind(&repeat.params, &self.symbols(frame.function, &repeat.params, source));
        if let Some(&live) = repeat.params.last().filter(|&&last| heap::is_count(function, last))
            && !heap::settle_live(function, &repeat.invariants)
        {
            self.explain(frame.value(live), inferred);
        }
        let written = annotated.writes().of_loop(self.program, repeat);
        let written = written.map(|cells| cells.iter().map(|&var| frame.value(var)).collect());
        self.memory.forget(entry.guard, written, inferred);
        self.assume(frame, &repeat.invariants, entry.guard);

        // What cells hold is read from the changes so far, of which each turn makes only its own.
        let mut exits = Exits::default();
        self.block(frame, &repeat.body, entry.guard, &mut exits);
        for turn in &exits.continues {
            self.start_turn(frame, repeat, turn, Moment::NextTurn);
        }
        Path::merge(exits.leaves)
    }
}
