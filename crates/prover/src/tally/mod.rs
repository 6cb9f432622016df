//! Follows a long function as a bookkeeper would, with sums and bounds and without a solver.
//!
//! A solver meets every resource at every statement, and every way through the branches. Here an
//! integer or a multiset is a weighted sum of unknowns, equations are solved as they come, and a
//! join keeps the bounds that hold on both branches, so each line costs about the same. What is not
//! proved here goes to the solver.

mod bounds;
mod elements;
mod form;
mod formulas;
mod infinity;
mod scopes;
mod values;

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use logic::{OrderedSet, Term};
use rustc_hash::FxHashMap;

use crate::Line;
use elements::Elements;
use form::{Atom, Form};
use infinity::Infinity;
use scopes::{Scope, Scopes};

/// In parts of forms that are read or written.
const WORK_AT_FIRST: usize = 4_000_000;
const WORK_PER_LINE: usize = 40_000;
/// Steps of search that the goals share, for those that rest on a long chain of facts.
const SPARE_STEPS_PER_LINE: usize = 16;
/// A fact that shares its parts may have them under exponentially many conditions.
const LESSONS_PER_LINE: usize = 10_000;

#[derive(Default)]
struct Tally {
    scopes: Scopes,
    /// The unknowns and the resources, in the order in which they came up.
    symbols: OrderedSet<Term>,
    values: FxHashMap<Term, Vec<Form>>,
    /// Forms that are 0, by the atom that they give, whose weight is 1.
    equations: FxHashMap<Atom, Vec<Form>>,
    /// Forms that are at least 0, by their top atom.
    bounds: BTreeMap<Atom, Vec<Form>>,
    /// Where each formula was learnt.
    truths: FxHashMap<Term, Vec<Scope>>,
    /// None where elements are resources like any other.
    elements: Option<Elements>,
    /// None where every integer is finite.
    infinity: Option<Infinity>,
    /// Once this is used up, every term is an unknown and no search is made.
    work: usize,
    spare_steps: usize,
    /// How many more parts of the present line may be learnt.
    lessons: usize,
}

/// For each of the normalised `lines`, whether it is a goal that holds or a probe that cannot.
pub(crate) fn settled(lines: &[Line], infinity: bool, is_late: impl Fn() -> bool) -> Vec<bool> {
    let mut tally = Tally { elements: Some(Elements::default()), ..Tally::new(lines, infinity) };
    let mut settled = tally.follow(lines, &is_late);
    // An element that is read as part of its array is no longer a resource like any other.
    let is_open = |(line, settled): (&Line, &bool)| line.is_goal() && !settled;
    if tally.elements.is_some_and(|it| it.are_taken()) && lines.iter().zip(&settled).any(is_open) {
        let plainly = Tally::new(lines, infinity).follow(lines, &is_late);
        settled.iter_mut().zip(plainly).for_each(|(settled, plainly)| *settled |= plainly);
    }
    settled
}

impl Tally {
    fn new(lines: &[Line], infinity: bool) -> Self {
        Self {
            work: WORK_AT_FIRST + WORK_PER_LINE * lines.len(),
            spare_steps: SPARE_STEPS_PER_LINE * lines.len(),
            infinity: infinity.then(Infinity::default),
            ..Self::default()
        }
    }

    fn follow(&mut self, lines: &[Line], is_late: impl Fn() -> bool) -> Vec<bool> {
        let mut last_proved = None;
        let settle = |&line: &Line| {
            self.lessons = LESSONS_PER_LINE;
            match line {
                _ if is_late() => false,
                Line::Fact(fact) => {
                    // What follows from the rest would only hide the bounds that it follows from.
                    if last_proved != Some(fact) {
                        self.learn(fact, Scope::EVERYWHERE);
                    }
                    false
                }
                Line::Goal(goal) | Line::HardGoal(goal) => {
                    last_proved = Some(goal).filter(|&goal| self.proves(goal));
                    last_proved.is_some()
                }
                Line::Probe(guard) => {
                    let scope = self.scope(guard);
                    self.scopes.is_dead(scope)
                }
            }
        };
        lines.iter().map(settle).collect()
    }

    /// Whether there was that much work left.
    fn spend(&mut self, work: usize) -> bool {
        self.work = self.work.saturating_sub(work);
        self.work > 0
    }
}

/// The latest entries of a list, and then its first few. Those between are mostly about branches
/// that are over, and reading them all each time would take quadratic time.
fn likeliest<T>(entries: &[T]) -> impl DoubleEndedIterator<Item = &T> {
    let (earlier, latest) = entries.split_at(entries.len().saturating_sub(48));
    latest.iter().rev().chain(earlier[..earlier.len().min(8)].iter().rev())
}
