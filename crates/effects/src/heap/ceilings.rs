//! `heap` clauses: `live` is highest at the start, after a `malloc`, or somewhere in a callee.

use anf::{Clause, FunctionId};
use diagnostics::{Code, Span};
use logic::{Sort, Term, Var};

use crate::path::Path;
use crate::walk::{Frame, Strategy, Walker};
use crate::{Moment, Obligation, Source};

/// Stands for `live` in a clause that is otherwise in terms of the symbols.
const LIVE: Var = Var { id: usize::MAX / 4, sort: Sort::Int };

/// Counts here are since the start of the outermost function.
#[derive(Clone)]
pub(crate) struct Ceilings {
    in_force: Vec<Ceiling>,
    /// The count when the function at hand was called.
    floor: Term,
    /// The count at the latest mark.
    now: Term,
}

#[derive(Clone)]
struct Ceiling {
    owner: FunctionId,
    clause: Clause,
    /// Over [`LIVE`], which counts from `floor`.
    formula: Term,
    floor: Term,
}

impl Default for Ceilings {
    fn default() -> Self {
        Self { in_force: Vec::new(), floor: Term::int(0), now: Term::int(0) }
    }
}

impl Ceilings {
    pub fn mark(&mut self, live: Term) {
        self.now = self.floor.plus(live);
    }
}

fn at(formula: Term, live: Term) -> Term {
    formula.substitute(|var| (var == LIVE).then_some(live))
}

impl<S: Strategy> Walker<'_, S> {
    /// Those `heap` clauses of the frame's function that are `wanted`.
    fn ceilings_of(
        &mut self,
        frame: &Frame,
        guard: Term,
        wanted: fn(&Clause) -> bool,
    ) -> Vec<Ceiling> {
        let function = &self.program[frame.function];
        let heeded = function.heap.iter().filter(|it| self.strategy.heeds(it) && wanted(it));
        let heeded: Vec<_> = heeded.collect();
        let ceiling = |clause: &Clause| {
            let value =
                |var| if Some(var) == function.live { LIVE.into() } else { frame.value(var) };
            let read = clause.formula.substitute(|var| Some(value(var)));
            let read = self.with_contents(frame, read, guard);
            let formula =
                if read.sort() == Sort::Int { Term::from(LIVE).at_most(read) } else { read };
            Ceiling {
                owner: frame.function,
                clause: clause.clone(),
                formula,
                floor: self.ceilings.now,
            }
        };
        heeded.into_iter().map(ceiling).collect()
    }

    /// From the start of the frame's function on, its `heap` clauses must hold.
    pub(crate) fn raise(&mut self, frame: &Frame, guard: Term) {
        let own = self.ceilings_of(frame, guard, |_| true);
        for ceiling in &own {
            self.stay_below(
                ceiling,
                frame,
                guard,
                at(ceiling.formula, Term::int(0)),
                ceiling.clause.span,
            );
        }
        self.ceilings.in_force.extend(own);
    }

    /// Where `given` holds, the count comes to `more` than at the mark.
    pub(crate) fn reach(
        &mut self,
        frame: &Frame,
        more: Term,
        given: Term,
        guard: Term,
        span: Span,
    ) {
        let count = self.ceilings.now.plus(more);
        for ceiling in self.ceilings.in_force.clone() {
            let claim = given.implies(at(ceiling.formula, count.minus(ceiling.floor)));
            self.stay_below(&ceiling, frame, guard, claim, span);
        }
    }

    fn stay_below(
        &mut self,
        ceiling: &Ceiling,
        frame: &Frame,
        guard: Term,
        claim: Term,
        span: Span,
    ) {
        self.oblige(Obligation {
            guard,
            claim,
            code: Code::HeapBound,
            span,
            clause: Some((ceiling.owner, ceiling.clause.clone())),
            moment: Moment::Here,
            function: frame.function,
            // Or the clause would be taken for a limit on what the arguments and the hosts can be.
            assumed: false,
        });
    }

    /// While the callee of the frame runs, only its `heap` clauses are known of the count.
    pub(crate) fn peak_by_clauses(
        &mut self,
        caller: &Frame,
        callee: &Frame,
        guard: Term,
        span: Span,
    ) {
        let function = &self.program[callee.function];
        if function.live.is_none() || self.ceilings.in_force.is_empty() {
            return;
        }
        let written = function.has_written_bound();
        let source = Source::Cells { callee: callee.function, span, written };
        let peak = self.symbol(Some("the highest `live`".into()), Sort::Int, source);
        let known =
            self.ceilings_of(callee, guard, if written { Clause::is_written } else { |_| true });
        let given = Term::all(known.iter().map(|ceiling| at(ceiling.formula, peak)));
        self.reach(caller, peak, given, guard, span);
    }

    /// The return is one of the moments that a written `heap` clause speaks of.
    pub(crate) fn net_by_clauses(&mut self, callee: &Frame, net: Term, guard: Term) {
        for ceiling in self.ceilings_of(callee, guard, Clause::is_written) {
            self.fact(guard.implies(at(ceiling.formula, net)));
        }
    }

    /// Goes through the body of a callee, as part of the caller's.
    pub(crate) fn inline(
        &mut self,
        caller: &Frame,
        callee: FunctionId,
        call: Path,
        span: Span,
    ) -> Path {
        let (mut frame, outer) = (self.frame(callee, &call.values), self.ceilings.clone());
        if self.program[callee].has_written_bound() {
            if self.strategy.trusts_bounds() {
                self.peak_by_clauses(caller, &frame, call.guard, span);
                self.ceilings.in_force.clear();
            } else {
                self.raise(&frame, call.guard);
            }
        }
        self.ceilings.floor = self.ceilings.now;
        let returned = self.body(&mut frame, call.guard);
        self.ceilings = outer;
        returned
    }
}
