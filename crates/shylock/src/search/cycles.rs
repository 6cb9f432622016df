//! Finds a cycle through an accepting node.

use std::collections::VecDeque;

use super::graph::{Graph, NodeId};

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

/// A shortest cycle through the oldest accepting node that is on any: that node, the ones between,
/// and that node again.
pub fn accepting(graph: &Graph) -> Option<Vec<NodeId>> {
    let mut components = Components { graph, ranks: Vec::new(), open: Vec::new(), oldest: None };
    for root in (0..graph.len() as NodeId).filter(|&id| graph.node(id).accepts()) {
        components.ranks.resize(graph.len(), UNSEEN);
        components.search(root);
        if components.oldest == Some(root) {
            break;
        }
    }
    let Components { oldest, ranks, .. } = components;
    drop(ranks);
    shortest_cycle(graph, oldest?)
}

fn successors(graph: &Graph, id: NodeId) -> impl Iterator<Item = NodeId> {
    (0..).map_while(move |index| graph.successor(id, index))
}

/// Tarjan's strongly connected components, with a stack of its own.
struct Components<'a> {
    graph: &'a Graph,
    /// For a node in `open`, the lowest place there (from 1) that it is known to reach.
    ranks: Vec<u32>,
    open: Vec<NodeId>,
    oldest: Option<NodeId>,
}

impl Components<'_> {
    fn search(&mut self, root: NodeId) {
        if self.ranks[root as usize] != UNSEEN {
            return;
        }
        let mut path = vec![self.enter(root)];
        while let Some((place, edge)) = path.last_mut() {
            let node = self.open[*place as usize - 1];
            match self.graph.successor(node, *edge as usize) {
                // The edge is looked at again on the way back.
                Some(next) if self.ranks[next as usize] == UNSEEN => path.push(self.enter(next)),
                Some(next) => {
                    let lowest = self.ranks[next as usize].min(self.ranks[node as usize]);
                    self.ranks[node as usize] = lowest;
                    *edge += 1;
                }
                None => {
                    if self.ranks[node as usize] == *place {
                        self.close(*place as usize - 1);
                    }
                    path.pop();
                }
            }
        }
    }

    /// The node's place in `open`, and the index of its first edge.
    fn enter(&mut self, node: NodeId) -> (u32, u32) {
        self.open.push(node);
        self.ranks[node as usize] = self.open.len() as u32;
        (self.open.len() as u32, 0)
    }

    /// Takes the component that begins at `start` out of `open`.
    fn close(&mut self, start: usize) {
        let first = self.open[start];
        let is_cycle =
            self.open.len() > start + 1 || successors(self.graph, first).any(|next| next == first);
        for node in self.open.drain(start..) {
            self.ranks[node as usize] = DONE;
            if is_cycle && self.graph.node(node).accepts() {
                self.oldest = Some(self.oldest.map_or(node, |other| other.min(node)));
            }
        }
    }
}

fn shortest_cycle(graph: &Graph, start: NodeId) -> Option<Vec<NodeId>> {
    let mut parents = vec![None; graph.len()];
    let mut queue = VecDeque::from([start]);
    while parents[start as usize].is_none() {
        let node = queue.pop_front()?;
        for next in successors(graph, node) {
            if parents[next as usize].is_none() {
                parents[next as usize] = Some(node);
                queue.push_back(next);
            }
        }
    }
    let mut cycle = vec![start, parents[start as usize]?];
    while let Some(&node) = cycle.last().filter(|&&node| node != start) {
        cycle.push(parents[node as usize]?);
    }
    cycle.reverse();
    Some(cycle)
}
