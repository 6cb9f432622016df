//! The rows of one summary as they are found, each with the way to it. They form an antichain:
//! a row that a weaker one covers is not followed.

use std::collections::HashMap;

use anf::FunctionId;
use logic::{OrderedMap, OrderedSet};

use crate::protocols::step::Leg;
use crate::protocols::{Facts, Fault, Row, Watch};

/// How many of the first and of the last rows of a point a new one is compared with.
const COMPARED: usize = 48;

pub struct Draft {
    pub function: FunctionId,
    pub nodes: Vec<Node>,
    /// The rows for the function's end that callers have been told of.
    pub ends: Vec<usize>,
    /// The calls that use it, and those that it makes, as positions among the explorer's.
    pub callers: Vec<usize>,
    pub calls: Vec<usize>,
    /// The shortest way to each fault, with its length.
    pub faults: OrderedMap<(diagnostics::Code, diagnostics::Span), (u64, Fault, Way)>,
    at: HashMap<usize, Vec<usize>>,
    exact: HashMap<(usize, Identity), usize>,
    counts: HashMap<(usize, Watch), usize>,
}

pub struct Node {
    pub row: Row,
    /// The effects on the watched object so far in this call.
    pub length: u64,
    /// None for the first row.
    pub way: Option<Way>,
    /// A later row that covers it.
    pub successor: Option<usize>,
}

#[derive(Clone)]
pub struct Way {
    pub from: usize,
    pub leg: Leg,
    /// The draft that the leg ends in a call of, and the row at which that call ends.
    pub through: Option<(usize, usize)>,
}

/// The same for the same watch and facts, in whatever order.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Identity(Watch, Vec<usize>);

impl Identity {
    pub fn of(watch: &Watch, facts: &Facts) -> Self {
        // Equal terms are one object. Nothing but equality depends on the addresses.
        let mut terms: Vec<_> =
            facts.conjuncts().map(|it| std::ptr::from_ref(it.op()).addr()).collect();
        terms.sort_unstable();
        Self(watch.clone(), terms)
    }
}

impl Node {
    pub fn new(point: usize, watch: Watch, facts: Facts, length: u64, way: Option<Way>) -> Self {
        let row = Row { point, watch, facts, next: Vec::new(), calls: Vec::new() };
        Self { row, length, way, successor: None }
    }

    fn covers(&self, other: &Node) -> bool {
        let (own, others) = (&self.row.facts, &other.row.facts);
        self.length <= other.length
            && own.values.iter().all(|value| others.values.contains(value))
            && own.claims.iter().all(|claim| others.claims.contains(claim))
            && self.row.watch.covers(&other.row.watch)
    }
}

impl Draft {
    pub fn new(function: FunctionId, first: Node) -> Self {
        let (ends, callers, calls, faults, at, exact, counts) = Default::default();
        Self { function, nodes: vec![first], ends, callers, calls, faults, at, exact, counts }
    }

    pub fn count(&self, point: usize, watch: &Watch) -> usize {
        self.counts.get(&(point, watch.clone())).copied().unwrap_or(0)
    }

    fn rivals(&self, node: &Node) -> impl Iterator<Item = usize> {
        let same =
            self.exact.get(&(node.row.point, Identity::of(&node.row.watch, &node.row.facts)));
        let all = self.at.get(&node.row.point).map_or(&[][..], Vec::as_slice);
        let (first, rest) = all.split_at(all.len().min(COMPARED));
        same.into_iter().chain(first).chain(rest.iter().rev().take(COMPARED)).copied()
    }

    pub fn covering(&self, node: &Node) -> Option<usize> {
        self.rivals(node).find(|&at| self.nodes[at].covers(node))
    }

    /// Adds a row that none covers.
    pub fn add(&mut self, node: Node) -> usize {
        let (at, Row { point, watch, facts, .. }) = (self.nodes.len(), &node.row);
        let covered: Vec<_> =
            self.rivals(&node).filter(|&old| node.covers(&self.nodes[old])).collect();
        covered.into_iter().for_each(|old| _ = self.nodes[old].successor.get_or_insert(at));
        if self.exact.insert((*point, Identity::of(watch, facts)), at).is_none() {
            *self.counts.entry((*point, watch.clone())).or_default() += 1;
        }
        self.at.entry(*point).or_default().push(at);
        self.nodes.push(node);
        at
    }

    /// The rows that the first one leads to, numbered afresh.
    pub fn rows(&self) -> Vec<Row> {
        let latest =
            |&at: &usize| std::iter::successors(Some(at), |&at| self.nodes[at].successor).last();
        let (mut reached, mut rows) = (OrderedSet::from_iter([0]), Vec::new());
        while let Some(&at) = reached.get_index(rows.len()) {
            let row = &self.nodes[at].row;
            let next = row.next.iter().filter_map(latest).map(|it| reached.insert_full(it).0);
            let next: OrderedSet<_> = next.collect();
            rows.push(Row { next: next.into_iter().collect(), ..row.clone() });
        }
        rows
    }
}
