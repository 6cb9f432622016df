//! From paths in the graph to runs: every summary is unfolded into the steps of its call.

use super::graph::{NodeId, Summary};
use super::product::Product;
use super::space::Move;
use crate::program::ActId;

/// A run too long to replay: calls within calls can make it exponentially longer than its path.
#[derive(Clone, Copy, Debug)]
pub struct TooLong;

/// The actions of a run. Its steps where it has none, and repeats its state, are left out.
#[derive(Clone, Debug)]
pub struct Run {
    pub stem: Vec<ActId>,
    /// What repeats for ever; empty if the last state does. None if the run is only a beginning.
    pub cycle: Option<Vec<ActId>>,
}

impl Run {
    pub const MOST_STEPS: usize = 4_000_000;
}

enum Task {
    Act(ActId),
    Edge(NodeId, NodeId),
    /// The way by which a node was first reached, from the start of the run.
    Stem(NodeId),
    /// The same, from the start of its call.
    Body(NodeId),
}

impl Product<'_, '_> {
    pub fn run_to(&self, node: NodeId) -> Result<Run, TooLong> {
        let parent = self.graph.parent(node).map(|parent| self.graph.node(parent));
        let is_stuck = parent.is_some_and(|parent| self.space.moves(parent.head).is_empty());
        Ok(Run { stem: self.unfold(vec![Task::Stem(node)])?, cycle: is_stuck.then(Vec::new) })
    }

    /// The run that goes to the first node of `cycle`, and round it for ever.
    pub fn lasso(&self, cycle: &[NodeId]) -> Result<Run, TooLong> {
        let edges = cycle.windows(2).map(|pair| Task::Edge(pair[0], pair[1])).collect();
        Ok(Run { cycle: Some(self.unfold(edges)?), ..self.run_to(cycle[0])? })
    }

    /// The actions of `tasks`, which are worked off from the last to the first.
    fn unfold(&self, mut tasks: Vec<Task>) -> Result<Vec<ActId>, TooLong> {
        let mut acts = Vec::new();
        while let Some(task) = tasks.pop() {
            let mut climb = |node, further: fn(NodeId) -> Task| {
                let parent = self.graph.parent(node);
                tasks.extend(parent.into_iter().flat_map(|it| [further(it), Task::Edge(it, node)]));
            };
            match task {
                Task::Act(act) => acts.push(act),
                Task::Stem(node) => climb(node, Task::Stem),
                Task::Body(node) if self.is_entry(self.graph.node(node)) => {}
                Task::Body(node) => climb(node, Task::Body),
                Task::Edge(from, to) => match self.summary(from, to) {
                    Some(Summary { call, exit: (last, leave), .. }) => {
                        tasks.extend([Task::Act(call), Task::Body(last), Task::Act(leave)]);
                    }
                    None => acts.extend(self.act(from, to)),
                },
            }
            if acts.len() > Run::MOST_STEPS {
                return Err(TooLong);
            }
        }
        acts.reverse();
        Ok(acts)
    }

    /// The summary between two nodes, unless a single step does as well. The oldest one rests only
    /// on nodes that are older than any which it led to, so unfolding ends.
    fn summary(&self, from: NodeId, to: NodeId) -> Option<Summary> {
        let found = self.graph.summaries(from).iter().find(|summary| summary.to == to);
        found.copied().filter(|_| !self.graph.edges(from).contains(&to))
    }

    /// The action of a single step; none where the state only repeats.
    fn act(&self, from: NodeId, to: NodeId) -> Option<ActId> {
        let moves = || self.space.moves(self.graph.node(from).head).map(|it| self.space.get(it));
        let target = self.graph.node(to).head;
        let direct = moves().find_map(|it| match it {
            Move::Step(act, head) | Move::Call(act, head) if head == target => Some(act),
            _ => None,
        });
        // The only other step is the return of the starting call.
        let leave = |it| if let Move::Return(act, _) = it { Some(act) } else { None };
        direct.or_else(|| moves().find_map(leave))
    }
}
