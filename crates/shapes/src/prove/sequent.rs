//! Entailments, and the steps on their left side that need no solver.

use rustc_hash::FxHashSet;

use super::Prover;
use crate::ir::{Atom, Fact, Heaplet, Term, Terms, Var};

/// That every heap which `left` describes is described by one of `goals`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sequent {
    pub left: Heaplet,
    /// The only place for open variables.
    pub goals: Vec<Heaplet>,
    /// What lies beside that heap.
    pub frame: Vec<Atom>,
    /// Other heaps that have existed, which still say something about the values.
    pub past: Vec<Vec<Atom>>,
    /// Terms to keep up to date as variables are replaced.
    pub tracked: Vec<Term>,
}

impl Sequent {
    pub fn new(left: Heaplet, goals: Vec<Heaplet>) -> Self {
        Self { left, goals, ..Self::default() }
    }
}

impl Terms for Sequent {
    fn substitute(&self, value_of: &mut impl FnMut(Var) -> Option<Term>) -> Self {
        Self {
            left: self.left.substitute(value_of),
            goals: self.goals.substitute(value_of),
            frame: self.frame.substitute(value_of),
            past: self.past.substitute(value_of),
            tracked: self.tracked.substitute(value_of),
        }
    }

    fn visit(&self, found: &mut impl FnMut(Var)) {
        self.left.visit(found);
        self.goals.visit(found);
        self.frame.visit(found);
        self.past.visit(found);
        self.tracked.visit(found);
    }
}

/// What can be read off the left side of a sequent.
pub struct Known<'s> {
    facts: FxHashSet<&'s Fact>,
    /// Null and the addresses of the cells, which all differ.
    distinct: FxHashSet<&'s Term>,
}

impl<'s> Known<'s> {
    /// None if two cells share an address, or one lies at null.
    pub fn of(sequent: &'s Sequent) -> Option<Self> {
        let mut distinct = FxHashSet::from_iter([&Term::Zero]);
        let beside = sequent.frame.iter().filter_map(Atom::address);
        let all_differ = sequent.left.addresses().chain(beside).all(|it| distinct.insert(it));
        all_differ.then(|| Self { facts: sequent.left.pure.iter().collect(), distinct })
    }

    pub fn is_null_or_allocated(&self, pointer: &Term) -> bool {
        self.distinct.contains(pointer)
    }

    pub fn truth(&self, fact: &Fact) -> Option<bool> {
        fact.truth().or_else(|| match fact {
            Fact::Not(inner) => self.truth(inner).map(|truth| !truth),
            Fact::Equal(a, b) if self.distinct.contains(a) && self.distinct.contains(b) => {
                Some(false)
            }
            _ if self.facts.contains(&!fact.clone()) => Some(false),
            _ => self.facts.contains(fact).then_some(true),
        })
    }

    fn allows(&self, case: &Heaplet) -> bool {
        !case.addresses().any(|address| self.is_null_or_allocated(address))
            && case.pure.iter().all(|fact| self.truth(fact) != Some(false))
    }
}

impl Prover<'_> {
    /// The clauses of `call` that are not plainly ruled out.
    pub(super) fn cases(&self, call: &Atom, known: &Known) -> Vec<Heaplet> {
        let cases = self.clauses(call).iter().map(|clause| self.instance(clause, call, false));
        cases.filter(|case| known.allows(case)).collect()
    }

    /// The sequents that say together what `sequent` does, with the atom at `position` unfolded.
    pub(super) fn unfold(&self, sequent: &Sequent, position: usize) -> Vec<Sequent> {
        let Some(known) = Known::of(sequent) else { return Vec::new() };
        let replaced = |case| {
            let mut next = sequent.clone();
            next.left.atoms.remove(position);
            next.left.extend(case);
            self.tidy(next)
        };
        self.cases(&sequent.left.atoms[position], &known).into_iter().filter_map(replaced).collect()
    }

    /// The same sequent with its equations solved and without the predicates that must be empty.
    /// None if its left side is plainly impossible.
    pub(super) fn tidy(&self, mut sequent: Sequent) -> Option<Sequent> {
        loop {
            while let Some((var, value)) =
                sequent.left.pure.iter().find_map(|it| it.solved(|_| true))
            {
                sequent = sequent.replace(var, &value);
            }
            let pure = &mut sequent.left.pure;
            pure.retain(|fact| fact.truth() != Some(true));
            pure.sort();
            pure.dedup();
            let known = Known::of(&sequent)?;
            let is_false = |fact: &Fact| known.truth(fact) == Some(false);
            if sequent.left.pure.iter().any(is_false) {
                return None;
            }
            let mut emptied = Vec::new();
            for (position, call) in sequent.left.calls() {
                let mut cases = self.cases(call, &known);
                let last = cases.pop()?;
                emptied.extend(
                    (cases.is_empty() && last.atoms.is_empty()).then_some((position, last)),
                );
            }
            if emptied.is_empty() {
                return Some(sequent);
            }
            for (position, case) in emptied.into_iter().rev() {
                sequent.left.atoms.remove(position);
                sequent.left.extend(case);
            }
        }
    }
}
