//! The guards of paths as a tree, and inferences that hold under one of them.

use logic::{Op, Term};
use proof::Literal;
use rustc_hash::FxHashMap;

use super::steps::TRUTH;
use super::{Held, Ledger};
use crate::solver::ClauseId;

/// The runs that meet a guard. Of two scopes around a third, the inner one is the greater.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Scope(usize);

impl Scope {
    pub const EVERYWHERE: Self = Self(0);
}

struct Node {
    guard: Term,
    parent: Scope,
    /// That `false` holds there.
    absurdity: Option<Held>,
}

pub struct Scopes {
    nodes: Vec<Node>,
    by_guard: FxHashMap<Term, Scope>,
    /// That the guard of the first implies that of the second. Each scope has one to its parent.
    links: FxHashMap<(Scope, Scope), ClauseId>,
}

impl Default for Scopes {
    fn default() -> Self {
        let (guard, root) = (Term::bool(true), Scope::EVERYWHERE);
        Self {
            nodes: vec![Node { guard, parent: root, absurdity: None }],
            by_guard: FxHashMap::from_iter([(guard, root)]),
            links: FxHashMap::default(),
        }
    }
}

impl Scopes {
    pub fn encloses(&self, outer: Scope, inner: Scope) -> bool {
        outer == Scope::EVERYWHERE || self.outwards(inner).find(|&it| it <= outer) == Some(outer)
    }

    fn outwards(&self, scope: Scope) -> impl Iterator<Item = Scope> {
        std::iter::successors(Some(scope), |it| (it.0 > 0).then(|| self.nodes[it.0].parent))
    }

    pub fn absurdity(&self, scope: Scope) -> Option<Held> {
        self.nodes[scope.0].absurdity
    }

    pub fn kill(&mut self, absurdity: Held, at: Scope) {
        for scope in [absurdity.scope, at] {
            self.nodes[scope.0].absurdity = Some(absurdity);
        }
    }

    /// That the guard of `scope` holds in it.
    pub fn guard(&self, scope: Scope) -> Held {
        Held { literal: self.nodes[scope.0].guard.into(), scope, clause: TRUTH }
    }

    /// The clause that says that one of `literals` holds in `scope`.
    fn claim(&self, scope: Scope, literals: &[Literal]) -> Vec<Literal> {
        let denial = (scope != Scope::EVERYWHERE).then(|| !self.guard(scope).literal);
        denial.into_iter().chain(literals.iter().copied()).collect()
    }
}

impl Ledger {
    pub(super) fn scope(&mut self, guard: Term) -> Option<Scope> {
        if let Some(&known) = self.scopes.by_guard.get(&guard) {
            return Some(known);
        }
        let (parent, link, test) = match (guard.op(), guard.args()) {
            (Op::And, &[outer, test]) => {
                (self.scope(outer)?, self.steps.definition(guard, 1)?, test)
            }
            (Op::Or, ways) => {
                let (parent, link) = self.around(guard, ways)?;
                (parent, link, guard)
            }
            _ => (Scope::EVERYWHERE, TRUTH, guard),
        };
        let scope = Scope(self.scopes.nodes.len());
        self.scopes.nodes.push(Node { guard, parent, absurdity: self.scopes.absurdity(parent) });
        self.scopes.by_guard.insert(guard, scope);
        self.scopes.links.insert((scope, parent), link);

        let mut passed = self.scopes.guard(scope);
        if test != guard {
            self.note(passed);
            passed = self.by_definition(test.into(), &[passed], guard, 2)?;
        }
        if let Some(failed) = self.holds(!passed.literal, parent) {
            let absurdity = self.infer(Term::bool(false).into(), &[passed, failed], Vec::new())?;
            self.scopes.kill(absurdity, scope);
        }
        self.learn(passed, scope);
        Some(scope)
    }

    /// The innermost scope around all the `ways` of a disjunction, and the link to it.
    fn around(&mut self, guard: Term, ways: &[Term]) -> Option<(Scope, ClauseId)> {
        let ways: Vec<_> = ways.iter().map(|&way| self.scope(way)).collect::<Option<_>>()?;
        let is_around = |&outer: &Scope| ways.iter().all(|&way| self.scopes.encloses(outer, way));
        let parent = self.scopes.outwards(ways[0]).find(is_around)?;
        let mut clauses: Vec<_> =
            ways.iter().map(|&way| self.link(way, parent)).collect::<Option<_>>()?;
        clauses.push(self.steps.definition(guard, 0)?);
        let claim = vec![!Literal::from(guard), self.scopes.guard(parent).literal];
        Some((parent, self.steps.derive(claim, clauses)?))
    }

    /// The runs of `scope` that also meet `test`.
    pub(super) fn narrowed(&mut self, scope: Scope, test: Term) -> Option<Scope> {
        self.scope(self.scopes.nodes[scope.0].guard.and(test))
    }

    fn link(&mut self, inner: Scope, outer: Scope) -> Option<ClauseId> {
        if outer == inner || outer == Scope::EVERYWHERE {
            return Some(TRUTH);
        } else if let Some(&known) = self.scopes.links.get(&(inner, outer)) {
            return Some(known);
        }
        self.spend(16).filter(|()| outer < inner)?;
        let parent = self.scopes.nodes[inner.0].parent;
        let clauses = vec![self.link(inner, parent)?, self.link(parent, outer)?];
        let claim = self.scopes.claim(inner, &[self.scopes.guard(outer).literal]);
        let link = self.steps.derive(claim, clauses)?;
        self.scopes.links.insert((inner, outer), link);
        Some(link)
    }

    /// The clauses that force the `premises` wherever the guard of `scope` is true.
    pub(super) fn within(&mut self, scope: Scope, premises: &[Held]) -> Option<Vec<ClauseId>> {
        let mut clauses = Vec::new();
        for premise in premises {
            clauses.extend([self.link(scope, premise.scope)?, premise.clause]);
        }
        Some(clauses)
    }

    /// Those that force a `premise` of a narrowed `scope` wherever its test and outer guard are true.
    pub(super) fn under(&mut self, scope: Scope, premise: Held) -> Option<Vec<ClauseId>> {
        let guard = self.scopes.nodes[scope.0].guard;
        let mut clauses = self.within(scope, &[premise])?;
        clauses.extend((*guard.op() == Op::And).then(|| self.steps.definition(guard, 0)).flatten());
        Some(clauses)
    }

    /// That one of `literals` holds in `scope`, by propagation over `clauses`.
    pub(super) fn one_of(
        &mut self,
        scope: Scope,
        literals: &[Literal],
        clauses: Vec<ClauseId>,
    ) -> Option<ClauseId> {
        self.spend(clauses.len())?;
        if literals.contains(&self.scopes.guard(scope).literal) {
            return Some(TRUTH);
        }
        self.steps.derive(self.scopes.claim(scope, literals), clauses)
    }

    /// `literal`, wherever all the `premises` hold, by propagation over them and the `rules`.
    pub(super) fn infer(
        &mut self,
        literal: Literal,
        premises: &[Held],
        rules: Vec<ClauseId>,
    ) -> Option<Held> {
        let scope = premises.iter().map(|premise| premise.scope).max().unwrap_or_default();
        let clauses = [self.within(scope, premises)?, rules].concat();
        Some(Held { literal, scope, clause: self.one_of(scope, &[literal], clauses)? })
    }

    pub(super) fn by_definition(
        &mut self,
        literal: Literal,
        premises: &[Held],
        of: Term,
        number: usize,
    ) -> Option<Held> {
        let definition = self.steps.definition(of, number)?;
        self.infer(literal, premises, vec![definition])
    }

    /// A literal that holds in `scope` both where `test` does and where it does not.
    pub(super) fn by_cases(
        &mut self,
        scope: Scope,
        test: Term,
        [yes, no]: [Held; 2],
    ) -> Option<Held> {
        let (then, otherwise) = (self.narrowed(scope, test)?, self.narrowed(scope, !test)?);
        let (first, mut second) = (self.under(then, yes)?, self.under(otherwise, no)?);
        second.push(self.one_of(scope, &[yes.literal, !Literal::from(test)], first)?);
        Some(Held { scope, clause: self.one_of(scope, &[yes.literal], second)?, ..yes })
    }
}
