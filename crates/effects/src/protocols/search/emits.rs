//! For people to read: an `emits` clause for each parameter that has effects and no clause.
//!
//! It is the function's flow as a regular expression, whatever the values. Within a call cycle a
//! call may come back at any of the cycle's calls, which makes `a{n} b{n}` into `a+ b+`.

use std::collections::{BTreeMap, BTreeSet};

use anf::{Effect, FunctionId, Origin, Regex};
use logic::Var;

use crate::Annotated;
use crate::protocols::Meter;
use crate::protocols::flow::{Act, END, Exit, START, Segment, Step};
use crate::protocols::step::Rules;

/// A larger expression gives way to any number of its effects.
const LARGEST: usize = 120;

/// A function and the position of a parameter.
type Parameter = (FunctionId, usize);
/// A point of the function, as it concerns that parameter.
type Node = (Parameter, usize);

pub fn inferred_emits(annotated: &Annotated) -> BTreeMap<Parameter, Regex> {
    let meter = Meter::unlimited();
    let (rules, mut known) = (Rules::new(annotated, &meter), BTreeMap::new());
    let program = rules.program;
    for cycle in annotated.calls().cycles() {
        let all =
            cycle.iter().flat_map(|&id| (0..program[id].params.len()).map(move |at| (id, at)));
        let emitting = |&(id, at): &Parameter| {
            program[id].takes_keys() && rules.keys.of_parameter(id, at).emits
        };
        let open: Vec<_> =
            all.filter(emitting).filter(|&(id, at)| program[id].emits_on(at).is_none()).collect();
        let mut graph = Graph { rules: &rules, known: &known, open: &open, edges: BTreeMap::new() };
        open.iter().for_each(|&parameter| graph.add_function(parameter));
        let found: Vec<_> =
            open.iter().map(|&it| (it, words(graph.edges.clone(), it, &rules))).collect();
        known.extend(found);
    }
    known.retain(|&(id, at), _| !rules.keys.of_parameter(id, at).scopes);
    known
}

type Edges = BTreeMap<Node, BTreeMap<Node, Regex>>;

struct Graph<'a> {
    rules: &'a Rules<'a>,
    known: &'a BTreeMap<Parameter, Regex>,
    /// Those of this call cycle.
    open: &'a [Parameter],
    edges: Edges,
}

impl Graph<'_> {
    fn add_function(&mut self, parameter @ (id, at): Parameter) {
        for (point, whole) in self.rules.flow(id).points.iter().enumerate() {
            if let Some(segment) = &whole.segment {
                self.add_segment(
                    (parameter, point),
                    self.rules.program[id].params[at],
                    segment,
                    Vec::new(),
                );
            }
        }
    }

    fn add_segment(&mut self, from: Node, key: Var, segment: &Segment, mut word: Vec<Regex>) {
        word.extend(segment.steps.iter().filter_map(|step| match step {
            Step::Act(Act::Effect(effect), it, _) if it.key == key && !it.is_inside => {
                Some(Regex::Effect(*effect))
            }
            _ => None,
        }));
        match &segment.exit {
            Exit::Fork(test, ways) => {
                let possible =
                    ways.iter().zip([false, true]).filter(|(_, not)| test.as_bool() != Some(*not));
                possible.for_each(|(way, _)| self.add_segment(from, key, way, word.clone()));
            }
            Exit::Goto { point, .. } => {
                add(&mut self.edges, from, (from.0, *point), sequence(word))
            }
            Exit::Call(call) => {
                let next = (from.0, call.next);
                for &target in &call.targets {
                    let is_key = |&at: &usize| {
                        call.objects[at].is_some_and(|it| it.key == key && !it.is_inside)
                    };
                    let passed: Vec<_> =
                        (0..call.args.len()).filter(is_key).map(|at| (target, at)).collect();
                    if let Some(&inner) = passed.iter().find(|it| self.open.contains(it)) {
                        add(&mut self.edges, from, (inner, START), sequence(word.clone()));
                        add(&mut self.edges, (inner, END), next, nothing());
                    } else {
                        let done = passed.iter().find_map(|it| self.words_of(call.targets[0], *it));
                        add(
                            &mut self.edges,
                            from,
                            next,
                            sequence(word.iter().cloned().chain(done)),
                        );
                    }
                }
            }
        }
    }

    /// What a call that names `named` and runs the function of `parameter` does.
    fn words_of(&self, named: FunctionId, parameter @ (id, at): Parameter) -> Option<Regex> {
        let program = self.rules.program;
        let written = program[named].emits_on(at).filter(|it| it.origin == Origin::Written);
        match written.or(program[id].emits_on(at)) {
            Some(clause) => Some(program.protocols[clause.protocol.0].regex.clone()),
            None => self.known.get(&parameter).cloned(),
        }
    }
}

fn add(edges: &mut Edges, from: Node, to: Node, words: Regex) {
    let onward = edges.entry(from).or_default();
    let all = match onward.remove(&to) {
        Some(earlier) => choice(earlier, words),
        None => words,
    };
    onward.insert(to, if all.size() > LARGEST { anything(&all) } else { all });
}

/// Takes the points out of the graph one by one, the heads of loops last.
fn words(mut edges: Edges, parameter: Parameter, rules: &Rules) -> Regex {
    let [source, sink] = [usize::MAX - 1, usize::MAX].map(|point| (parameter, point));
    add(&mut edges, source, (parameter, START), nothing());
    add(&mut edges, (parameter, END), sink, nothing());
    let mut sources = BTreeMap::<Node, BTreeSet<Node>>::new();
    for (&from, onward) in &edges {
        onward.keys().for_each(|&to| _ = sources.entry(to).or_default().insert(from));
    }
    let mut nodes: Vec<_> = edges.keys().copied().filter(|&node| node != source).collect();
    nodes.sort_by_key(|&((id, _), point)| {
        let whole = &rules.flow(id).points[point];
        (point <= END, whole.after.is_some(), std::cmp::Reverse(whole.position))
    });
    for node in nodes {
        let mut onward = edges.remove(&node).unwrap_or_default();
        let again = onward.remove(&node).map(|turn| repeat(turn, 0, None));
        if onward.is_empty() {
            // What a loop without an end does must be a prefix of some word.
            onward.insert(sink, nothing());
        }
        for from in sources.remove(&node).into_iter().flatten() {
            let Some(before) = edges.get_mut(&from).and_then(|it| it.remove(&node)) else {
                continue;
            };
            for (&to, after) in &onward {
                let parts = [Some(&before), again.as_ref(), Some(after)];
                add(&mut edges, from, to, sequence(parts.into_iter().flatten().cloned()));
                sources.entry(to).or_default().insert(from);
            }
        }
    }
    edges.remove(&source).and_then(|mut it| it.remove(&sink)).unwrap_or_else(nothing)
}

fn nothing() -> Regex {
    Regex::Sequence(Vec::new())
}

fn anything(regex: &Regex) -> Regex {
    fn gather(regex: &Regex, effects: &mut BTreeSet<Effect>) {
        match regex {
            Regex::Effect(effect) => _ = effects.insert(*effect),
            Regex::Sequence(parts) | Regex::Choice(parts) => {
                parts.iter().for_each(|it| gather(it, effects))
            }
            Regex::Repeat { body, .. } => gather(body, effects),
        }
    }
    let mut effects = BTreeSet::new();
    gather(regex, &mut effects);
    effects
        .into_iter()
        .map(Regex::Effect)
        .reduce(choice)
        .map_or_else(nothing, |any| repeat(any, 0, None))
}

fn factors(regex: Regex) -> Vec<Regex> {
    if let Regex::Sequence(parts) = regex { parts } else { vec![regex] }
}

/// With `x x*` and `x* x` as `x+`.
fn sequence(parts: impl IntoIterator<Item = Regex>) -> Regex {
    let mut all: Vec<Regex> = Vec::new();
    for part in parts.into_iter().flat_map(factors) {
        match (&part, all.last_mut()) {
            (Regex::Repeat { body, least: 0, most: None }, _) => {
                let once = factors((**body).clone());
                let is_preceded = all.ends_with(&once);
                all.truncate(all.len() - if is_preceded { once.len() } else { 0 });
                all.push(repeat((**body).clone(), usize::from(is_preceded), None));
            }
            (_, Some(Regex::Repeat { body, least: least @ 0, most: None })) if **body == part => {
                *least = 1
            }
            _ => all.push(part),
        }
    }
    if all.len() == 1 { all.remove(0) } else { Regex::Sequence(all) }
}

/// With what the two start and end with written once.
fn choice(a: Regex, b: Regex) -> Regex {
    let (mut a, mut b) = (factors(a), factors(b));
    let shared = a.iter().zip(&b).take_while(|(a, b)| a == b).count();
    let front: Vec<_> = a.drain(..shared).zip(b.drain(..shared)).map(|(a, _)| a).collect();
    let shared = a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count();
    let back = a.split_off(a.len() - shared);
    b.truncate(b.len() - shared);
    let middle = if a.is_empty() || b.is_empty() {
        repeat(sequence(a.into_iter().chain(b)), 0, Some(1))
    } else {
        let options = |it| if let Regex::Choice(all) = it { all } else { vec![it] };
        let all: logic::OrderedSet<_> =
            [a, b].map(sequence).into_iter().flat_map(options).collect();
        Regex::Choice(all.into_iter().collect())
    };
    sequence(front.into_iter().chain([middle]).chain(back))
}

/// `least` is 0 or 1, and `most` 1 or none.
fn repeat(body: Regex, least: usize, most: Option<usize>) -> Regex {
    match body {
        _ if body == nothing() => body,
        Regex::Repeat { body, least: inner @ (0 | 1), most: inner_most @ (None | Some(1)) } => {
            Regex::Repeat { body, least: least.min(inner), most: most.and(inner_most) }
        }
        _ => Regex::Repeat { body: body.into(), least, most },
    }
}
