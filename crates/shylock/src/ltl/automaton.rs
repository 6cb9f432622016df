//! The Büchi automaton of the runs that break a formula.
//!
//! A state is a set of terms that the rest of the run must satisfy. Transitions are made on demand
//! and for one letter at a time, so only the part that the program's own runs exercise is built.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::normal::{Term, TermId, normalize};
use crate::program::Formula;
use crate::table::Table;

/// The work that one automaton may take, counted in comparisons of duties.
const BUDGET: usize = 400_000_000;
/// What storing one duty or transition counts for, so that the budget also bounds memory.
const STORING: usize = 32;

pub struct TooLarge;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Duty {
    /// The term holds from the next position on.
    Later(TermId),
    /// The goal of this until is put off, which must not happen for ever.
    Postponed(TermId),
}

/// The ways in which a term can hold at a position: sorted sets, none within another.
type Options = Rc<[Vec<Duty>]>;

#[derive(PartialEq, Eq, Hash)]
struct State {
    terms: Vec<TermId>,
    /// The untils take turns, by number, at not being postponed: this is the one whose turn it is.
    /// None once all have had theirs, which makes the state accepting.
    awaited: Option<TermId>,
}

pub struct Automaton {
    terms: Table<Term>,
    states: Table<State>,
    letters: Table<Vec<bool>>,
    options: FxHashMap<(TermId, u32), Options>,
    /// For a state and a letter, the part of `targets` that they lead to.
    transitions: FxHashMap<(u32, u32), Range<usize>>,
    targets: Vec<u32>,
    budget: usize,
}

impl Automaton {
    /// The state before the first letter.
    pub const START: u32 = 0;

    pub fn of_negation(formula: &Formula) -> Self {
        let (mut terms, mut states) = (Table::default(), Table::default());
        let root = normalize(formula, false, &mut terms);
        states.insert(State { terms: vec![root], awaited: Some(0) });
        Self {
            terms,
            states,
            letters: Table::default(),
            options: FxHashMap::default(),
            transitions: FxHashMap::default(),
            targets: Vec::new(),
            budget: BUDGET,
        }
    }

    /// The number of the letter in which the atoms have these values.
    pub fn letter(&mut self, values: Vec<bool>) -> u32 {
        let size = values.len();
        let (letter, is_new) = self.letters.insert(values);
        self.budget = self.budget.saturating_sub(if is_new { size } else { 0 });
        letter
    }

    pub fn is_accepting(&self, state: u32) -> bool {
        self.states[state].awaited.is_none()
    }

    /// Whether the formula is broken however the run goes on.
    pub fn is_settled(&self, state: u32) -> bool {
        self.states[state].terms.is_empty()
    }

    /// The indexes, for [`Self::target`], of the states that `letter` leads to from `state`.
    pub fn read(&mut self, state: u32, letter: u32) -> Result<Range<usize>, TooLarge> {
        if let Some(known) = self.transitions.get(&(state, letter)) {
            return Ok(known.clone());
        }
        let mut options = only(Vec::new());
        for term in self.states[state].terms.clone() {
            let more = self.options_of(term, letter)?;
            options = self.both(&options, &more)?;
        }
        let turn = self.states[state].awaited.unwrap_or(0);
        let mut targets: Vec<_> = options.iter().map(|it| self.state_after(it, turn)).collect();
        targets.sort_unstable();
        targets.dedup();
        self.spend(STORING * (1 + targets.len()))?;
        let start = self.targets.len();
        self.targets.extend(targets);
        self.transitions.insert((state, letter), start..self.targets.len());
        Ok(start..self.targets.len())
    }

    pub fn target(&self, index: usize) -> u32 {
        self.targets[index]
    }

    fn state_after(&mut self, duties: &[Duty], turn: TermId) -> u32 {
        let (mut terms, mut implied, mut awaited) = (Vec::new(), Vec::new(), None);
        for &duty in duties {
            match duty {
                Duty::Later(term) => {
                    terms.push(term);
                    if let Term::Release(_, right) = self.terms[term] {
                        implied.push(right);
                    }
                }
                Duty::Postponed(until) => awaited = awaited.or((until >= turn).then_some(until)),
            }
        }
        // `G F a` brings up `F a` at every position anyway.
        implied.sort_unstable();
        terms.retain(|term| implied.binary_search(term).is_err());
        self.states.insert(State { terms, awaited }).0
    }

    fn options_of(&mut self, term: TermId, letter: u32) -> Result<Options, TooLarge> {
        if let Some(known) = self.options.get(&(term, letter)) {
            return Ok(known.clone());
        }
        let when = |holds| if holds { only(Vec::new()) } else { Options::default() };
        let options = match self.terms[term] {
            Term::Constant(value) => when(value),
            Term::Literal(atom, value) => when(self.letters[letter][atom] == value),
            Term::Next(operand) => only(vec![Duty::Later(operand)]),
            Term::And(left, right) => {
                let (left, right) = self.operands(left, right, letter)?;
                self.both(&left, &right)?
            }
            Term::Or(left, right) => {
                let (left, right) = self.operands(left, right, letter)?;
                self.either(&left, &right)?
            }
            Term::Until(left, right) => {
                let (left, right) = self.operands(left, right, letter)?;
                let wait = self.both(&left, &[vec![Duty::Later(term), Duty::Postponed(term)]])?;
                self.either(&right, &wait)?
            }
            Term::Release(left, right) => {
                let (left, right) = self.operands(left, right, letter)?;
                let afterwards = self.either(&left, &[vec![Duty::Later(term)]])?;
                self.both(&right, &afterwards)?
            }
        };
        self.spend(4 * STORING)?;
        self.options.insert((term, letter), options.clone());
        Ok(options)
    }

    fn operands(
        &mut self,
        a: TermId,
        b: TermId,
        letter: u32,
    ) -> Result<(Options, Options), TooLarge> {
        Ok((self.options_of(a, letter)?, self.options_of(b, letter)?))
    }

    fn either(&mut self, left: &[Vec<Duty>], right: &[Vec<Duty>]) -> Result<Options, TooLarge> {
        self.least(left.iter().chain(right).cloned())
    }

    fn both(&mut self, left: &[Vec<Duty>], right: &[Vec<Duty>]) -> Result<Options, TooLarge> {
        let union = |one: &[Duty], other: &[Duty]| {
            let mut all = [one, other].concat();
            all.sort();
            all.dedup();
            all
        };
        self.least(left.iter().flat_map(|one| right.iter().map(|other| union(one, other))))
    }

    /// Leaves out each option that asks for more than another one does.
    fn least(&mut self, options: impl Iterator<Item = Vec<Duty>>) -> Result<Options, TooLarge> {
        let mut kept: Vec<Vec<Duty>> = Vec::new();
        for option in options {
            self.spend((option.len() + 1) * (kept.len() + STORING))?;
            if !kept.iter().any(|other| is_within(other, &option)) {
                kept.retain(|other| !is_within(&option, other));
                kept.push(option);
            }
        }
        Ok(kept.into())
    }

    fn spend(&mut self, work: usize) -> Result<(), TooLarge> {
        self.budget = self.budget.checked_sub(work).ok_or(TooLarge)?;
        Ok(())
    }
}

fn only(duties: Vec<Duty>) -> Options {
    Rc::new([duties])
}

fn is_within(part: &[Duty], whole: &[Duty]) -> bool {
    let mut rest = whole.iter();
    part.len() <= whole.len() && part.iter().all(|it| rest.find(|&other| other >= it) == Some(it))
}
