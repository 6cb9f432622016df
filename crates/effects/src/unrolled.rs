//! Calls and loops gone through a bounded number of times: the conditions of real runs.
//! They serve to find faults, and prove nothing.

use anf::{Clause, FunctionId, Loop, Program};
use diagnostics::Span;

use crate::path::Path;
use crate::walk::{Exits, Frame, Strategy, Walker};
use crate::{Conditions, Moment};

/// How many calls and turns to go through in all. Runs that need more are left out.
const MOST_VISITS: usize = 600;

struct Unrolled {
    depth: usize,
    open_calls: Vec<(FunctionId, logic::Term)>,
    visits: usize,
}

/// The runs of `entry` in which no loop or recursion goes round more than `depth` times by choice.
/// Turns that every run takes, as in `for i in 0..30`, are not counted.
pub fn unrolled(program: &Program, entry: FunctionId, depth: usize) -> Conditions {
    Walker::check(program, entry, true, Unrolled { depth, open_calls: Vec::new(), visits: 0 })
}

impl Strategy for Unrolled {
    /// A run checks only these.
    fn heeds(clause: &Clause) -> bool {
        clause.is_written()
    }

    fn call(walker: &mut Walker<Self>, callee: FunctionId, call: Path, _: Span) -> Path {
        let open = &walker.strategy.open_calls;
        let by_choice =
            open.iter().filter(|(id, guard)| *id == callee && *guard != call.guard).count();
        if !may_go_on(walker, by_choice) {
            return Path::dead();
        }
        walker.strategy.open_calls.push((callee, call.guard));
        let returned = walker.body(&mut walker.frame(callee, &call.values), call.guard);
        walker.strategy.open_calls.pop();
        returned
    }

    fn repeat(
        walker: &mut Walker<Self>,
        frame: &mut Frame,
        repeat: &Loop,
        entry: Path,
        _: Span,
    ) -> Path {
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
