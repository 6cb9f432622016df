//! The rules: what a segment and a call do to the object that is watched.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;

use anf::{Effect, Emits, Escape, FunctionId, Keys, Origin, Program, ProtocolId, States};
use diagnostics::{Code, Span};
use logic::{Term, Var};

use super::facts::given;
use super::flow::{Act, Call, END, Exit, Flow, Object, Segment, Step};
use super::{Facts, Meter, Row, Watch};
use crate::Annotated;

#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub breach: Breach,
    pub key: Var,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Breach {
    /// An effect, or else a call that `emits`, on an object that is in no scope.
    NoScope(Option<Effect>),
    Nested,
    /// In these states the protocol does not allow the last effect of the trace.
    Refused(ProtocolId, States),
    /// In these states the protocol does not allow the end.
    Unfinished(ProtocolId, States),
    /// The callee's `emits` and the protocol are too large to compare.
    TooLarge,
}

impl Fault {
    pub fn code(&self) -> Code {
        match self.breach {
            Breach::NoScope(_) => Code::NoScope,
            Breach::Nested => Code::NestedScope,
            Breach::Refused(..) | Breach::Unfinished(..) => Code::Protocol,
            Breach::TooLarge => Code::Limit,
        }
    }
}

/// Some of the runs from a point, part of the way to the next.
#[derive(Clone)]
pub struct Runs {
    pub watch: Watch,
    pub facts: Facts,
    pub leg: Leg,
}

impl Runs {
    /// A copy, unless the meter is spent.
    fn copy(&self, meter: &Meter) -> Option<Self> {
        meter
            .build(1 + self.facts.len() + self.leg.effects.len() / 8 + self.leg.ways.len() / 64)?;
        Some(self.clone())
    }
}

/// How they got there. Only the search looks at this.
#[derive(Clone, Default)]
pub struct Leg {
    /// The outcome of each test.
    pub ways: Vec<bool>,
    /// Whether any other outcomes would have done as well.
    pub is_idle: bool,
    /// How many steps they took.
    pub steps: usize,
    /// The scope that the watch started at, if it did on the way.
    pub opened: Option<Span>,
    /// The effects on the watched object.
    pub effects: Vec<(Effect, Span)>,
    /// The `emits` clause that the last so many of those come from.
    pub promised: Option<(Span, usize)>,
}

/// Where runs get to.
pub enum Arrival<'f> {
    Point {
        point: usize,
        values: Vec<(Var, Term)>,
    },
    /// They enter `target` under `watch`, which is in its terms.
    Call {
        call: &'f Call,
        target: FunctionId,
        watch: Watch,
        then: Then,
    },
    Fault(Fault),
}

/// What becomes of the caller's watch after a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Then {
    Stays,
    /// It takes the states that the callee ends with.
    Follows,
    /// Other runs see to what comes after.
    Ends,
}

type Words = Result<Vec<(States, Vec<Effect>)>, Escape>;

pub struct Rules<'a> {
    pub annotated: &'a Annotated,
    pub program: &'a Program,
    pub keys: Keys,
    pub meter: &'a Meter,
    flows: Vec<OnceCell<Flow>>,
    followed: RefCell<HashMap<(ProtocolId, States, ProtocolId), Words>>,
}

impl<'a> Rules<'a> {
    pub fn new(annotated: &'a Annotated, meter: &'a Meter) -> Self {
        let program = annotated.program();
        let flows = program.functions.iter().map(|_| OnceCell::new()).collect();
        let keys = Keys::new(program, annotated.calls());
        Self { annotated, program, keys, meter, flows, followed: RefCell::default() }
    }

    pub fn flow(&self, id: FunctionId) -> &Flow {
        self.flows[id.0].get_or_init(|| Flow::new(self.program, &self.keys, id))
    }

    /// The watches under which `id` must be safe for all arguments that meet its `requires`.
    pub fn duties(&self, id: FunctionId) -> Vec<Watch> {
        let (program, function) = (self.program, &self.program[id]);
        if function.code().is_none() || (program.protocols.is_empty() && program.effects.is_empty())
        {
            return Vec::new();
        }
        let of_parameter = |(at, &key): (usize, &Var)| match function.emits_on(at) {
            _ if !function.takes_keys() || !self.keys.of_parameter(id, at).is_key() => None,
            Some(&Emits { protocol, .. }) => {
                let states = program.automaton(protocol).start();
                Some(Watch::Open { key, protocol, states, is_promise: true })
            }
            None => self.annotated.calls().is_entry(id).then_some(Watch::Closed(key)),
        };
        let locals = self.annotated.answers_for_all(id).then_some(Watch::Locals);
        locals
            .into_iter()
            .chain(function.params.iter().enumerate().filter_map(of_parameter))
            .collect()
    }

    /// Everywhere that the runs of a `row` of function `id` get to next.
    pub fn advance(&self, id: FunctionId, row: &Row) -> Vec<(Runs, Arrival<'_>)> {
        let runs = Runs { watch: row.watch.clone(), facts: row.facts.clone(), leg: Leg::default() };
        let mut mover = Mover { rules: self, id, arrivals: Vec::new() };
        if let Some(segment) = &self.flow(id).points[row.point].segment {
            mover.segment(&segment.steps, &segment.exit, runs);
        }
        mover.arrivals
    }

    /// The parameters of `target` with their values at `call`.
    pub fn arguments(&self, call: &Call, target: FunctionId) -> Vec<(Var, Term)> {
        self.program[target].params.iter().copied().zip(call.args.iter().copied()).collect()
    }

    /// The caller's watch and facts after a call that goes from the row `start` to the row `end`.
    pub fn resume(
        &self,
        runs: &Runs,
        (call, target, then): (&Call, FunctionId, Then),
        start: &Row,
        end: &Row,
    ) -> Option<(Watch, Facts)> {
        let meter = self.meter;
        meter.look(end.watch.weight())?;
        if then == Then::Ends || !end.watch.is_like(&start.watch) {
            return None;
        }
        let facts = [&runs.facts, &start.facts, &end.facts].map(Facts::len);
        meter.build(call.args.len() + call.binds.len() + facts.iter().sum::<usize>())?;
        let mut values = self.arguments(call, target);
        let mut facts =
            runs.facts.clone().assuming(given(start.facts.formula(), &values, meter), meter)?;
        facts.forget(&call.binds, meter);
        let results = self.program[target].results.iter().zip(&call.binds);
        values.extend(results.map(|(&result, &bind)| (result, Term::from(bind))));
        let facts = facts.assuming(given(end.facts.formula(), &values, meter), meter)?;
        match end.watch.states().filter(|_| then == Then::Follows) {
            Some(states) => Some((runs.watch.with(states.clone()), facts)),
            None => Some((runs.watch.clone(), facts)),
        }
    }

    /// Where `effect` leads from `states` of `protocol`.
    fn after(&self, protocol: ProtocolId, states: &States, effect: Effect) -> Option<States> {
        let mut visits = 0;
        let after = self.program.automaton(protocol).after_counting(states, effect, &mut visits);
        self.meter.look(4 * visits);
        after
    }

    /// Where the words of `words` lead from `states` of `protocol`.
    fn follow(&self, protocol: ProtocolId, states: &States, words: ProtocolId) -> Words {
        let follow = || {
            let [own, words] = [protocol, words].map(|id| self.program.automaton(id));
            let mut visits = 0;
            let ends = own.follow_counting(states, words, &mut visits);
            self.meter.look(visits);
            ends
        };
        let mut followed = self.followed.borrow_mut();
        let ends = followed.entry((protocol, states.clone(), words)).or_insert_with(follow);
        let effects = match ends {
            Ok(ends) => ends.iter().map(|(_, word)| 1 + word.len()).sum(),
            Err(Escape::Refused(word, _)) => word.len(),
            Err(Escape::TooLarge) => 0,
        };
        self.meter.look(states.as_slice().len() + 8 * effects);
        ends.clone()
    }
}

struct Mover<'r> {
    rules: &'r Rules<'r>,
    id: FunctionId,
    arrivals: Vec<(Runs, Arrival<'r>)>,
}

impl<'r> Mover<'r> {
    /// Gives none, since the runs go no further than this takes them.
    fn segment(&mut self, steps: &'r [Step], exit: &'r Exit, mut runs: Runs) -> Option<()> {
        let meter = self.rules.meter;
        for (at, step) in steps.iter().enumerate() {
            meter.build(1)?;
            runs.leg.steps += 1;
            match *step {
                Step::Assume(claim) => runs.facts = runs.facts.assuming(claim, meter)?,
                Step::Choose(ref vars, _) => runs.facts.forget(vars, meter),
                Step::Act(act, object, span) => {
                    runs = self.act(act, object, span, runs)?;
                    if let (Act::Open(protocol), Watch::Locals) = (act, &runs.watch) {
                        let states = self.rules.program.automaton(protocol).start();
                        let watch =
                            Watch::Open { key: object.key, protocol, states, is_promise: false };
                        let mut inside = Runs { watch, ..runs.copy(meter)? };
                        inside.leg.opened = Some(span);
                        self.segment(&steps[at + 1..], exit, inside);
                    }
                }
            }
        }
        match exit {
            Exit::Fork(test, ways) => {
                self.way(*test, true, &ways[0], runs.copy(meter)?);
                self.way(!*test, false, &ways[1], runs);
            }
            Exit::Goto { point: END, span, .. }
                if matches!(runs.watch, Watch::Open { is_promise: true, .. }) =>
            {
                self.finish(*span, runs);
            }
            Exit::Goto { point, values, .. } => {
                meter.build(1 + values.len())?;
                let vars = self.rules.flow(self.id).points[*point].vars.iter().copied();
                let values = vars.zip(values.iter().copied()).collect();
                self.arrivals.push((runs, Arrival::Point { point: *point, values }));
            }
            Exit::Call(call) => {
                for &id in &call.targets {
                    self.call(call, id, runs.copy(meter)?);
                }
            }
        }
        None
    }

    fn way(&mut self, claim: Term, way: bool, segment: &'r Segment, mut runs: Runs) -> Option<()> {
        runs.facts = runs.facts.assuming(claim, self.rules.meter)?;
        runs.leg.ways.push(way);
        self.segment(&segment.steps, &segment.exit, runs)
    }

    fn fault(&mut self, breach: Breach, key: Var, span: Span, runs: Runs) -> Option<Runs> {
        self.arrivals.push((runs, Arrival::Fault(Fault { breach, key, span })));
        None
    }

    /// Whether `watch` knows that `object` is in no scope.
    fn is_closed(&self, watch: &Watch, object: Object) -> bool {
        let params = &self.rules.program[self.id].params;
        self.rules.meter.look(params.len());
        let is_local = || !params.contains(&object.key);
        !object.is_inside
            && (*watch == Watch::Closed(object.key) || (*watch == Watch::Locals && is_local()))
    }

    /// The runs after `act`, if they are still watched.
    fn act(&mut self, act: Act, object: Object, span: Span, mut runs: Runs) -> Option<Runs> {
        let breach = match (act, &runs.watch) {
            (Act::Effect(effect), watch) if self.is_closed(watch, object) => {
                Breach::NoScope(Some(effect))
            }
            (Act::Enter | Act::Open(_), Watch::Locals) if object.is_inside => Breach::Nested,
            (_, Watch::Open { key, protocol, states, .. }) if *key == object.key => match act {
                Act::Enter | Act::Open(_) => Breach::Nested,
                Act::Close => return self.finish(span, runs),
                Act::Effect(effect) => {
                    runs.leg.effects.push((effect, span));
                    match self.rules.after(*protocol, states, effect) {
                        Some(after) => return Some(Runs { watch: runs.watch.with(after), ..runs }),
                        None => Breach::Refused(*protocol, states.clone()),
                    }
                }
            },
            _ => return Some(runs),
        };
        self.fault(breach, object.key, span, runs)
    }

    /// The watched word ends here, and with it the watch.
    fn finish(&mut self, span: Span, runs: Runs) -> Option<Runs> {
        match &runs.watch {
            Watch::Open { key, protocol, states, .. } if !states.is_accepting() => {
                self.fault(Breach::Unfinished(*protocol, states.clone()), *key, span, runs.clone())
            }
            _ => None,
        }
    }

    fn call(&mut self, call: &'r Call, target: FunctionId, runs: Runs) {
        let Rules { program, keys, annotated, meter, .. } = self.rules;
        meter.build(call.objects.len());
        let enter = |watch, then| Arrival::Call { call, target, watch, then };
        let is_keyed = |at| program[target].takes_keys() && keys.of_parameter(target, at).is_key();
        let keyed = call.objects.iter().enumerate().filter(|&(at, _)| is_keyed(at));
        for (at, object) in keyed.filter_map(|(at, object)| Some((at, (*object)?))) {
            let written =
                |id: FunctionId| program[id].emits_on(at).filter(|it| it.origin == Origin::Written);
            let (clause, param) =
                (written(call.targets[0]).or(written(target)), program[target].params[at]);
            let is_closed = self.is_closed(&runs.watch, object);
            match (&runs.watch, clause) {
                // An override that says nothing has the clause of its base, and needs a scope too.
                _ if is_closed && (clause.is_some() || program[target].emits_on(at).is_some()) => {
                    self.fault(Breach::NoScope(None), object.key, call.span, runs);
                    return;
                }
                (Watch::Locals, None) if is_closed => {
                    let arrival = enter(Watch::Closed(param), Then::Ends);
                    self.arrivals.extend(runs.copy(meter).map(|runs| (runs, arrival)));
                }
                (_, None) if is_closed => {
                    return self.arrivals.push((runs, enter(Watch::Closed(param), Then::Stays)));
                }
                (&Watch::Open { key, protocol, ref states, .. }, _) if key == object.key => {
                    let states = states.clone();
                    if let Some(clause) = clause {
                        let words = self.rules.follow(protocol, &states, clause.protocol);
                        return self.promised(
                            words,
                            clause.span,
                            (call, target),
                            (key, protocol),
                            runs,
                        );
                    }
                    let watch = Watch::Open { key: param, protocol, states, is_promise: false };
                    return self.arrivals.push((runs, enter(watch, Then::Follows)));
                }
                _ => {}
            }
        }
        // A root answers for its own objects.
        let looks_inside = runs.watch == Watch::Locals
            && program[target].code().is_some()
            && !annotated.answers_for_all(target);
        let watch = if looks_inside { Watch::Locals } else { Watch::Values };
        self.arrivals.push((runs, enter(watch, Then::Stays)));
    }

    /// A call that may do any of the `words` of the `emits` at `clause`.
    fn promised(
        &mut self,
        words: Words,
        clause: Span,
        (call, target): (&'r Call, FunctionId),
        (key, protocol): (Var, ProtocolId),
        runs: Runs,
    ) {
        let meter = self.rules.meter;
        let after = |word: &[Effect]| {
            let mut runs = runs.copy(meter)?;
            runs.leg.effects.extend(word.iter().map(|&effect| (effect, call.span)));
            runs.leg.promised = Some((clause, word.len()));
            Some(runs)
        };
        let (breach, word) = match words {
            Err(Escape::TooLarge) => (Breach::TooLarge, Vec::new()),
            Err(Escape::Refused(word, states)) => (Breach::Refused(protocol, states), word),
            Ok(ends) => {
                return self.arrivals.extend(ends.into_iter().map_while(|(states, word)| {
                    let arrival =
                        Arrival::Call { call, target, watch: Watch::Values, then: Then::Stays };
                    Some((Runs { watch: runs.watch.with(states), ..after(&word)? }, arrival))
                }));
            }
        };
        after(&word).and_then(|runs| self.fault(breach, key, call.span, runs));
    }
}
