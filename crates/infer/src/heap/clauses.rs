//! Candidate clauses from the states that were found: "in one of these states, with such a count".

use anf::{FunctionId, Program};
use diagnostics::Span;
use effects::heap::{self, Contents};
use logic::{BigInt, Op, OrderedMap, OrderedSet, Term, Var};

use super::code::Code;
use super::describe::{Description, Detail};
use super::explore::Context;
use super::weights::{Count, Node, Weights};

/// With more cases than this in a clause, counters are summed up by their ranges.
const MOST_CASES: usize = 40;
const MOST_FLAG_VALUES: usize = 4;
/// Of more states than this at one place, only the extremes of `live` are told.
const MOST_STATES: usize = 2500;

#[derive(Default)]
pub(super) struct Candidates {
    pub ensures: Vec<Term>,
    pub heap: Vec<Term>,
    /// By the place of the loop.
    pub invariants: OrderedMap<Span, Vec<Term>>,
    /// The loops at which `live` always seems to be the same, and none for the return.
    pub steady: OrderedSet<Option<Span>>,
    /// What `live` is at the return, if it is steady there and a real run gets that far.
    pub net: Option<BigInt>,
}

pub(super) struct Writer<'a> {
    pub program: &'a Program,
    pub highest: &'a Weights<'a>,
    pub lowest: &'a Weights<'a>,
    pub real: &'a Weights<'a>,
    pub detail: Detail,
}

/// Where a clause stands.
struct Place {
    /// The step that comes next, or none after a return.
    step: Option<usize>,
    live: Option<Var>,
    /// Whether something is written there, so that no more of the values is to be told than it
    /// takes to speak of cells.
    is_written: bool,
}

impl Writer<'_> {
    pub fn add(
        &self,
        candidates: &mut Candidates,
        id: FunctionId,
        code: &Code,
        contexts: &[&Context],
    ) {
        let function = &self.program[id];
        // Calls that the parameters cannot tell apart are one case.
        let mut calls = OrderedMap::<Term, Vec<&Context>>::default();
        for &context in contexts {
            let call = Description::of_call(self.program, &context.start, &context.start);
            calls
                .entry(call.formula(&OrderedSet::default(), self.detail))
                .or_default()
                .push(context);
        }
        calls.truncate(MOST_CASES);
        calls.insert(Term::bool(true), contexts.to_vec());
        let at = |place: Place| {
            let of_call = |(&call, contexts): (&Term, &Vec<&Context>)| {
                self.claims(contexts, &place).into_iter().map(move |claim| call.implies(claim))
            };
            calls.iter().flat_map(of_call).collect::<Vec<_>>()
        };

        let loops = code.loops.iter().map(|(&step, &(_, span))| (Some(step), Some(span)));
        let steady =
            loops.chain([(None, None)]).filter(|(step, _)| self.is_steady(contexts, *step));
        candidates.steady.extend(steady.map(|(_, span)| span));
        let is_steady = candidates.steady.contains(&None);
        candidates.net = extreme(self.real, &nodes_at(contexts, None)).filter(|_| is_steady);

        let live = function.live.filter(|_| !heap::settle_live(function, &function.ensures));
        candidates.ensures.extend(at(Place {
            step: None,
            live,
            is_written: function.has_written_contract(),
        }));
        for (&step, &(repeat, span)) in &code.loops {
            let live = repeat.params.last().copied().filter(|&last| {
                heap::is_count(function, last) && !heap::settle_live(function, &repeat.invariants)
            });
            let is_written = repeat.has_written_invariant();
            candidates.invariants.entry(span).or_default().extend(at(Place {
                step: Some(step),
                live,
                is_written,
            }));
        }
        for (&call, contexts) in &calls {
            let peak = contexts.iter().map(|context| self.highest.count(context.peak)).max();
            let Some((peak, live)) = peak.and_then(Count::finite).zip(function.live) else {
                continue;
            };
            let peak = Term::int(peak.clone());
            let claim = call.implies(Term::from(live).at_most(peak));
            candidates.heap.push(if call.as_bool().is_some() { peak } else { claim });
        }
    }

    fn is_steady(&self, contexts: &[&Context], step: Option<usize>) -> bool {
        let nodes = nodes_at(contexts, step);
        extreme(self.highest, &nodes)
            .is_some_and(|most| Some(-most) == extreme(self.lowest, &nodes))
    }

    fn claims(&self, contexts: &[&Context], place: &Place) -> Vec<Term> {
        let found = contexts.iter().flat_map(|context| {
            let here = context.states.iter().filter(|(key, _)| key.0 == place.step);
            here.map(|((_, state), &node)| (&context.start, state, node))
        });
        let nodes = nodes_at(contexts, place.step);
        if nodes.is_empty() {
            // Only a claim about `live` can stand beside a written contract.
            return place
                .live
                .map(|it| Term::new(Op::Lt, [it.into(), it.into()]))
                .into_iter()
                .collect();
        }
        let mut claims = self.limits(&nodes, place).to_vec();
        if nodes.len() > MOST_STATES {
            return claims;
        }
        let described = found.map(|(start, state, node)| {
            let mut description = Description::of_call(self.program, start, state);
            description.add(self.program, state, Contents::Now);
            (description, node)
        });
        let states: Vec<_> = described.collect();
        let mut cases = grouped(&states, &OrderedSet::default(), self.detail);
        if cases.len() > MOST_CASES {
            let counters = counters(&states);
            cases = grouped(&states, &counters.keys().copied().collect(), self.detail);
            let ranges = counters.iter().flat_map(|(&counter, values)| range(counter, values));
            claims.extend(ranges.filter(|_| !place.is_written));
        }
        let limits: Vec<_> = cases.values().map(|nodes| self.limits(nodes, place)).collect();
        let reads = |term: &Term| Contents::read_by(self.program, *term) == Some(Contents::Now);
        let tells_of_cells = limits.iter().any(|each| *each != limits[0])
            || Term::subterms(cases.keys().copied()).iter().any(reads);
        if cases.len() <= MOST_CASES && (tells_of_cells || !place.is_written) {
            for side in 0..2 {
                claims.push(Term::any(
                    cases.keys().zip(&limits).map(|(case, it)| case.and(it[side])),
                ));
            }
        }
        claims
    }

    /// That `live` is at most the highest count of `nodes`, and at least the lowest.
    fn limits(&self, nodes: &[Node], place: &Place) -> [Term; 2] {
        let live = place.live.map(Term::from);
        let upper = live
            .zip(extreme(self.highest, nodes))
            .map(|(live, most)| live.at_most(Term::int(most)));
        let lower = live
            .zip(extreme(self.lowest, nodes))
            .map(|(live, most)| Term::int(-most).at_most(live));
        [upper, lower].map(|limit| limit.unwrap_or(Term::bool(true)))
    }
}

fn nodes_at(contexts: &[&Context], step: Option<usize>) -> Vec<Node> {
    let states = contexts.iter().flat_map(|context| &context.states);
    states.filter(|(key, _)| key.0 == step).map(|(_, node)| *node).collect()
}

fn extreme(weights: &Weights, nodes: &[Node]) -> Option<BigInt> {
    nodes.iter().map(|&it| weights.count(it)).max()?.finite().cloned()
}

fn grouped(
    states: &[(Description, Node)],
    left_out: &OrderedSet<Term>,
    detail: Detail,
) -> OrderedMap<Term, Vec<Node>> {
    let mut cases = OrderedMap::<_, Vec<_>>::default();
    states
        .iter()
        .for_each(|(it, node)| cases.entry(it.formula(left_out, detail)).or_default().push(*node));
    cases
}

/// The places that take many values, with those values.
fn counters(states: &[(Description, Node)]) -> OrderedMap<Term, OrderedSet<Term>> {
    let mut values = OrderedMap::<_, OrderedSet<_>>::default();
    for (place, value) in states.iter().flat_map(|(description, _)| description.numbers()) {
        values.entry(place).or_default().insert(value);
    }
    values.retain(|_, values| values.len() > MOST_FLAG_VALUES);
    values
}

fn range(counter: Term, values: &OrderedSet<Term>) -> impl Iterator<Item = Term> {
    let least = values.iter().min_by_key(|value| value.as_finite());
    let most = values.iter().max_by_key(|value| value.as_finite());
    least.map(|it| it.at_most(counter)).into_iter().chain(most.map(|&it| counter.at_most(it)))
}
