//! The oracle's semantics: it interprets trees, and keeps whole stacks in its states.
//!
//! Stacks stay finite because at each call it may also guess that the call never returns, and
//! forget the callers. A wrong guess leads nowhere.

use std::collections::{BTreeSet, HashMap};

use super::generate::{Code, Path, Test};

const DEEPEST: usize = 3;
const MOST_STATES: usize = 400;

/// A statement, which equals only itself.
#[derive(Clone, Copy)]
struct At<'a>(&'a Code);

impl PartialEq for At<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for At<'_> {}

impl std::hash::Hash for At<'_> {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.0, hasher);
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Frame<'a> {
    /// What is left to do, last first.
    todo: Vec<At<'a>>,
    locals: [usize; 3],
    /// Only for counting objects: a return does not use them.
    cuts: Vec<usize>,
    /// The caller's variable for the result.
    target: Option<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State<'a> {
    /// Nil and the globals.
    globals: [usize; 3],
    links: Vec<[usize; 2]>,
    frames: Vec<Frame<'a>>,
    has_forgotten: bool,
}

#[derive(Default)]
pub struct Runs<'a> {
    pub states: Vec<State<'a>>,
    pub edges: Vec<Vec<usize>>,
    pub writes_to_nil: bool,
    pub leaves_bound: bool,
    /// Whether some runs were too deep or too many to follow.
    pub is_partial: bool,
}

impl<'a> Runs<'a> {
    pub fn of(bodies: &'a [Code], bound: usize) -> Self {
        let main = Frame { todo: vec![At(&bodies[0])], locals: [0; 3], cuts: vec![], target: None };
        let start = State {
            globals: [0; 3],
            links: vec![[0; 2]],
            frames: vec![main],
            has_forgotten: false,
        };
        let mut numbers = HashMap::from([(start.clone(), 0)]);
        let mut runs = Self { states: vec![start], ..Self::default() };
        while let Some(state) = runs.states.get(runs.edges.len()).cloned() {
            let mut edges = Vec::new();
            for next in runs.successors(&state, bodies).into_iter().map(State::renumbered) {
                if next.reach(next.in_view().chain(next.top().cuts.clone())).len() > bound {
                    runs.leaves_bound = true;
                } else if next.frames.len() > DEEPEST || runs.states.len() > MOST_STATES {
                    runs.is_partial = true;
                } else {
                    edges.push(*numbers.entry(next.clone()).or_insert_with(|| {
                        runs.states.push(next);
                        runs.states.len() - 1
                    }));
                }
            }
            runs.edges.push(edges);
        }
        runs
    }

    fn successors(&mut self, state: &State<'a>, bodies: &'a [Code]) -> Vec<State<'a>> {
        let ways = state.ways();
        let mut all = if ways.is_empty() { vec![state.clone()] } else { Vec::new() };
        for (action, todo) in ways {
            let mut next = state.clone();
            next.top_mut().todo = todo;
            match *action {
                Code::New(x) => {
                    next.links.push([0; 2]);
                    next.set(x, state.links.len());
                }
                Code::Read(x, y, ref fields) => {
                    next.set(x, fields.iter().fold(state.get(y), |it, &f| state.links[it][f]));
                }
                Code::Write(x, ..) if state.get(x) == 0 => {
                    self.writes_to_nil = true;
                    continue;
                }
                Code::Write(x, field, y) => next.links[state.get(x)][field] = state.get(y),
                Code::Call { target, callee, arg } => {
                    let arg = if callee > 0 { state.get(arg) } else { 0 };
                    let (todo, cuts) = (vec![At(&bodies[callee])], state.cuts(arg));
                    let frame = Frame { todo, locals: [0, 0, arg], cuts, target };
                    all.push(State {
                        frames: vec![frame.clone()],
                        has_forgotten: true,
                        ..next.clone()
                    });
                    next.frames.push(frame);
                }
                Code::Return(_) if state.frames.len() == 1 && state.has_forgotten => continue,
                Code::Return(_) if state.frames.len() == 1 => next.top_mut().todo.clear(),
                Code::Return(x) => {
                    if let Some(target) = next.frames.pop().unwrap().target {
                        next.set(target, state.get(x));
                    }
                }
                _ => {}
            }
            all.push(next);
        }
        all
    }
}

impl<'a> State<'a> {
    fn top(&self) -> &Frame<'a> {
        self.frames.last().unwrap()
    }

    fn top_mut(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().unwrap()
    }

    fn get(&self, x: usize) -> usize {
        if x < 3 { self.globals[x] } else { self.top().locals[x - 3] }
    }

    fn set(&mut self, x: usize, value: usize) {
        if x < 3 { self.globals[x] = value } else { self.top_mut().locals[x - 3] = value }
    }

    fn in_view(&self) -> impl Iterator<Item = usize> {
        self.globals.into_iter().chain(self.top().locals)
    }

    fn held(&self) -> Vec<usize> {
        self.frames.iter().flat_map(|it| it.locals.iter().chain(&it.cuts)).copied().collect()
    }

    /// Each action that can come next, with what is left to do after it.
    fn ways(&self) -> Vec<(&'a Code, Vec<At<'a>>)> {
        let (mut ways, mut seen) = (Vec::new(), Vec::new());
        let mut pending = vec![self.top().todo.clone()];
        while let Some(mut todo) = pending.pop() {
            if seen.contains(&todo) {
                continue;
            }
            seen.push(todo.clone());
            let code = todo.pop().map_or(const { &Code::Return(0) }, |it| it.0);
            let passes = |test: &Test| (self.get(test.0) == self.get(test.2)) == test.1;
            let mut go = |more: &[&'a Code]| {
                pending.push(todo.iter().copied().chain(more.iter().map(|it| At(it))).collect());
            };
            match code {
                Code::Then(first, second) => go(&[second, first]),
                Code::Either(one, other) => [one, other].into_iter().for_each(|it| go(&[it])),
                Code::Guard(test, body) | Code::If(test, body, _) if passes(test) => go(&[body]),
                Code::While(test, body) if passes(test) => go(&[code, body]),
                Code::If(_, _, Some(otherwise)) => go(&[otherwise]),
                Code::If(..) | Code::While(..) => go(&[]),
                Code::Guard(..) => {}
                action => ways.push((action, todo)),
            }
        }
        ways
    }

    fn reach(&self, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(roots));
        while let Some(object) = pending.pop() {
            if object != 0 && !found.contains(&object) {
                found.push(object);
                pending.extend(self.links[object]);
            }
        }
        found
    }

    /// Where what all callers hold enters what the globals and `arg` reach.
    fn cuts(&self, arg: usize) -> Vec<usize> {
        let mut shared = self.reach(self.globals.into_iter().chain([arg]));
        let mut entries = self.held();
        for object in self.reach(self.held()).into_iter().filter(|it| !shared.contains(it)) {
            entries.extend(self.links[object]);
        }
        shared.retain(|object| entries.contains(object));
        shared
    }

    fn renumbered(mut self) -> Self {
        let mut order = self.reach(self.globals.into_iter().chain(self.held()));
        order.insert(0, 0);
        self.links = order.iter().map(|&object| self.links[object]).collect();
        let held = self.frames.iter_mut().flat_map(|it| it.locals.iter_mut().chain(&mut it.cuts));
        for object in held.chain(&mut self.globals).chain(self.links.iter_mut().flatten()) {
            *object = order.iter().position(|old| old == object).unwrap();
        }
        self
    }

    pub fn satisfies(&self, path: &Path) -> bool {
        let mut objects = self.reach(self.in_view()).into_iter();
        objects.all(|object| !self.image(path, BTreeSet::from([object])).is_empty())
    }

    fn image(&self, path: &Path, mut from: BTreeSet<usize>) -> BTreeSet<usize> {
        match path {
            Path::Empty => from,
            Path::Test(x, is) => {
                from.into_iter().filter(|&it| (self.get(*x) == it) == *is).collect()
            }
            Path::Move(field) => from.into_iter().map(|it| self.links[it][*field]).collect(),
            Path::Then(first, second) => self.image(second, self.image(first, from)),
            Path::Either(one, other) => &self.image(one, from.clone()) | &self.image(other, from),
            Path::Star(body) => loop {
                let more = self.image(body, from.clone());
                if more.is_subset(&from) {
                    break from;
                }
                from.extend(more);
            },
        }
    }
}
