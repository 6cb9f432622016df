//! Explores the product breadth first. Each context is explored once: its exits are remembered,
//! and handed to every caller, whether that comes before or after them.

use std::collections::BTreeMap;

use super::budget::{Budget, Limit};
use super::graph::{ContextId, Graph, Node, NodeId, OUTERMOST, Site, Summary};
use super::observer::Observer;
use super::queue::{Order, Queue};
use super::space::{HeadId, Move, Space};
use crate::ltl::Automaton;
use crate::program::ActId;
use crate::table::Table;

/// How many steps go by between looks at the clock and the memory.
const STRIDE: usize = 256;

#[derive(Default)]
struct Context {
    callers: Vec<Site>,
    exits: Vec<(Site, HeadId)>,
}

pub struct Product<'a, 'p> {
    pub space: &'a mut Space<'p>,
    pub graph: Graph,
    observer: Observer<'a>,
    budget: Budget<'a>,
    /// The first head and state of each context.
    entries: Table<(HeadId, u32)>,
    contexts: Vec<Context>,
    /// All that callers can tell exits apart by: context, heap, state, and whether it accepted.
    exits: Table<(ContextId, HeadId, u32, bool)>,
    /// How many callers and exits the contexts list.
    listed: usize,
    steps: usize,
    queue: Queue,
    pub nil_writes: BTreeMap<ActId, NodeId>,
    /// The first step found that leaves the bound.
    pub escape: Option<ActId>,
    /// The first node at which the property is broken however the run goes on.
    pub settled: Option<NodeId>,
    /// The first such node from which a run leaves the bound.
    pub settled_escape: Option<NodeId>,
}

type Explored = Result<(), Limit>;

impl<'a, 'p> Product<'a, 'p> {
    pub fn new(
        space: &'a mut Space<'p>,
        observer: Observer<'a>,
        order: Order,
        budget: Budget<'a>,
    ) -> Self {
        Self {
            space,
            graph: Graph::default(),
            observer,
            budget,
            entries: Table::default(),
            contexts: Vec::new(),
            exits: Table::default(),
            listed: 0,
            steps: 0,
            queue: Queue::new(order),
            nil_writes: BTreeMap::new(),
            escape: None,
            settled: None,
            settled_escape: None,
        }
    }

    pub fn start(&mut self) -> Explored {
        for index in self.observer.read(Automaton::START, Space::START, self.space)? {
            let (state, accepts) = self.observer.target(index);
            let node = Node::new(OUTERMOST, Space::START, state, accepts, false);
            self.add(node, None)?;
        }
        Ok(())
    }

    /// Goes on until the graph is complete, has `size` nodes, or is `enough`.
    pub fn explore(&mut self, size: usize, enough: impl Fn(&Self) -> bool) -> Explored {
        while self.graph.len() < size && !enough(self) {
            let Some(node) = self.queue.pop() else { break };
            self.expand(node)?;
        }
        Ok(())
    }

    pub fn is_complete(&self) -> bool {
        self.queue.is_empty()
    }

    /// Whether `node` is the first of its context.
    pub fn is_entry(&self, node: Node) -> bool {
        node.context != OUTERMOST && self.entries[node.context].0 == node.head
    }

    fn expand(&mut self, id: NodeId) -> Explored {
        let node = self.graph.node(id);
        self.space.expand(node.head, self.budget.bytes).ok_or(Limit::Bytes(self.budget.bytes))?;
        let mut moves = self.space.moves(node.head);
        if moves.is_empty() {
            return self.step(id, node.head);
        }
        moves.try_for_each(|index| match self.space.get(index) {
            Move::Step(_, head) => self.step(id, head),
            Move::Call(act, head) => self.call((id, act), head),
            Move::Return(..) if node.context == OUTERMOST => {
                let end = self.space.end(node.head);
                self.step(id, end)
            }
            Move::Return(act, left) => self.exit((id, act), left),
            Move::NilWrite(act) => {
                self.nil_writes.entry(act).or_insert(id);
                Ok(())
            }
            Move::Escape(act) => {
                self.leave_bound(id, act);
                Ok(())
            }
        })
    }

    fn step(&mut self, from: NodeId, head: HeadId) -> Explored {
        self.tick()?;
        let node = self.graph.node(from);
        for index in self.observer.read(node.state(), head, self.space)? {
            let (state, accepts) = self.observer.target(index);
            let next = Node::new(node.context, head, state, accepts, node.has_passed());
            let to = self.add(next, Some(from))?;
            self.graph.add_edge(from, to);
        }
        Ok(())
    }

    fn call(&mut self, caller: Site, head: HeadId) -> Explored {
        self.tick()?;
        for index in self.observer.read(self.graph.node(caller.0).state(), head, self.space)? {
            let (state, accepts) = self.observer.target(index);
            let (context, is_new) = self.entries.insert((head, state));
            self.contexts.extend(is_new.then(Context::default));
            let entry = Node::new(context, head, state, accepts, false);
            let to = self.add(entry, Some(caller.0))?;
            self.graph.add_edge(caller.0, to);
            self.contexts[context as usize].callers.push(caller);
            self.listed += 1;
            for index in 0..self.contexts[context as usize].exits.len() {
                let (exit, left) = self.contexts[context as usize].exits[index];
                self.summarize(caller, exit, left)?;
            }
        }
        Ok(())
    }

    fn exit(&mut self, exit: Site, left: HeadId) -> Explored {
        let node = self.graph.node(exit.0);
        if !self.exits.insert((node.context, left, node.state(), node.has_passed())).1 {
            return Ok(());
        }
        let context = node.context as usize;
        self.contexts[context].exits.push((exit, left));
        self.listed += 1;
        (0..self.contexts[context].callers.len())
            .try_for_each(|index| self.summarize(self.contexts[context].callers[index], exit, left))
    }

    /// Lets the caller go on after its callee has returned by `exit`.
    fn summarize(&mut self, (from, call): Site, exit: Site, left: HeadId) -> Explored {
        self.tick()?;
        let (caller, callee) = (self.graph.node(from), self.graph.node(exit.0));
        let Some(head) = self.space.resume(caller.head, call, left) else {
            self.leave_bound(exit.0, call);
            return Ok(());
        };
        for index in self.observer.read(callee.state(), head, self.space)? {
            let (state, accepts) = self.observer.target(index);
            let accepts = accepts || callee.has_passed();
            let next = Node::new(caller.context, head, state, accepts, caller.has_passed());
            let to = self.add(next, Some(from))?;
            self.graph.add_summary(from, Summary { call, exit, to });
        }
        Ok(())
    }

    /// Notes that a run leaves the bound after the node `last`, and that `act` is to blame.
    fn leave_bound(&mut self, last: NodeId, act: ActId) {
        self.escape.get_or_insert(act);
        if self.observer.is_settled(self.graph.node(last).state()) {
            self.settled_escape.get_or_insert(last);
        }
    }

    fn add(&mut self, node: Node, parent: Option<NodeId>) -> Result<NodeId, Limit> {
        let (id, is_new) = self.graph.insert(node, parent);
        if is_new {
            if self.graph.len() > self.budget.states {
                return Err(Limit::States(self.budget.states));
            }
            self.queue.push(id, self.space.objects(node.head));
            if self.observer.is_settled(node.state()) {
                self.settled.get_or_insert(id);
            }
        }
        Ok(id)
    }

    fn tick(&mut self) -> Explored {
        if self.steps.is_multiple_of(STRIDE) {
            (self.budget.progress)(self.graph.len(), self.queue.level);
            let calls = self.entries.bytes() + self.exits.bytes() + 24 * self.listed;
            let calls = calls + 2 * size_of_val(&self.contexts[..]);
            self.budget.check(self.space.bytes() + self.graph.bytes() + calls)?;
        }
        self.steps += 1;
        Ok(())
    }
}
