//! The head reachability graph of the product.
//!
//! An edge is a step within a call, a call that never returns, or a summary: a whole call from
//! start to return. Every infinite run is an infinite path here and the other way round, so a
//! cycle is a repeating head, whether or not the stack grows along it.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::space::HeadId;
use crate::program::ActId;

pub type NodeId = u32;
/// One way in which a procedure is entered: with some heap, and in some state of the automaton.
pub type ContextId = u32;

/// The context of the starting call, which has no caller.
pub const OUTERMOST: ContextId = u32::MAX;

const NONE: NodeId = NodeId::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node {
    pub context: ContextId,
    pub head: HeadId,
    /// The state of the automaton, above two flags.
    tagged: u32,
}

impl Node {
    pub fn new(context: ContextId, head: HeadId, state: u32, accepts: bool, earlier: bool) -> Self {
        // Nobody asks what the starting call has passed, so its nodes need not differ in that.
        let passed = context != OUTERMOST && (accepts || earlier);
        Self { context, head, tagged: state << 2 | u32::from(passed) << 1 | u32::from(accepts) }
    }

    pub fn state(self) -> u32 {
        self.tagged >> 2
    }

    /// Whether the automaton has accepted since the current call began.
    pub fn has_passed(self) -> bool {
        self.tagged & 2 != 0
    }

    /// Whether the automaton accepts here, or did within the summary that leads here.
    pub fn accepts(self) -> bool {
        self.tagged & 1 != 0
    }
}

/// An action, and the node from which it is taken.
pub type Site = (NodeId, ActId);

#[derive(Clone, Copy)]
pub struct Summary {
    pub call: ActId,
    /// The callee's return.
    pub exit: Site,
    pub to: NodeId,
}

#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    /// For each head its first node. Most have no other, which saves hashing.
    firsts: Vec<NodeId>,
    others: HashTable<NodeId>,
    /// For each node the one from which it was first reached, or itself if it starts a run.
    parents: Vec<NodeId>,
    /// For each node, its part of `targets`.
    ranges: Vec<Range<u32>>,
    targets: Vec<NodeId>,
    summaries: FxHashMap<NodeId, Vec<Summary>>,
    summary_count: usize,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        let edges = size_of_val(&self.targets[..]) + 2 * self.summary_count * size_of::<Summary>();
        let index = size_of_val(&self.firsts[..]) + self.others.allocation_size();
        (size_of::<Node>() + 12) * self.len() + index + edges + 128 * self.summaries.len()
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id as usize]
    }

    pub fn parent(&self, id: NodeId) -> Option<NodeId> {
        Some(self.parents[id as usize]).filter(|&parent| parent != id)
    }

    /// The number of `node`, and whether it is new.
    pub fn insert(&mut self, node: Node, parent: Option<NodeId>) -> (NodeId, bool) {
        let Self { nodes, firsts, others, .. } = self;
        let fresh = nodes.len() as NodeId;
        firsts.resize(firsts.len().max(node.head as usize + 1), NONE);
        let id = match &mut firsts[node.head as usize] {
            first @ &mut NONE => {
                *first = fresh;
                fresh
            }
            &mut first if nodes[first as usize] == node => first,
            _ => {
                let is_it = |&id: &NodeId| nodes[id as usize] == node;
                let hash = |&id: &NodeId| FxBuildHasher.hash_one(nodes[id as usize]);
                *others.entry(FxBuildHasher.hash_one(node), is_it, hash).or_insert(fresh).get()
            }
        };
        let is_new = id == fresh;
        if is_new {
            self.nodes.push(node);
            self.parents.push(parent.unwrap_or(id));
            self.ranges.push(0..0);
        }
        (id, is_new)
    }

    /// Adds a step or a call. Those from one node are added without any others in between.
    pub fn add_edge(&mut self, from: NodeId, to: NodeId) {
        let (range, end) = (&mut self.ranges[from as usize], self.targets.len() as u32);
        *range = if range.start == range.end { end } else { range.start }..end + 1;
        self.targets.push(to);
    }

    pub fn add_summary(&mut self, from: NodeId, summary: Summary) {
        self.summaries.entry(from).or_default().push(summary);
        self.summary_count += 1;
    }

    /// Where the steps and calls from `id` lead.
    pub fn edges(&self, id: NodeId) -> &[NodeId] {
        let range = &self.ranges[id as usize];
        &self.targets[range.start as usize..range.end as usize]
    }

    /// The summaries from `id`, oldest first.
    pub fn summaries(&self, id: NodeId) -> &[Summary] {
        self.summaries.get(&id).map_or(&[], Vec::as_slice)
    }

    /// Where the edge of any kind with this `index` among those from `id` leads.
    pub fn successor(&self, id: NodeId, index: usize) -> Option<NodeId> {
        let edges = self.edges(id);
        let summary = || self.summaries(id).get(index - edges.len()).map(|summary| summary.to);
        edges.get(index).copied().or_else(summary)
    }
}
