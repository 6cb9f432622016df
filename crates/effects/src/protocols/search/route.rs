//! From the rows that lead to a fault, the trace of its object and the conditions of that one run.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use anf::{ClassId, FunctionId};
use diagnostics::Span;
use logic::{OrderedMap, Term, Var};

use super::explore::Explored;
use super::rows::Way;
use super::{Event, Violation};
use crate::protocols::flow::{Call, Chooser, END, Exit, Step};
use crate::protocols::step::{Leg, Rules};
use crate::{Conditions, Source, Symbol};

/// How many faults of one root are reported.
const MOST_VIOLATIONS: usize = 4;
/// The segments of the longest route.
const LONGEST: usize = 100_000;

#[derive(Clone, Default)]
pub struct Route {
    /// Facts and inputs: the runs that meet them go this way.
    pub conditions: Conditions,
    /// The symbols for objects, each with the class that its overrides on the way call for.
    pub classes: OrderedMap<Var, ClassId>,
    /// The scope that the trace starts at; none if it starts with the root.
    pub opened: Option<Span>,
    pub trace: Vec<Event>,
    /// The calls that are under way at the fault, outermost first.
    pub calls: Vec<Span>,
    /// The calls on the way that may run one of several overrides.
    pub dispatches: Vec<Span>,
    /// Whether a test on the way reads a field or a cell, of which nothing is known.
    pub rests_on_memory: bool,
}

/// Those that the drafts `starts` lead to.
pub fn violations(rules: &Rules, explored: &Explored, starts: &[usize]) -> Vec<Violation> {
    // For each draft, the last call on a shortest way into it.
    let mut entered = OrderedMap::<usize, Option<usize>>::default();
    let mut queue: BinaryHeap<_> = starts.iter().map(|&at| Reverse((0_u64, 0, at, None))).collect();
    let mut faults = Vec::new();
    while let Some(Reverse((length, depth, at, call))) = queue.pop() {
        if entered.contains_key(&at) {
            continue;
        }
        entered.insert(at, call);
        let draft = &explored.drafts[at];
        faults.extend(
            draft
                .faults
                .values()
                .map(|(more, fault, way)| (length.saturating_add(*more), at, fault, way)),
        );
        for &call in &draft.calls {
            let waiting = &explored.calls[call];
            let more = draft.nodes[waiting.row]
                .length
                .saturating_add(waiting.runs.leg.effects.len() as u64);
            queue.push(Reverse((
                length.saturating_add(more),
                depth + 1,
                waiting.callee,
                Some(call),
            )));
        }
    }
    faults.sort_by_key(|&(length, _, fault, _)| (length, fault.span));
    let mut sites = logic::OrderedSet::default();
    faults.retain(|(_, _, fault, _)| sites.insert((fault.code(), fault.span)));
    let violation = |(_, at, fault, way): (u64, usize, &crate::protocols::Fault, &Way)| {
        let mut calls: Vec<_> =
            std::iter::successors(entered[&at], |&call| entered[&explored.calls[call].caller])
                .collect();
        calls.reverse();
        let start = calls.first().map_or(at, |&call| explored.calls[call].caller);
        let walker = Walker { rules, explored, route: Route::default(), legs_left: LONGEST };
        Violation {
            fault: fault.clone(),
            function: explored.drafts[at].function,
            duty: explored.drafts[start].nodes[0].row.watch.clone(),
            route: walker.walk(start, &calls, way),
            is_rough: explored.has_dropped_multisets,
        }
    };
    faults.into_iter().take(MOST_VIOLATIONS).map(violation).collect()
}

struct Walker<'a> {
    rules: &'a Rules<'a>,
    explored: &'a Explored<'a>,
    route: Route,
    legs_left: usize,
}

/// One activation.
struct Frame {
    draft: usize,
    values: HashMap<Var, Term>,
}

impl Frame {
    fn read(&self, term: Term) -> Term {
        term.substitute(|var| self.values.get(&var).copied())
    }

    fn bind(&mut self, vars: &[Var], values: Vec<Term>) {
        self.values.extend(vars.iter().copied().zip(values));
    }
}

impl<'a> Walker<'a> {
    /// From the draft `start`, into each of `calls`, and along `last`.
    fn walk(mut self, start: usize, calls: &[usize], last: &Way) -> Option<Route> {
        let (explored, root) = (self.explored, self.explored.drafts[start].function);
        let mut frame = Frame { draft: start, values: HashMap::new() };
        let params = &self.rules.program[root].params;
        frame.bind(params, self.symbols(root, params, Source::Parameter));
        for waiting in calls.iter().map(|&at| &explored.calls[at]) {
            self.up_to(&mut frame, waiting.row)?;
            let call = self.leg(&mut frame, waiting.row, &waiting.runs.leg)??;
            self.route.calls.push(call.span);
            frame = self.enter(&frame, call, waiting.callee);
        }
        self.up_to(&mut frame, last.from)?;
        self.leg(&mut frame, last.from, &last.leg)?;
        Some(self.route)
    }

    /// From the first row of the frame's draft to this one.
    fn up_to(&mut self, frame: &mut Frame, row: usize) -> Option<()> {
        let nodes = &self.explored.drafts[frame.draft].nodes;
        let ways: Vec<_> =
            std::iter::successors(nodes[row].way.as_ref(), |way| nodes[way.from].way.as_ref())
                .collect();
        for way in ways.into_iter().rev() {
            if let Some((call, (callee, end))) =
                self.leg(frame, way.from, &way.leg)?.zip(way.through)
            {
                let mut inner = self.enter(frame, call, callee);
                self.up_to(&mut inner, end)?;
                let results =
                    &self.rules.flow(self.explored.drafts[callee].function).points[END].vars;
                frame
                    .bind(&call.binds, results.iter().map(|&var| inner.read(var.into())).collect());
            }
        }
        Some(())
    }

    fn enter(&mut self, frame: &Frame, call: &Call, draft: usize) -> Frame {
        let (program, callee) =
            (self.rules.program, &self.rules.program[self.explored.drafts[draft].function]);
        let args: Vec<_> = call.args.iter().map(|&arg| frame.read(arg)).collect();
        if let (Some(member), [_, _, ..]) = (callee.member, &call.targets[..]) {
            self.route.dispatches.push(call.span);
            if let Some(class) = args[0].as_var().and_then(|var| self.route.classes.get_mut(&var))
                && member.class.is_a(*class, &program.classes)
            {
                *class = member.class;
            }
        }
        Frame { draft, values: callee.params.iter().copied().zip(args).collect() }
    }

    /// Gives the call that the leg ends at, if it does.
    fn leg(&mut self, frame: &mut Frame, row: usize, leg: &Leg) -> Option<Option<&'a Call>> {
        self.legs_left = self.legs_left.checked_sub(1)?;
        self.note(leg);
        let draft = &self.explored.drafts[frame.draft];
        let flow = self.rules.flow(draft.function);
        let mut segment = flow.points[draft.nodes[row].row.point].segment.as_ref()?;
        let (mut ways, mut steps) = (leg.ways.iter(), 0..leg.steps);
        // What is assumed past an idle test holds only if the run goes that way, which it need not.
        let mut is_taken = true;
        loop {
            for (step, _) in segment.steps.iter().zip(&mut steps) {
                if is_taken || !matches!(step, Step::Assume(_)) {
                    self.step(frame, draft.function, step);
                }
            }
            match &segment.exit {
                Exit::Fork(_, both) if leg.is_idle => {
                    is_taken = false;
                    segment = &both[usize::from(!*ways.next()?)];
                }
                Exit::Fork(test, both) => {
                    let Some(&way) = ways.next() else { return Some(None) };
                    let test = frame.read(*test);
                    let symbols = &self.route.conditions.symbols;
                    self.route.rests_on_memory |= test
                        .vars()
                        .any(|var| matches!(symbols[var.id].source, Source::Memory { .. }));
                    self.fact(if way { test } else { !test });
                    segment = &both[usize::from(!way)];
                }
                Exit::Goto { point, values, .. } => {
                    frame.bind(
                        &flow.points[*point].vars,
                        values.iter().map(|&it| frame.read(it)).collect(),
                    );
                    return Some(None);
                }
                Exit::Call(call) => return Some(Some(call)),
            }
        }
    }

    fn note(&mut self, leg: &Leg) {
        self.route.opened = leg.opened.or(self.route.opened);
        let (clause, promised) =
            leg.promised.map_or((None, 0), |(span, count)| (Some(span), count));
        let events = leg.effects.iter().enumerate().map(|(at, &(effect, span))| Event {
            effect,
            span,
            clause: clause.filter(|_| at + promised >= leg.effects.len()),
        });
        self.route.trace.extend(events);
    }

    fn step(&mut self, frame: &mut Frame, id: FunctionId, step: &Step) {
        match step {
            Step::Assume(claim) => self.fact(frame.read(*claim)),
            Step::Choose(vars, chooser) => {
                let span = self.rules.program[id].span;
                let source = if *chooser == Chooser::Memory {
                    Source::Memory { span }
                } else {
                    Source::Call { callee: id, span }
                };
                let values = self.symbols(id, vars, source);
                if let Chooser::Host | Chooser::Policy = chooser {
                    let (guard, host) =
                        (Term::bool(true), (*chooser == Chooser::Host).then_some(id));
                    self.route.conditions.steps.push(crate::Step::Input {
                        guard,
                        host,
                        values: values.clone(),
                    });
                }
                frame.bind(vars, values);
            }
            Step::Act(..) => {}
        }
    }

    fn fact(&mut self, fact: Term) {
        if fact.as_bool() != Some(true) {
            self.route.conditions.steps.push(crate::Step::Fact(fact));
        }
    }

    fn symbols(&mut self, owner: FunctionId, vars: &[Var], source: Source) -> Vec<Term> {
        let Route { conditions, classes, .. } = &mut self.route;
        let symbol = |&original: &Var| {
            let (local, var) = (
                self.rules.program[owner].local(original),
                Var { id: conditions.symbols.len(), ..original },
            );
            conditions.symbols.push(Symbol { var, name: local.name.clone(), source });
            classes.extend(local.ty.class().map(|class| (var, class)));
            var.into()
        };
        vars.iter().map(symbol).collect()
    }
}
