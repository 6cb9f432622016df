//! The conditions of paths, as a tree in which each implies the one above it.

use logic::{Op, Term};
use rustc_hash::FxHashMap;

use super::Tally;

/// The runs that meet some guard. Of two scopes around a third, the inner one is the greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Scope(usize);

impl Scope {
    pub const EVERYWHERE: Self = Self(0);
}

pub struct Scopes {
    nodes: Vec<Node>,
    by_guard: FxHashMap<Term, Scope>,
}

#[derive(Clone, Copy)]
struct Node {
    guard: Term,
    parent: Scope,
    /// An ancestor that lets a climb take logarithmic time.
    leap: Scope,
    depth: usize,
    is_dead: bool,
}

impl Default for Scopes {
    fn default() -> Self {
        let (guard, root) = (Term::bool(true), Scope::EVERYWHERE);
        let node = Node { guard, parent: root, leap: root, depth: 0, is_dead: false };
        Self { nodes: vec![node], by_guard: FxHashMap::from_iter([(guard, root)]) }
    }
}

impl Scopes {
    fn node(&self, scope: Scope) -> &Node {
        &self.nodes[scope.0]
    }

    pub fn guard(&self, scope: Scope) -> Term {
        self.node(scope).guard
    }

    /// Whether it is known that no run gets there.
    pub fn is_dead(&self, scope: Scope) -> bool {
        self.node(scope).is_dead
    }

    pub fn kill(&mut self, scope: Scope) {
        self.nodes[scope.0].is_dead = true;
    }

    /// Whether what holds in `outer` holds in `inner`.
    pub fn encloses(&self, outer: Scope, mut inner: Scope) -> bool {
        while inner > outer {
            let Node { parent, leap, .. } = *self.node(inner);
            inner = if leap >= outer { leap } else { parent };
        }
        inner == outer
    }

    fn around_both(&self, mut a: Scope, b: Scope) -> Scope {
        while !self.encloses(a, b) {
            a = self.node(a).parent;
        }
        a
    }

    fn add(&mut self, guard: Term, parent: Scope) -> Scope {
        let above = *self.node(parent);
        let far = *self.node(above.leap);
        let is_even = above.depth - far.depth == far.depth - self.node(far.leap).depth;
        let leap = if is_even { far.leap } else { parent };
        let scope = Scope(self.nodes.len());
        self.nodes.push(Node { guard, parent, leap, depth: above.depth + 1, ..above });
        self.by_guard.insert(guard, scope);
        scope
    }
}

impl Tally {
    pub(super) fn scope(&mut self, guard: Term) -> Scope {
        if let Some(&known) = self.scopes.by_guard.get(&guard) {
            return known;
        }
        let (parent, test) = match (guard.op(), guard.args()) {
            (Op::And, &[outer, test]) => (self.scope(outer), test),
            (Op::Or, ways) => {
                let ways: Vec<_> = ways.iter().map(|&way| self.scope(way)).collect();
                let around = ways.into_iter().reduce(|a, b| self.scopes.around_both(a, b));
                (around.unwrap_or_default(), guard)
            }
            _ => (Scope::EVERYWHERE, guard),
        };
        let scope = self.scopes.add(guard, parent);
        if *test.op() != Op::Or && self.holds(!test, parent) {
            self.scopes.kill(scope);
        }
        self.learn(test, scope);
        scope
    }

    /// The runs of `scope` that also meet `test`.
    pub(super) fn narrowed(&mut self, scope: Scope, test: Term) -> Scope {
        self.scope(self.scopes.guard(scope).and(test))
    }
}
