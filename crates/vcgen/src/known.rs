//! The terms that a query has so far, by the roles that they play.

use std::mem::{Discriminant, discriminant};

use logic::{Op, OrderedMap, OrderedSet, Sort, Term, Value};
use rustc_hash::FxHashMap;
use theories::Role;

/// How many costly instances lie between a term and the query itself.
pub(crate) type Age = u32;

/// Old enough for a term under two slices, and too young for one from a quantifier.
pub(crate) const GIVEN_AGE: Age = 2;

/// Past this many points, a resource that is only put into a multiset waits a stage to be one.
const EARLY_POINTS: usize = 10;

/// Triggers look terms up by role and, where a pattern has one, by operator.
pub(crate) type Shelf = (Role, Option<Discriminant<Op>>);

#[derive(Default)]
pub(crate) struct Known {
    /// In order of appearance, each term after its arguments.
    roles: OrderedMap<(Role, Term), Age>,
    shelves: FxHashMap<Shelf, Vec<(Term, Age)>>,
    about: Option<Term>,
    /// Whether the formula in hand is an instance of an axiom.
    pub is_derived: bool,
    /// Resources that only axioms put into multisets, such as the array elements that are read,
    /// and those of a long list.
    /// Few proofs look at those, and each point multiplies the query, so they wait a stage.
    latent: OrderedSet<(Term, Age)>,
    /// The multisets whose sizes the question itself speaks of, or fixes by a length.
    pub sized: OrderedSet<Term>,
    /// The terms whose values settle all others: the opaque ones, and their arguments.
    pub watched: OrderedSet<Term>,
}

pub(crate) fn shelf(role: Role, term: Term) -> Shelf {
    let by_operator = matches!(role, Role::Term | Role::Holds | Role::Fails);
    (role, by_operator.then(|| discriminant(term.op())))
}

impl Known {
    /// Takes note of a formula that is asserted. If it only spells out what the atom `about`
    /// means, that atom matters in no new way, though it stands on the other side of the formula.
    pub fn learn(&mut self, formula: Term, age: Age, about: Option<Term>) {
        self.about = about;
        self.formula(formula, true, age);
        self.about = None;
    }

    fn formula(&mut self, formula: Term, holds: bool, age: Age) {
        if self.about == Some(formula)
            || !self.add(if holds { Role::Holds } else { Role::Fails }, formula, age)
        {
            return;
        }
        match (formula.op(), formula.args()) {
            (Op::Not, &[a]) => self.formula(a, !holds, age),
            (Op::And | Op::Or, parts) => {
                parts.iter().for_each(|&part| self.formula(part, holds, age))
            }
            (Op::Implies, &[a, b]) => {
                self.formula(a, !holds, age);
                self.formula(b, holds, age);
            }
            (Op::Ite, &[test, a, b]) => {
                self.argument(test, age);
                self.formula(a, holds, age);
                self.formula(b, holds, age);
            }
            _ => self.term(formula, age),
        }
    }

    /// A formula that stands as an argument may matter either way.
    pub fn argument(&mut self, term: Term, age: Age) {
        if term.sort() == Sort::Bool {
            self.formula(term, true, age);
            self.formula(term, false, age);
        } else {
            self.term(term, age);
        }
    }

    fn term(&mut self, term: Term, age: Age) {
        if self.roles.contains_key(&(Role::Term, term)) {
            return;
        }
        term.ground_args().iter().for_each(|&arg| self.argument(arg, age));
        self.add(Role::Term, term, age);
        if term.is_opaque() || term.sort() == Sort::Str {
            self.watched.extend(
                term.ground_args().iter().copied().filter(|_| term.is_opaque()).chain([term]),
            );
        }
        match (term.op(), term.args()) {
            (Op::Single, &[element, _])
                if self.is_derived || self.playing(Role::Point).len() >= EARLY_POINTS =>
            {
                self.latent.insert((element, age))
            }
            (Op::Count, &[_, point]) | (Op::Single, &[point, _]) => {
                self.add(Role::Point, point, age)
            }
            (Op::Rest, &[bag, _]) if !self.is_derived => self.sized.insert(bag),
            (Op::BagOf, _) => self.sized.insert(term),
            (Op::Const(Value::Str(_)), _) => self.add(Role::Literal, term, age),
            (Op::Const(Value::Int(_)), _) => self.add(Role::Number, term, age),
            _ => term.sort().element().is_some() && self.add(Role::Array, term, age),
        };
    }

    pub fn promote_latent_points(&mut self) {
        for (point, age) in std::mem::take(&mut self.latent) {
            self.add(Role::Point, point, age.max(GIVEN_AGE + 1));
        }
    }

    /// Whether that is news.
    pub fn add(&mut self, role: Role, term: Term, age: Age) -> bool {
        let is_new = !self.roles.contains_key(&(role, term));
        if is_new {
            self.roles.insert((role, term), age);
            // The solver knows a product with a literal, and the axioms would only repeat it.
            if *term.op() != Op::Mul || term.is_opaque() {
                self.shelves.entry(shelf(role, term)).or_default().push((term, age));
            }
        }
        is_new
    }

    pub fn on(&self, shelf: Shelf) -> &[(Term, Age)] {
        self.shelves.get(&shelf).map_or(&[], Vec::as_slice)
    }

    pub fn playing(&self, role: Role) -> &[(Term, Age)] {
        self.on((role, None))
    }

    pub fn with_op(&self, role: Role, op: &Op) -> &[(Term, Age)] {
        self.on((role, Some(discriminant(op))))
    }

    pub fn terms(&self) -> impl Iterator<Item = (Term, Age)> {
        self.roles.iter().filter(|(key, _)| key.0 == Role::Term).map(|(key, &age)| (key.1, age))
    }

    /// The place of `term` in the order of appearance.
    pub fn rank(&self, term: Term) -> Option<usize> {
        self.roles.get_index_of(&(Role::Term, term))
    }
}
