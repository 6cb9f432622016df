//! The automaton of a protocol. It is never made deterministic: a run is in a set of its states,
//! and only the sets that a question leads to are ever built.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Effect, Regex};

/// Thompson's construction. From each state some word leads to the end, so a trace is a prefix of
/// a word exactly if it leaves a state.
#[derive(Clone, Debug)]
pub struct Automaton {
    nodes: Vec<Node>,
    start: States,
}

#[derive(Clone, Debug)]
enum Node {
    End,
    Step(Effect, usize),
    Fork(Vec<usize>),
}

const END: usize = 0;

/// Where a trace may have led. Whatever a set allows, a larger one allows too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct States(Arc<[usize]>);

/// Why the words of one protocol were not followed through another.
#[derive(Clone, Debug)]
pub enum Escape {
    /// The last effect of this prefix is refused in these states.
    Refused(Vec<Effect>, States),
    /// It takes more than [`Automaton::MOST_WORK`].
    TooLarge,
}

impl States {
    pub fn new(states: impl IntoIterator<Item = usize>) -> Self {
        let mut states: Vec<_> = states.into_iter().collect();
        states.sort_unstable();
        states.dedup();
        Self(states.into())
    }

    /// In ascending order.
    pub fn as_slice(&self) -> &[usize] {
        &self.0
    }

    /// Whether the trace is a whole word.
    pub fn is_accepting(&self) -> bool {
        self.0.first() == Some(&END)
    }

    pub fn is_subset(&self, other: &States) -> bool {
        self.0.len() <= other.0.len() && self.0.iter().all(|it| other.0.binary_search(it).is_ok())
    }
}

impl Automaton {
    /// How many states [`Self::follow`] may build and compare.
    pub const MOST_WORK: usize = 50_000_000;

    pub fn new(regex: &Regex) -> Self {
        let mut automaton = Self { nodes: vec![Node::End], start: States::new([]) };
        let first = automaton.build(regex, END);
        automaton.start = automaton.closure(vec![first], &mut 0);
        automaton
    }

    /// A node from which the words of `regex` lead to `next`.
    fn build(&mut self, regex: &Regex, next: usize) -> usize {
        match regex {
            Regex::Effect(effect) => self.add(Node::Step(*effect, next)),
            Regex::Sequence(parts) => parts.iter().rfold(next, |next, part| self.build(part, next)),
            Regex::Choice(parts) => {
                let ways = parts.iter().map(|part| self.build(part, next)).collect();
                self.add(Node::Fork(ways))
            }
            Regex::Repeat { body, least, most: Some(most) } => {
                let optional = (*least..*most).fold(next, |rest, _| {
                    let once = self.build(body, rest);
                    self.add(Node::Fork(vec![once, next]))
                });
                (0..*least).fold(optional, |rest, _| self.build(body, rest))
            }
            Regex::Repeat { body, least, most: None } => {
                let again = self.add(Node::Fork(Vec::new()));
                let once = self.build(body, again);
                self.nodes[again] = Node::Fork(vec![once, next]);
                if *least == 0 {
                    again
                } else {
                    (1..*least).fold(once, |to, _| self.build(body, to))
                }
            }
        }
    }

    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn closure(&self, mut todo: Vec<usize>, visits: &mut usize) -> States {
        let (mut found, mut forks) = (Vec::new(), FxHashSet::default());
        while let Some(at) = todo.pop() {
            *visits += 1;
            match &self.nodes[at] {
                Node::Fork(ways) if forks.insert(at) => todo.extend(ways),
                Node::Fork(_) => {}
                Node::End | Node::Step(..) => found.push(at),
            }
        }
        States::new(found)
    }

    fn steps<'a>(&'a self, states: &'a States) -> impl Iterator<Item = (Effect, usize)> + 'a {
        states.0.iter().filter_map(|&at| match self.nodes.get(at)? {
            Node::Step(effect, next) => Some((*effect, *next)),
            Node::End | Node::Fork(_) => None,
        })
    }

    pub fn start(&self) -> States {
        self.start.clone()
    }

    /// None if the trace is then no prefix of a word.
    pub fn after(&self, states: &States, effect: Effect) -> Option<States> {
        self.after_counting(states, effect, &mut 0)
    }

    /// As [`Self::after`], and adds the states that it looks at to `visits`.
    pub fn after_counting(
        &self,
        states: &States,
        effect: Effect,
        visits: &mut usize,
    ) -> Option<States> {
        *visits += states.0.len();
        let next: Vec<_> =
            self.steps(states).filter(|step| step.0 == effect).map(|step| step.1).collect();
        (!next.is_empty()).then(|| self.closure(next, visits))
    }

    /// The effects that may come next.
    pub fn expected(&self, states: &States) -> Vec<Effect> {
        let mut effects: Vec<_> = self.steps(states).map(|step| step.0).collect();
        effects.sort();
        effects.dedup();
        effects
    }

    /// The least sets that the words of `words` lead to from `from`, each with a shortest word.
    ///
    /// This is the antichain algorithm of De Wulf, Doyen, Henzinger and Raskin: a set is not
    /// followed further where a smaller one has been.
    pub fn follow(
        &self,
        from: &States,
        words: &Automaton,
    ) -> Result<Vec<(States, Vec<Effect>)>, Escape> {
        self.follow_counting(from, words, &mut 0)
    }

    /// As [`Self::follow`], and adds the states that it looks at to `visits`.
    pub fn follow_counting(
        &self,
        from: &States,
        words: &Automaton,
        visits: &mut usize,
    ) -> Result<Vec<(States, Vec<Effect>)>, Escape> {
        // Each word is its last effect and the position of the rest.
        let mut prefixes: Vec<(Effect, Option<usize>)> = Vec::new();
        let word = |prefixes: &[(Effect, Option<usize>)], last: Option<usize>| {
            let backwards = std::iter::successors(last, |&at| prefixes[at].1);
            let mut word: Vec<_> = backwards.map(|at| prefixes[at].0).collect();
            word.reverse();
            word
        };
        let mut longer: Vec<_> = words.start.0.iter().map(|&at| (at, from.clone(), None)).collect();
        let mut todo = Vec::new();
        let mut seen: FxHashMap<usize, Vec<States>> = FxHashMap::default();
        let (mut ends, mut work) = (Vec::new(), 0);
        loop {
            if todo.is_empty() {
                // Of the words of one length, those that lead to small sets go first.
                longer.sort_by_key(|(_, states, _)| std::cmp::Reverse(states.0.len()));
                todo.append(&mut longer);
            }
            let Some((at, states, prefix)) = todo.pop() else { return Ok(ends) };
            let earlier = seen.entry(at).or_default();
            let compared = (1 + earlier.len()) * states.0.len();
            (work, *visits) = (work + compared, *visits + compared);
            if work > Self::MOST_WORK {
                return Err(Escape::TooLarge);
            }
            if earlier.iter().any(|smaller| smaller.is_subset(&states)) {
                continue;
            }
            earlier.push(states.clone());
            let Node::Step(effect, next) = words.nodes[at] else {
                ends.push((states, word(&prefixes, prefix)));
                continue;
            };
            prefixes.push((effect, prefix));
            let prefix = Some(prefixes.len() - 1);
            let Some(after) = self.after_counting(&states, effect, visits) else {
                return Err(Escape::Refused(word(&prefixes, prefix), states));
            };
            let next = words.closure(vec![next], visits);
            work += 8 * next.0.len();
            longer.extend(next.0.iter().map(|&at| (at, after.clone(), prefix)));
        }
    }
}
