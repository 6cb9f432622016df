//! Calls and loops gone through a bounded number of times: the conditions of real runs.
//! They serve to find faults, and prove nothing.

use anf::{Clause, FunctionId, Loop, Program};
use diagnostics::Span;

use crate::path::Path;
use crate::walk::{Duty, Exits, Frame, Strategy, Walker};
use crate::{Annotated, Conditions, Moment};

/// How many calls and turns to go through in all. Runs that need more are left out.
const MOST_VISITS: usize = 600;

/// Which loops not to go through.
type Summarised<'a> = &'a dyn Fn(FunctionId, &Loop) -> bool;

struct Unrolled<'a> {
    /// If there is one, its clauses stand for the calls that have written ones, and for some loops.
    words: Option<(&'a Annotated, Summarised<'a>)>,
    depth: usize,
    open_calls: Vec<(FunctionId, logic::Term)>,
    visits: usize,
}

/// The runs of `entry` in which no loop or recursion goes round more than `depth` times by choice.
/// Turns that every run takes, as in `for i in 0..30`, are not counted.
pub fn unrolled(program: &Program, entry: FunctionId, depth: usize) -> Conditions {
    let strategy = Unrolled { words: None, depth, open_calls: Vec::new(), visits: 0 };
    Walker::check(program, entry, Duty::Outermost, strategy)
}

/// The same, with written contracts and `heap` clauses taken at their word, and so the invariants
/// of the loops that are `summarised`.
pub fn unrolled_up_to_clauses(
    annotated: &Annotated,
    entry: FunctionId,
    depth: usize,
    summarised: Summarised,
) -> Conditions {
    let words = Some((annotated, summarised));
    let strategy = Unrolled { words, depth, open_calls: Vec::new(), visits: 0 };
    Walker::check(annotated.program(), entry, Duty::Outermost, strategy)
}

impl Strategy for Unrolled<'_> {
    fn trusts_bounds(&self) -> bool {
        self.words.is_some()
    }

    /// A run checks only the written ones.
    fn heeds(&self, clause: &Clause) -> bool {
        clause.is_written() || self.words.is_some()
    }

    fn call(
        walker: &mut Walker<Self>,
        frame: &Frame,
        callee: FunctionId,
        call: Path,
        span: Span,
    ) -> Path {
        if let Some((annotated, _)) = walker.strategy.words
            && walker.program[callee].has_written_contract()
        {
            return walker.call_by_clauses(annotated, frame, callee, call, span);
        }
        let open = &walker.strategy.open_calls;
        let by_choice =
            open.iter().filter(|(id, guard)| *id == callee && *guard != call.guard).count();
        if !may_go_on(walker, by_choice) {
            return Path::dead();
        }
        walker.strategy.open_calls.push((callee, call.guard));
        let returned = walker.inline(frame, callee, call, span);
        walker.strategy.open_calls.pop();
        returned
    }

    fn repeat(
        walker: &mut Walker<Self>,
        frame: &mut Frame,
        repeat: &Loop,
        entry: Path,
        span: Span,
    ) -> Path {
        if let Some((annotated, summarised)) = walker.strategy.words
            && summarised(frame.function, repeat)
        {
            return walker.repeat_by_clauses(annotated, frame, repeat, entry, span);
        }
        let (mut turn, mut moment, mut by_choice) = (entry, Moment::LoopEntry, 0);
        let mut exits = Exits::default();
        while !turn.is_dead() {
            walker.start_turn(frame, repeat, &turn, moment);
            if !may_go_on(walker, by_choice) {
                break;
            }
            walker.block(frame, &repeat.body, turn.guard, &mut exits);
            let next = Path::merge(std::mem::take(&mut exits.continues));
            by_choice += usize::from(next.guard != turn.guard);
            (turn, moment) = (next, Moment::NextTurn);
        }
        Path::merge(exits.leaves)
    }
}

fn may_go_on(walker: &mut Walker<Unrolled>, by_choice: usize) -> bool {
    walker.strategy.visits += 1;
    by_choice <= walker.strategy.depth && walker.strategy.visits <= MOST_VISITS
}
