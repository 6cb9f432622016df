//! The highest count at each node: longest paths, where a call adds the count of another node.
//! Gaining cycles are found as cycles, so the work does not depend on how large the counts are.

use logic::BigInt;

use super::{Event, Leak};

/// A state of an activation, or its peak. Its count is since the start of that activation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Node(usize);

/// The count at `to` may be that at `from`, plus `gain`, plus that at `via`.
pub(super) struct Rule {
    pub to: Node,
    pub from: Option<Node>,
    /// The exit or the peak of the call that `events` end with.
    pub via: Option<Node>,
    pub gain: BigInt,
    pub events: Vec<Event>,
    pub is_real: bool,
}

#[derive(Default)]
pub(super) struct Rules {
    rules: Vec<Rule>,
    nodes: usize,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Count {
    Unreached,
    At(BigInt),
    Unbounded,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Question {
    Highest,
    HighestOfRealRuns,
    /// The answers are negated.
    Lowest,
}

pub(super) struct Weights<'a> {
    rules: &'a [Rule],
    counts: Vec<Count>,
    /// For each node, the rules for it whose sources are reached.
    into: Vec<Vec<usize>>,
    /// For each node, the rule that last raised its count.
    best: Vec<Option<usize>>,
    /// For each node of a gaining cycle that was found, the node before it.
    before: Vec<Option<Node>>,
}

impl Rule {
    fn sources(&self) -> impl Iterator<Item = Node> {
        self.from.into_iter().chain(self.via)
    }
}

impl Count {
    pub fn finite(&self) -> Option<&BigInt> {
        if let Self::At(count) = self { Some(count) } else { None }
    }
}

impl Rules {
    pub fn len(&self) -> usize {
        self.rules.len()
    }

    pub fn node(&mut self) -> Node {
        self.nodes += 1;
        Node(self.nodes - 1)
    }

    /// A node whose count may be 0.
    pub fn start(&mut self) -> Node {
        let (to, (from, via, gain, events)) = (self.node(), Default::default());
        self.add(Rule { to, from, via, gain, events, is_real: true });
        to
    }

    pub fn add(&mut self, rule: Rule) {
        self.rules.push(rule);
    }

    pub fn solve(&self, question: Question) -> Weights<'_> {
        let mut weights = Weights {
            rules: &self.rules,
            counts: vec![Count::Unreached; self.nodes],
            into: self.usable(|rule| rule.is_real || question != Question::HighestOfRealRuns),
            best: vec![None; self.nodes],
            before: vec![None; self.nodes],
        };
        let rules = weights.into.iter().flatten().map(|&at| &self.rules[at]);
        let edges = rules.flat_map(|rule| rule.sources().map(|source| (rule.to.0, source.0)));
        for nodes in anf::cycles(self.nodes, edges) {
            weights.settle(&nodes, if question == Question::Lowest { -1 } else { 1 });
        }
        weights
    }

    fn usable(&self, counts: impl Fn(&Rule) -> bool) -> Vec<Vec<usize>> {
        let (mut into, mut readers) = (vec![Vec::new(); self.nodes], vec![Vec::new(); self.nodes]);
        let mut missing: Vec<_> = self.rules.iter().map(|rule| rule.sources().count()).collect();
        for (at, rule) in self.rules.iter().enumerate().filter(|(_, rule)| counts(rule)) {
            rule.sources().for_each(|source| readers[source.0].push(at));
        }
        let mut ready: Vec<_> = (0..self.rules.len()).filter(|&at| missing[at] == 0).collect();
        while let Some(at) = ready.pop() {
            let to = self.rules[at].to.0;
            into[to].push(at);
            for reader in std::mem::take(&mut readers[to]) {
                missing[reader] -= 1;
                ready.extend((missing[reader] == 0).then_some(reader));
            }
        }
        into
    }
}

impl Weights<'_> {
    pub fn count(&self, node: Node) -> &Count {
        &self.counts[node.0]
    }

    /// Raises the counts of one strongly connected component until they stand. If the rules that
    /// raised them last go round in a circle, that circle gains.
    fn settle(&mut self, nodes: &[usize], sign: i32) {
        loop {
            let mut has_risen = false;
            for &node in nodes {
                for &at in &self.into[node] {
                    let count = self.by(&self.rules[at], sign);
                    if count > self.counts[node] {
                        (self.counts[node], self.best[node], has_risen) = (count, Some(at), true);
                    }
                }
            }
            if nodes.iter().any(|&it| self.counts[it] == Count::Unbounded) || self.has_circle(nodes)
            {
                return nodes.iter().for_each(|&node| self.counts[node] = Count::Unbounded);
            }
            if !has_risen {
                return;
            }
        }
    }

    fn by(&self, rule: &Rule, sign: i32) -> Count {
        let add = |sum, source: Node| match (sum, self.count(source)) {
            (Count::At(sum), Count::At(more)) => Count::At(sum + more),
            (Count::Unreached, _) | (_, Count::Unreached) => Count::Unreached,
            _ => Count::Unbounded,
        };
        rule.sources().fold(Count::At(&rule.gain * sign), add)
    }

    fn has_circle(&mut self, nodes: &[usize]) -> bool {
        let earlier = |at: usize| {
            let sources = self.best[nodes[at]].into_iter().flat_map(|it| self.rules[it].sources());
            sources.filter_map(|source| nodes.binary_search(&source.0).ok())
        };
        // Takes away the nodes that rest on no circle; each of the rest has a source among them.
        let mut open: Vec<_> = (0..nodes.len()).map(|at| earlier(at).count()).collect();
        let mut later = vec![Vec::new(); nodes.len()];
        (0..nodes.len()).for_each(|at| earlier(at).for_each(|source| later[source].push(at)));
        let mut free: Vec<_> = (0..nodes.len()).filter(|&at| open[at] == 0).collect();
        while let Some(at) = free.pop() {
            for &next in &later[at] {
                open[next] -= 1;
                free.extend((open[next] == 0).then_some(next));
            }
        }
        let back = |at: usize| earlier(at).find(|&source| open[source] > 0);
        let stuck = (0..nodes.len()).find(|&at| open[at] > 0);
        let Some(first) = std::iter::successors(stuck, |&at| back(at)).nth(nodes.len()) else {
            return false;
        };
        let steps = std::iter::successors(Some(first), |&at| back(at).filter(|&it| it != first));
        let steps: Vec<_> =
            steps.map(|at| (nodes[at], back(at).map(|it| Node(nodes[it])))).collect();
        steps.into_iter().for_each(|(node, before)| self.before[node] = before);
        true
    }

    /// For an unbounded `node`: the calls that lead to a gaining cycle, and one turn of that.
    pub fn leak(&self, node: Node) -> Option<Leak> {
        let mut reached = logic::OrderedMap::from_iter([(node, None)]);
        let mut next = 0;
        let on_cycle = loop {
            let (&at, _) = reached.get_index(next)?;
            if self.before[at.0].is_some() {
                break at;
            }
            for rule in self.into[at.0].iter().map(|&it| &self.rules[it]) {
                for source in rule.sources().filter(|&it| *self.count(it) == Count::Unbounded) {
                    let call = rule.events.last().filter(|_| rule.via == Some(source));
                    reached.entry(source).or_insert(Some((at, call)));
                }
            }
            next += 1;
        };
        let steps = std::iter::successors(reached[&on_cycle], |(later, _)| reached[later]);
        let mut way_in: Vec<_> = steps.filter_map(|(_, call)| call.copied()).collect();
        way_in.reverse();
        let back = |node: &Node| self.before[node.0].filter(|&before| before != on_cycle);
        let nodes: Vec<_> = std::iter::successors(Some(on_cycle), back).collect();
        let rules =
            nodes.iter().filter_map(|it| Some((self.before[it.0], &self.rules[self.best[it.0]?])));
        let rules: Vec<_> = rules.collect();
        let repeats = |&(before, rule): &(_, &Rule)| {
            rule.events
                .last()
                .copied()
                .filter(|it| rule.via == before || matches!(it, Event::Turn(_)))
        };
        let outermost =
            |event: &Event| if let Event::Turn(span) = event { Some(*span) } else { None };
        let cycle = rules.iter().filter_map(repeats).min_by_key(outermost);
        // A turn of a loop is told from the head of the loop, which comes last in the way back.
        let head = rules.iter().position(|it| repeats(it) == cycle).unwrap_or_default();
        Some(Leak { way_in, cycle, turn: self.turn(rules[head..].iter().chain(&rules[..head])) })
    }

    /// What a run does along `rules`, which go backwards, each with its source on the cycle.
    fn turn<'r>(&self, rules: impl Iterator<Item = &'r (Option<Node>, &'r Rule)>) -> Vec<Event> {
        // A caller's part comes before its callee's, and what follows a node after both.
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for &(source, rule) in rules {
            if rule.via == source {
                let mut part: Vec<_> = rule.events.iter().rev().copied().collect();
                self.retrace(rule.from, &mut part);
                before.extend(part.into_iter().rev());
            } else {
                self.retrace(rule.via, &mut after);
                after.extend(rule.events.iter().rev());
            }
        }
        before.extend(after.into_iter().rev());
        before
    }

    /// Adds the last events of the best way to `node`, the latest first.
    fn retrace(&self, node: Option<Node>, events: &mut Vec<Event>) {
        const MOST_STEPS: usize = 400;
        enum Next<'a> {
            Node(Node),
            Events(&'a [Event]),
        }
        let mut todo: Vec<_> = node.map(Next::Node).into_iter().collect();
        for _ in 0..MOST_STEPS {
            match todo.pop() {
                Some(Next::Events(own)) => events.extend(own.iter().rev()),
                Some(Next::Node(node)) => {
                    if let Some(rule) = self.best[node.0].map(|at| &self.rules[at]) {
                        todo.extend(rule.from.map(Next::Node));
                        todo.push(Next::Events(&rule.events));
                        todo.extend(rule.via.map(Next::Node));
                    }
                }
                None => return,
            }
        }
    }
}
