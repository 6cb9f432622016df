//! Conflict-driven clause learning in which every clause remembers where it came from.

use std::collections::BTreeSet;

use proof::Rule;
use rustc_hash::FxHashSet;

/// Twice the number of a variable, and one more for its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(pub usize);

pub type ClauseId = usize;

pub struct Clause {
    /// The first two are watched.
    pub lits: Vec<Lit>,
    pub origin: Origin,
}

pub enum Origin {
    Rule(Rule),
    /// By unit propagation over these, in this order.
    Derived(Vec<ClauseId>),
}

#[derive(Default)]
struct Variable {
    value: Option<bool>,
    level: usize,
    /// Its place on the trail.
    position: usize,
    /// None for a decision. At level 0 it is a clause of one literal.
    reason: Option<ClauseId>,
    /// The variable with the latest is decided first.
    stamp: u64,
    phase: bool,
}

#[derive(Default)]
pub struct Sat {
    pub clauses: Vec<Clause>,
    pub trail: Vec<Lit>,
    /// The empty clause, once it is derived.
    pub absurdity: Option<ClauseId>,
    variables: Vec<Variable>,
    watches: Vec<Vec<ClauseId>>,
    /// Where on the trail each level above 0 starts.
    levels: Vec<usize>,
    propagated: usize,
    /// Holds every open variable, by its stamp.
    queue: BTreeSet<(u64, usize)>,
    stamps: u64,
}

impl Lit {
    pub fn new(var: usize, holds: bool) -> Self {
        Self(2 * var + usize::from(!holds))
    }

    pub fn var(self) -> usize {
        self.0 / 2
    }

    pub fn holds(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl std::ops::Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Sat {
    pub fn add_variable(&mut self) {
        self.variables.push(Variable::default());
        self.watches.extend([Vec::new(), Vec::new()]);
        self.bump(self.variables.len() - 1);
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.variables[lit.var()].value.map(|value| value == lit.holds())
    }

    pub fn reason(&self, lit: Lit) -> Option<ClauseId> {
        self.variables[lit.var()].reason
    }

    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// How much of the trail has been propagated.
    pub fn settled(&self) -> usize {
        self.propagated
    }

    /// Has `lit` decided soon, and that way round.
    pub fn prefer(&mut self, lit: Lit) {
        self.variables[lit.var()].phase = lit.holds();
        self.bump(lit.var());
    }

    fn bump(&mut self, var: usize) {
        self.stamps += 1;
        let old = std::mem::replace(&mut self.variables[var].stamp, self.stamps);
        self.queue.remove(&(old, var));
        self.queue.insert((self.stamps, var));
    }

    /// Keeps a clause for the proof, without propagating over it.
    pub fn record(&mut self, mut lits: Vec<Lit>, origin: Origin) -> ClauseId {
        lits.sort_unstable();
        lits.dedup();
        self.clauses.push(Clause { lits, origin });
        self.clauses.len() - 1
    }

    /// Adds a clause at level 0.
    pub fn add(&mut self, lits: Vec<Lit>, origin: Origin) {
        if lits.iter().all(|&lit| self.value(lit) != Some(true)) {
            let id = self.record(lits, origin);
            self.attach(id);
        }
    }

    /// Watches the two literals that became false last or not at all, and acts on a unit clause.
    fn attach(&mut self, id: ClauseId) {
        let mut lits = std::mem::take(&mut self.clauses[id].lits);
        lits.sort_by_key(|&lit| {
            let variable = &self.variables[lit.var()];
            variable.value.map(|_| std::cmp::Reverse(variable.position))
        });
        let open = lits.iter().take(2).filter(|&&lit| self.value(lit).is_none()).count();
        if let [first, second, ..] = lits[..] {
            self.watches[first.0].push(id);
            self.watches[second.0].push(id);
        }
        self.clauses[id].lits = lits;
        match open {
            0 => self.refute(id),
            1 => self.assign(self.clauses[id].lits[0], Some(id)),
            _ => {}
        }
    }

    fn refute(&mut self, conflict: ClauseId) {
        self.absurdity = self.absurdity.or_else(|| Some(self.shorten(conflict, None)));
    }

    /// The clause without its literals that are false at level 0, which is all of them but `kept`.
    fn shorten(&mut self, id: ClauseId, kept: Option<Lit>) -> ClauseId {
        let others = self.clauses[id].lits.iter().filter(|&&lit| Some(lit) != kept);
        let hints: Vec<_> = others.filter_map(|&lit| self.reason(lit)).chain([id]).collect();
        if hints.len() == 1 {
            id
        } else {
            self.record(Vec::from_iter(kept), Origin::Derived(hints))
        }
    }

    fn assign(&mut self, lit: Lit, reason: Option<ClauseId>) {
        let (level, position) = (self.level(), self.trail.len());
        let reason = reason.map(|id| if level == 0 { self.shorten(id, Some(lit)) } else { id });
        let variable = &mut self.variables[lit.var()];
        let phase = lit.holds();
        *variable = Variable { value: Some(phase), level, position, reason, phase, ..*variable };
        self.trail.push(lit);
    }

    pub fn decide(&mut self, lit: Lit) {
        self.levels.push(self.trail.len());
        self.assign(lit, None);
    }

    /// The literal to decide next; none if all variables have values.
    pub fn pick(&mut self) -> Option<Lit> {
        let mut candidates = std::iter::from_fn(|| self.queue.pop_last());
        let (_, var) = candidates.find(|&(_, var)| self.variables[var].value.is_none())?;
        Some(Lit::new(var, self.variables[var].phase))
    }

    pub fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.levels.get(level) else { return };
        for lit in self.trail.drain(start..) {
            let variable = &mut self.variables[lit.var()];
            variable.value = None;
            self.queue.insert((variable.stamp, lit.var()));
        }
        self.levels.truncate(level);
        self.propagated = self.propagated.min(start);
    }

    /// Gives a clause that is false, if there is one.
    pub fn propagate(&mut self) -> Option<ClauseId> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watching = std::mem::take(&mut self.watches[(!lit).0]);
            let mut conflict = None;
            watching.retain(|&id| conflict.is_some() || self.revisit(id, !lit, &mut conflict));
            self.watches[(!lit).0] = watching;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Whether the clause goes on watching `falsified`.
    fn revisit(&mut self, id: ClauseId, falsified: Lit, conflict: &mut Option<ClauseId>) -> bool {
        if self.clauses[id].lits[0] == falsified {
            self.clauses[id].lits.swap(0, 1);
        }
        let lits = &self.clauses[id].lits;
        let first = lits[0];
        if self.value(first) == Some(true) {
            return true;
        }
        if let Some(at) = (2..lits.len()).find(|&at| self.value(lits[at]) != Some(false)) {
            self.watches[lits[at].0].push(id);
            self.clauses[id].lits.swap(1, at);
            return false;
        }
        match self.value(first) {
            None => self.assign(first, Some(id)),
            Some(_) => *conflict = Some(id),
        }
        true
    }

    /// Learns from a false clause, and jumps back to where the lesson forces a literal.
    pub fn learn(&mut self, conflict: ClauseId) {
        let level_of = |lit: &Lit| self.variables[lit.var()].level;
        let level = self.clauses[conflict].lits.iter().map(level_of).max().unwrap_or(0);
        if level == 0 {
            return self.refute(conflict);
        }
        let (lits, mut resolved) = self.analyse(conflict, level);
        let back = lits.iter().map(level_of).filter(|&other| other < level).max().unwrap_or(0);
        resolved.sort_unstable_by_key(|&var| self.variables[var].position);
        let reasons = resolved.iter().filter_map(|&var| self.variables[var].reason);
        let hints: Vec<_> = reasons.chain([conflict]).collect();

        resolved.retain(|&var| self.variables[var].level > 0);
        resolved.extend(lits.iter().map(|lit| lit.var()));
        resolved.sort_unstable_by_key(|&var| self.variables[var].stamp);
        resolved.into_iter().for_each(|var| self.bump(var));

        self.backtrack(back);
        // A watched clause would have forced its literal, so this one is a lemma of arithmetic.
        let id =
            if hints.len() == 1 { conflict } else { self.record(lits, Origin::Derived(hints)) };
        self.attach(id);
    }

    /// The clause at the first unique implication point, and the variables resolved away for it.
    fn analyse(&self, conflict: ClauseId, level: usize) -> (Vec<Lit>, Vec<usize>) {
        let (mut seen, mut lits, mut resolved) = (FxHashSet::default(), Vec::new(), Vec::new());
        let mut latest = BTreeSet::new();
        let mut clause = Some(conflict);
        while let Some(id) = clause.take() {
            for &lit in self.clauses[id].lits.iter().filter(|lit| seen.insert(lit.var())) {
                match &self.variables[lit.var()] {
                    Variable { level: 0, .. } => resolved.push(lit.var()),
                    variable if variable.level == level => _ = latest.insert(variable.position),
                    _ => lits.push(lit),
                }
            }
            match latest.pop_last().map(|position| self.trail[position]) {
                Some(point) if latest.is_empty() => lits.push(!point),
                Some(lit) => {
                    resolved.push(lit.var());
                    clause = self.reason(lit);
                }
                None => {}
            }
        }
        // A literal that the others force adds nothing.
        let is_forced = |lit: &mut Lit| {
            let is_seen =
                |id: ClauseId| self.clauses[id].lits.iter().all(|l| seen.contains(&l.var()));
            self.variables[lit.var()].level < level && self.reason(*lit).is_some_and(is_seen)
        };
        resolved.extend(lits.extract_if(.., is_forced).map(Lit::var));
        (lits, resolved)
    }
}
