//! Fills in the rows that some roots lead to, short traces first. Calls go through summaries, as
//! in Reps, Horwitz and Sagiv, "Precise Interprocedural Dataflow Analysis via Graph Reachability".

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap};

use anf::FunctionId;
use logic::{OrderedSet, Term, Var};

use super::project::{Place, Projector};
use super::rows::{Draft, Identity, Node, Way};
use crate::protocols::flow::{Call, END, START};
use crate::protocols::step::{Arrival, Rules, Runs, Then};
use crate::protocols::{Facts, Summary, Table, Watch};

/// How much work one exploration may take, in arrivals and the facts and states that they carry;
/// how much more for each variable of the program; and what a question to the oracle counts as.
const MOST_WORK: usize = 500_000;
const WORK_FOR_EACH_VARIABLE: usize = 200;
const WORK_OF_A_QUESTION: usize = 300;

pub struct Explorer<'a, 'p> {
    rules: &'a Rules<'a>,
    projector: Projector<'p>,
    found: Explored<'a>,
    /// A row by its length, its position, its draft and its number.
    queue: BinaryHeap<Reverse<(u64, usize, usize, usize)>>,
    drafts: HashMap<(FunctionId, Identity), usize>,
    counts: HashMap<(FunctionId, Watch), usize>,
    /// For each function, its drafts that start in a scope.
    scoped: HashMap<FunctionId, Vec<usize>>,
    work_left: usize,
    most_questions: usize,
}

#[derive(Default)]
pub struct Explored<'a> {
    pub drafts: Vec<Draft>,
    pub calls: Vec<Caller<'a>>,
    /// The drafts with rows that were never followed.
    unfinished: BTreeSet<usize>,
    pub is_exhausted: bool,
    /// Whether some row knows less than it might have.
    pub has_widened: bool,
    pub has_dropped_multisets: bool,
}

/// Runs of the draft `caller` that wait for the draft `callee`.
#[derive(Clone)]
pub struct Caller<'a> {
    pub caller: usize,
    pub row: usize,
    pub runs: Runs,
    pub callee: usize,
    call: &'a Call,
    then: Then,
}

impl<'a, 'p> Explorer<'a, 'p> {
    pub fn new(rules: &'a Rules<'a>, projector: Projector<'p>, most_questions: usize) -> Self {
        let variables: usize = rules.program.functions.iter().map(|it| 1 + it.locals.len()).sum();
        let work_left = MOST_WORK + WORK_FOR_EACH_VARIABLE * variables;
        let (found, queue, drafts, counts, scoped) = Default::default();
        Self { rules, projector, found, queue, drafts, counts, scoped, work_left, most_questions }
    }

    /// The drafts for the duties of `root`.
    pub fn start(&mut self, root: FunctionId) -> Vec<usize> {
        let duties = self.rules.duties(root).into_iter();
        duties.map(|watch| self.draft(root, watch, Facts::default())).collect()
    }

    pub fn explore(mut self) -> Explored<'a> {
        while let Some(Reverse((_, _, draft, row))) = self.queue.pop() {
            let node = &self.found.drafts[draft].nodes[row];
            if node.successor.is_some() {
                continue;
            } else if self.must_stop() {
                self.found.is_exhausted = true;
                self.found.unfinished.insert(draft);
            } else if node.row.point == END {
                self.found.drafts[draft].ends.push(row);
                let callers = self.found.drafts[draft].callers.clone();
                callers.into_iter().for_each(|caller| self.resume(caller, row));
            } else {
                self.follow(draft, row);
            }
        }
        Explored { has_dropped_multisets: self.projector.has_dropped_multisets, ..self.found }
    }

    fn must_stop(&self) -> bool {
        let questions = self.projector.questions();
        self.work_left <= WORK_OF_A_QUESTION * questions
            || questions > self.most_questions
            || self.projector.is_late()
    }

    fn follow(&mut self, draft: usize, row: usize) {
        let Draft { function, nodes, .. } = &self.found.drafts[draft];
        let before = nodes[row].length;
        let mut arrivals = self.rules.advance(*function, &nodes[row].row);
        let place = Place {
            function: *function,
            flow: self.rules.flow(*function),
            point: nodes[row].row.point,
        };
        if self.projector.is_idle(place) {
            forget_the_way(&mut arrivals);
        }
        for (mut runs, arrival) in arrivals {
            self.projector.thin(&mut runs.facts);
            self.work_left = self.work_left.saturating_sub(work(&runs));
            if !self.projector.is_possible(&runs.facts) {
                continue;
            }
            let length = before.saturating_add(runs.leg.effects.len() as u64);
            let way = Way { from: row, leg: runs.leg.clone(), through: None };
            match arrival {
                Arrival::Point { point, values } => {
                    self.arrive(
                        draft,
                        Node::new(point, runs.watch, runs.facts, length, Some(way)),
                        &values,
                    );
                }
                Arrival::Call { call, target, watch, then } => {
                    for callee in self.callees(call, target, watch, &runs.facts) {
                        self.wait(Caller {
                            caller: draft,
                            row,
                            runs: runs.clone(),
                            callee,
                            call,
                            then,
                        });
                    }
                }
                Arrival::Fault(fault) => {
                    let (faults, site) =
                        (&mut self.found.drafts[draft].faults, (fault.code(), fault.span));
                    if faults.get(&site).is_none_or(|known| length < known.0) {
                        faults.insert(site, (length, fault, way));
                    }
                }
            }
        }
    }

    /// Sees to it that rows cover `arrived`, whose facts are from before its point binds `values`.
    fn arrive(&mut self, at: usize, arrived: Node, values: &[(Var, Term)]) {
        let draft = &mut self.found.drafts[at];
        let (function, point, watch) = (draft.function, arrived.row.point, &arrived.row.watch);
        let place = Place { function, flow: self.rules.flow(function), point };
        let [most, allowed] =
            [0, draft.count(point, watch)].map(|rows| self.projector.detail(rows));
        let mut project = |detail| -> Vec<_> {
            let cases =
                self.projector.project(&arrived.row.facts, values, place, detail).into_iter();
            cases
                .map(|facts| {
                    Node::new(point, watch.clone(), facts, arrived.length, arrived.way.clone())
                })
                .collect()
        };
        let mut nodes = project(most);
        if allowed != most && nodes.iter().any(|node| draft.covering(node).is_none()) {
            self.found.has_widened = true;
            nodes = project(allowed);
        }
        for node in nodes {
            let row = draft.covering(&node).unwrap_or_else(|| {
                let position = place.flow.points[point].position;
                self.queue.push(Reverse((node.length, position, at, draft.nodes.len())));
                draft.add(node)
            });
            arrived.way.iter().for_each(|way| draft.nodes[way.from].row.next.push(row));
        }
    }

    /// The drafts that together take in a call.
    fn callees(
        &mut self,
        call: &Call,
        target: FunctionId,
        watch: Watch,
        facts: &Facts,
    ) -> Vec<usize> {
        let place = Place { function: target, flow: self.rules.flow(target), point: START };
        let values = self.rules.arguments(call, target);
        let count = self.counts.get(&(target, watch.clone())).copied().unwrap_or(0);
        let [most, allowed] = [0, count].map(|rows| self.projector.detail(rows));
        let mut cases = self.projector.project(facts, &values, place, most);
        let is_new =
            |facts: &Facts| !self.drafts.contains_key(&(target, Identity::of(&watch, facts)));
        if allowed != most && cases.iter().any(is_new) {
            self.found.has_widened = true;
            cases = self.projector.project(facts, &values, place, allowed);
        }
        let watch = self.smaller(target, &watch, &cases).unwrap_or(watch);
        cases.into_iter().map(|facts| self.draft(target, watch.clone(), facts)).collect()
    }

    /// A recursion may come round in ever more sets of states. In the end, one that a draft has
    /// already stands in for the larger ones.
    fn smaller(&mut self, target: FunctionId, watch: &Watch, cases: &[Facts]) -> Option<Watch> {
        let drafts = self.scoped.get(&target).filter(|it| it.len() > self.projector.most_rows())?;
        if cases.iter().all(|facts| self.drafts.contains_key(&(target, Identity::of(watch, facts))))
        {
            return None;
        }
        let known = drafts.iter().take(256).map(|&at| &self.found.drafts[at].nodes[0].row.watch);
        let size = |watch: &&Watch| watch.states().map(|states| states.as_slice().len());
        let smaller = known.filter(|known| known.covers(watch)).max_by_key(size)?.clone();
        self.found.has_widened |= smaller != *watch;
        Some(smaller)
    }

    fn draft(&mut self, function: FunctionId, watch: Watch, facts: Facts) -> usize {
        *self.drafts.entry((function, Identity::of(&watch, &facts))).or_insert_with(|| {
            let at = self.found.drafts.len();
            *self.counts.entry((function, watch.clone())).or_default() += 1;
            self.scoped.entry(function).or_default().extend(watch.states().map(|_| at));
            self.found.drafts.push(Draft::new(function, Node::new(START, watch, facts, 0, None)));
            self.queue.push(Reverse((0, 0, at, 0)));
            at
        })
    }

    fn wait(&mut self, waiting: Caller<'a>) {
        let (at, &Caller { caller, row, callee, call, .. }) = (self.found.calls.len(), &waiting);
        self.found.calls.push(waiting);
        self.found.drafts[caller].calls.push(at);
        self.found.drafts[caller].nodes[row].row.calls.push((call.next, callee));
        self.found.drafts[callee].callers.push(at);
        self.found.drafts[callee].ends.clone().into_iter().for_each(|end| self.resume(at, end));
    }

    /// Goes on with the call at this position, from the row `end` of its callee.
    fn resume(&mut self, at: usize, end: usize) {
        let &Caller { caller, row, ref runs, callee, call, then } = &self.found.calls[at];
        let Draft { function, nodes, .. } = &self.found.drafts[callee];
        self.work_left = self.work_left.saturating_sub(work(runs));
        let after =
            self.rules.resume(runs, (call, *function, then), &nodes[0].row, &nodes[end].row);
        let Some((watch, facts)) = after.filter(|(_, facts)| self.projector.is_possible(facts))
        else {
            return;
        };
        let before = self.found.drafts[caller].nodes[row].length;
        let length =
            before.saturating_add(runs.leg.effects.len() as u64).saturating_add(nodes[end].length);
        let way = Way { from: row, leg: runs.leg.clone(), through: Some((callee, end)) };
        self.arrive(caller, Node::new(call.next, watch, facts, length, Some(way)), &[]);
    }
}

fn work(Runs { watch, facts, .. }: &Runs) -> usize {
    let states = watch.states().map_or(0, |states| states.as_slice().len());
    1 + states / 4 + facts.values.len() / 2 + facts.claims.len()
}

/// Keeps only the facts that hold on each of the ways to a point, so that the ways make one row.
fn forget_the_way(arrivals: &mut [(Runs, Arrival)]) {
    let is_onward = |arrival: &Arrival| matches!(arrival, Arrival::Point { .. });
    let mut onward: Vec<_> =
        arrivals.iter_mut().filter(|it| is_onward(&it.1)).map(|it| &mut it.0).collect();
    let common = onward.iter().map(|runs| runs.facts.clone()).reduce(|mut all, one| {
        all.values.retain(|value| one.values.contains(value));
        all.claims.retain(|claim| one.claims.contains(claim));
        all
    });
    for (runs, facts) in onward.iter_mut().zip(common.iter().cycle()) {
        (runs.facts, runs.leg.is_idle) = (facts.clone(), true);
    }
}

impl Explored<'_> {
    /// The drafts that have a fault or are unfinished, or call one that is so.
    pub fn troubled(&self) -> OrderedSet<usize> {
        let faulty = (0..self.drafts.len()).filter(|&at| !self.drafts[at].faults.is_empty());
        let mut troubled: OrderedSet<_> = faulty.chain(self.unfinished.iter().copied()).collect();
        let mut next = 0;
        while let Some(&at) = troubled.get_index(next) {
            troubled.extend(self.drafts[at].callers.iter().map(|&call| self.calls[call].caller));
            next += 1;
        }
        troubled
    }

    /// Adds the drafts `starts` to `table`, with all that they call.
    pub fn add_to(&self, table: &mut Table, starts: impl Iterator<Item = usize>) {
        let (offset, mut reached) = (table.summaries.len(), starts.collect::<OrderedSet<_>>());
        while let Some(&at) = reached.get_index(table.summaries.len() - offset) {
            let mut rows = self.drafts[at].rows();
            for row in &mut rows {
                row.calls
                    .iter_mut()
                    .for_each(|(_, callee)| *callee = offset + reached.insert_full(*callee).0);
                row.calls.sort_unstable();
                row.calls.dedup();
            }
            table.summaries.push(Summary { function: self.drafts[at].function, rows });
        }
    }
}
