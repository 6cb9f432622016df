//! Finds the ways in which the atoms on the left of a sequent make up a goal, without unfolding
//! any of them. Each way comes with the pure conditions under which it works.

use rustc_hash::FxHashMap;

use super::sequent::Known;
use super::{Prover, Rule, Sequent};
use crate::ir::{Atom, Fact, Heaplet, Sort, Term, Terms, Var};

/// How many ways are collected.
const WAYS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Use up the left, under conditions that are enough.
    Prove,
    /// Use any of the left, under conditions that are enough.
    Select,
    /// Use up the left, under conditions that are needed.
    Refute,
}

#[derive(Clone)]
pub struct Way {
    todo: Vec<Atom>,
    pub conditions: Vec<Fact>,
    /// For each atom on the left, whether it is used.
    pub taken: Vec<bool>,
    cells_taken: usize,
    /// Formulas that share open variables with the goal, and get their values.
    pub carried: Vec<Heaplet>,
    /// Whether a rule may still be used that does not start by using an atom on the left.
    may_guess: bool,
}

pub struct Matching<'a> {
    prover: &'a Prover<'a>,
    left: &'a [Atom],
    known: Known<'a>,
    /// The positions of the cells on the left, by address.
    cells: FxHashMap<&'a Term, usize>,
    rules: &'a [Rule],
    aim: Aim,
    steps_left: usize,
    pub ways: Vec<Way>,
    /// Whether some way may have been missed for lack of steps.
    pub is_cut_short: bool,
    /// Addresses at which the goal wanted a cell, and the left showed none.
    pub missing: Vec<Term>,
}

impl Rule {
    /// A copy on new variables, with those open that a use of the rule may choose. The `kept`
    /// ones, which are not open, stay as they are.
    pub fn instance(&self, prover: &Prover, kept: &[Var]) -> (Heaplet, Vec<Heaplet>) {
        let mut renamed: FxHashMap<_, _> = kept.iter().map(|&var| (var, var)).collect();
        let mut rename = |var: Var| {
            let fresh = || Var { open: !var.open, ..prover.fresh(var.sort) };
            Some(Term::Var(*renamed.entry(var).or_insert_with(fresh)))
        };
        (self.premise.substitute(&mut rename), self.conclusions.substitute(&mut rename))
    }

    /// Its conclusion, if that is one atom with nothing open, so that it serves as a clause does.
    pub fn head(&self) -> Option<&Atom> {
        let [Heaplet { atoms, .. }] = &self.conclusions[..] else { return None };
        let [head] = &atoms[..] else { return None };
        (!head.is_cell && !head.is_open()).then_some(head)
    }
}

impl<'a> Matching<'a> {
    /// None if the left of `sequent` is plainly impossible.
    pub fn new(
        prover: &'a Prover<'a>,
        sequent: &'a Sequent,
        rules: &'a [Rule],
        aim: Aim,
        steps: usize,
    ) -> Option<Self> {
        let left = &sequent.left.atoms[..];
        let cells = left.iter().enumerate().filter_map(|(at, atom)| Some((atom.address()?, at)));
        Some(Self {
            prover,
            left,
            known: Known::of(sequent)?,
            cells: cells.collect(),
            rules,
            aim,
            steps_left: steps + 8 * left.len(),
            ways: Vec::new(),
            is_cut_short: false,
            missing: Vec::new(),
        })
    }

    /// Adds the ways to make up `goal`.
    pub fn find(&mut self, goal: Heaplet, carried: Vec<Heaplet>) {
        let (todo, conditions, taken) = (Vec::new(), Vec::new(), vec![false; self.left.len()]);
        let start = Way { todo, conditions, taken, cells_taken: 0, carried, may_guess: true };
        self.extend(start, goal);
    }

    /// Whether there is a way without conditions.
    pub fn is_certain(&self) -> bool {
        self.ways.last().is_some_and(|way| way.conditions.is_empty())
    }

    /// That the conditions of some way hold.
    pub fn condition(&self) -> Fact {
        Fact::Any(self.ways.iter().map(|way| Fact::All(way.conditions.clone())).collect())
    }

    fn may_go_on(&mut self) -> bool {
        if self.aim != Aim::Select && self.is_certain() {
            return false;
        }
        self.is_cut_short |= self.steps_left == 0 || self.ways.len() >= WAYS;
        self.steps_left = self.steps_left.saturating_sub(1);
        !self.is_cut_short
    }

    fn extend(&mut self, mut way: Way, more: Heaplet) {
        way.todo.extend(more.atoms);
        if let Some(way) = self.require(way, more.pure) {
            self.go_on(way);
        }
    }

    /// Makes `facts` hold: by the choice of an open variable, by what is known, or as conditions.
    fn require(&self, mut way: Way, mut facts: Vec<Fact>) -> Option<Way> {
        while let Some(fact) = facts.pop() {
            if let Some((var, value)) = fact.solved(|var| var.open) {
                facts.append(&mut way.conditions);
                facts = facts.replace(var, &value);
                way.todo = way.todo.replace(var, &value);
                way.carried = way.carried.replace(var, &value);
            } else if let Some(truth) = self.known.truth(&fact) {
                truth.then_some(())?;
            } else if way.conditions.iter().any(|other| self.clash(&fact, other)) {
                return None;
            } else if !way.conditions.contains(&fact) {
                way.conditions.push(fact);
            }
        }
        Some(way)
    }

    fn clash(&self, one: &Fact, other: &Fact) -> bool {
        match (one, other) {
            (Fact::Not(fact), other) | (other, Fact::Not(fact)) if **fact == *other => true,
            (Fact::Equal(a, b), Fact::Equal(c, d)) => [(a, b), (b, a)].iter().any(|&(a, b)| {
                let differs = |it| self.known.truth(&Fact::equal(b, it)) == Some(false);
                (a == c && differs(d)) || (a == d && differs(c))
            }),
            _ => false,
        }
    }

    fn go_on(&mut self, mut way: Way) {
        // Each cycle of definitions adds a cell, so this bounds the unfolding.
        let cells_wanted = way.todo.iter().filter(|atom| atom.is_cell).count();
        if !self.may_go_on() {
            return;
        } else if way.cells_taken + cells_wanted > self.cells.len() {
            let addresses = way.todo.iter().filter_map(Atom::address);
            self.missing.extend(addresses.filter(|it| !self.cells.contains_key(it)).cloned());
            return;
        }
        let urgency = |atom: &Atom| (atom.args.first().is_some_and(Term::is_open), !atom.is_cell);
        let Some(next) = (0..way.todo.len()).min_by_key(|&at| urgency(&way.todo[at])) else {
            if self.aim == Aim::Select || !way.taken.contains(&false) {
                self.close(way);
            }
            return;
        };
        let atom = way.todo.remove(next);
        let partners = self.partners(&atom, &way);
        if let Some(&same) = partners.iter().find(|&&at| self.left[at] == atom) {
            return self.take(way, &atom, same);
        }
        for position in partners {
            self.take(way.clone(), &atom, position);
        }
        if !atom.is_cell {
            for clause in self.prover.clauses(&atom) {
                self.extend(way.clone(), self.prover.instance(clause, &atom, true));
            }
            self.apply_rules(&way, &atom);
        }
    }

    /// The unused atoms on the left that `atom` may be. With cells only, these are all there are.
    fn partners(&mut self, atom: &Atom, way: &Way) -> Vec<usize> {
        let fits = |&at: &usize| !way.taken[at] && self.left[at].symbol == atom.symbol;
        let root = atom.args.first().filter(|it| it.sort() == Sort::Pointer || **it == Term::Zero);
        let root = root.filter(|root| !root.is_open());
        let all = (0..self.left.len()).filter(fits);
        match (root, root.and_then(|root| self.cells.get(root))) {
            (None, _) => all.collect(),
            (Some(_), Some(at)) if atom.is_cell => Some(*at).into_iter().filter(fits).collect(),
            (Some(_), _) if atom.is_cell && self.cells.len() == self.left.len() => all.collect(),
            (Some(root), _) => {
                self.missing.extend(atom.is_cell.then(|| root.clone()));
                all.filter(|&at| self.left[at].args[0] == *root).collect()
            }
        }
    }

    /// Goes on with `atom` as the one at `position` on the left.
    fn take(&mut self, mut way: Way, atom: &Atom, position: usize) {
        way.taken[position] = true;
        way.cells_taken += usize::from(atom.is_cell);
        self.extend(way, Vec::from_iter(Fact::pairwise(atom, &self.left[position])).into());
    }

    /// Uses the rules that conclude `goal` as if they were clauses. A hypothesis of induction
    /// needs a cell that is already used, so that what remains is a smaller heap.
    fn apply_rules(&mut self, way: &Way, goal: &Atom) {
        for rule in self.rules {
            let concludes = rule.head().is_some_and(|head| head.symbol == goal.symbol);
            if !concludes || (rule.is_inductive && way.cells_taken == 0) || !self.may_go_on() {
                continue;
            }
            let (premise, conclusions) = rule.instance(self.prover, &[]);
            let mut way = way.clone();
            let first = way.todo.len();
            way.todo.extend(premise.atoms);
            let facts =
                Fact::pairwise(goal, &conclusions[0].atoms[0]).chain(premise.pure).collect();
            let Some(way) = self.require(way, facts) else { continue };
            self.anchor(&way, first);
            if way.may_guess {
                self.go_on(Way { may_guess: false, ..way });
            }
        }
    }

    /// Matches one of the atoms from `first` on with an atom on the left, so that rules cannot be
    /// applied for ever.
    fn anchor(&mut self, way: &Way, first: usize) {
        let all = first..way.todo.len();
        let is_rooted = |&at: &usize| !way.todo[at].args.first().is_some_and(Term::is_open);
        let mut anchors: Vec<_> = all.clone().filter(is_rooted).collect();
        if anchors.is_empty() {
            anchors.extend(all.take(1));
        }
        for at in anchors {
            let mut way = way.clone();
            let atom = way.todo.remove(at);
            for position in self.partners(&atom, &way) {
                self.take(way.clone(), &atom, position);
            }
        }
    }

    /// Gets rid of the open variables that are left in the conditions.
    fn close(&mut self, mut way: Way) {
        let Some(var) = way.conditions.find_var(|var| var.open) else { return self.ways.push(way) };
        let (uses, others): (Vec<_>, Vec<_>) =
            way.conditions.iter().cloned().partition(|fact| fact.mentions(var));
        let bounds: Option<Vec<_>> = uses.iter().map(|fact| bound_on(var, fact)).collect();
        let only_differs = bounds.is_some() && uses.iter().all(is_disequation);
        if only_differs || (bounds.is_none() && self.aim == Aim::Refute) {
            way.conditions = others;
            return self.close(way);
        }
        // If the bounds leave room for an integer, they do for one that is next to a bound.
        let near =
            |bound: &Term| [0, 1, -1].map(|n| Term::sum([(1, bound), (n, &Term::number(1))]));
        let values = match bounds {
            Some(bounds) => bounds.iter().flat_map(near).collect(),
            None => guesses(var, &uses),
        };
        for value in values {
            let mut way = Way { carried: way.carried.replace(var, &value), ..way.clone() };
            let facts = std::mem::take(&mut way.conditions).replace(var, &value);
            self.extend(way, facts.into());
        }
    }
}

fn is_disequation(fact: &Fact) -> bool {
    matches!(fact, Fact::Not(inner) if matches!(**inner, Fact::Equal(..)))
}

/// The value of a number at which the two sides of `fact` meet.
fn bound_on(var: Var, fact: &Fact) -> Option<Term> {
    let (a, b) = fact.sides().filter(|(a, _)| a.sort() != Sort::Set)?;
    a.solve_for(b, var)
}

/// Likely values for a variable that stands in facts about sets.
fn guesses(var: Var, uses: &[Fact]) -> Vec<Term> {
    let sides = uses.iter().filter_map(Fact::sides).flat_map(|(a, b)| [a, b]);
    let mut sides: Vec<_> = sides.filter(|side| !side.mentions(var)).cloned().collect();
    sides.retain(|side| side.sort() == Sort::Set);
    if var.sort == Sort::Set {
        sides.extend([Term::union(sides.clone()), Term::union([])]);
        return sides;
    }
    let elements = sides.iter().flat_map(|side| side.as_union().0).chain([&Term::Zero]);
    elements.filter(|it| it.sort() == var.sort || **it == Term::Zero).cloned().collect()
}
