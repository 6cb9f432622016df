//! The order in which nodes are expanded: by how many objects they track, then oldest first.

use std::collections::VecDeque;

use super::graph::NodeId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// The bound rises by itself, each time that all is done within it. This finds small faults.
    Rising,
    /// Largest heaps first. This finds faults that need many objects, when there are too many
    /// small heaps to get through.
    Greedy,
}

pub struct Queue {
    order: Order,
    levels: Vec<VecDeque<NodeId>>,
    /// The number of objects that is being worked on.
    pub level: usize,
}

impl Queue {
    pub fn new(order: Order) -> Self {
        Self { order, levels: vec![VecDeque::new()], level: 0 }
    }

    pub fn push(&mut self, node: NodeId, objects: usize) {
        let level = match self.order {
            Order::Rising => objects.max(self.level),
            Order::Greedy => {
                self.level = objects.max(self.level);
                objects
            }
        };
        self.levels.resize_with(self.levels.len().max(level + 1), VecDeque::new);
        self.levels[level].push_back(node);
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        let has_work = |level: &usize| !self.levels[*level].is_empty();
        self.level = match self.order {
            Order::Rising => (self.level..self.levels.len()).find(has_work),
            Order::Greedy => (0..=self.level).rfind(has_work),
        }?;
        self.levels[self.level].pop_front()
    }

    pub fn is_empty(&self) -> bool {
        self.levels.iter().all(VecDeque::is_empty)
    }
}
