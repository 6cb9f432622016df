//! What watches the runs of a search: a property's automaton, or nothing.

use std::ops::Range;

use super::space::{HeadId, Space};
use crate::heap::Walker;
use crate::ltl::{Automaton, TooLarge};
use crate::program::Property;

pub enum Observer<'p> {
    /// Has one state, which does not accept.
    Nothing,
    Property(Box<Watch<'p>>),
}

pub struct Watch<'p> {
    property: &'p Property,
    automaton: Automaton,
    /// For each head its letter, once that is known.
    letters: Vec<u32>,
    walker: Walker,
}

const UNKNOWN: u32 = u32::MAX;

impl<'p> Observer<'p> {
    pub fn of(property: &'p Property) -> Self {
        let automaton = Automaton::of_negation(&property.formula);
        let watch = Watch { property, automaton, letters: Vec::new(), walker: Walker::default() };
        Self::Property(Box::new(watch))
    }

    /// The indexes, for [`Self::target`], of what follows `state` when the run gets to `head`.
    pub fn read(
        &mut self,
        state: u32,
        head: HeadId,
        space: &mut Space,
    ) -> Result<Range<usize>, TooLarge> {
        let Self::Property(watch) = self else { return Ok(0..1) };
        watch.letters.resize(watch.letters.len().max(head as usize + 1), UNKNOWN);
        let letter = &mut watch.letters[head as usize];
        if *letter == UNKNOWN {
            let atoms = watch.property.atoms.iter().map(|(atom, _)| atom);
            *letter = watch.automaton.letter(watch.walker.letter(atoms, space.heap(head)));
        }
        watch.automaton.read(state, *letter)
    }

    /// A state of the automaton, and whether it accepts.
    pub fn target(&self, index: usize) -> (u32, bool) {
        let Self::Property(watch) = self else { return (Automaton::START, false) };
        let state = watch.automaton.target(index);
        (state, watch.automaton.is_accepting(state))
    }

    pub fn is_settled(&self, state: u32) -> bool {
        matches!(self, Self::Property(watch) if watch.automaton.is_settled(state))
    }
}
