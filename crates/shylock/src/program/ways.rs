//! Which actions can come next: choices and guards take no step.

use super::{ActId, Node, Point, Program};
use crate::heap::Heap;

/// Room for the search, kept from one use to the next.
pub struct Ways {
    is_seen: Vec<bool>,
    seen: Vec<Point>,
    pending: Vec<Point>,
    found: Vec<ActId>,
}

impl Ways {
    pub fn new(program: &Program) -> Self {
        let is_seen = vec![false; program.nodes.len()];
        Self { is_seen, seen: Vec::new(), pending: Vec::new(), found: Vec::new() }
    }

    /// The actions that some way from `point` reaches with every guard true, in source order.
    pub fn open(&mut self, program: &Program, point: Point, heap: &Heap) -> &[ActId] {
        self.found.clear();
        self.pending.push(point);
        while let Some(point) = self.pending.pop() {
            // A loop may come round without meeting an action.
            if std::mem::replace(&mut self.is_seen[point.0 as usize], true) {
                continue;
            }
            self.seen.push(point);
            match program.nodes[point.0 as usize] {
                Node::Act(act) => self.found.push(act),
                Node::Choice(ref options) => self.pending.extend(options.iter().rev()),
                Node::Branch { left, right, equal, different } => {
                    let same = heap.value(left) == heap.value(right);
                    self.pending.push(if same { equal } else { different });
                }
            }
        }
        self.seen.drain(..).for_each(|point| self.is_seen[point.0 as usize] = false);
        &self.found
    }
}
