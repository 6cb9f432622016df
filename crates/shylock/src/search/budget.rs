//! What one search may spend.

use crate::ltl::TooLarge;

/// Why a search stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    States(usize),
    Bytes(usize),
    Time,
    Automaton,
}

impl From<TooLarge> for Limit {
    fn from(_: TooLarge) -> Self {
        Self::Automaton
    }
}

#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub states: usize,
    /// For the tables of the search. Offsets within them have 32 bits, so this stays below 4 GiB.
    pub bytes: usize,
    pub is_late: &'a dyn Fn() -> bool,
    /// Is told now and then how many states there are, and how many objects they have by now.
    pub progress: &'a dyn Fn(usize, usize),
}

impl Budget<'_> {
    /// For a search that cannot hope to end, but may still come across a fault.
    pub fn for_a_glance(self) -> Self {
        Self { states: self.states.div_ceil(16), ..self }
    }

    pub fn check(&self, bytes: usize) -> Result<(), Limit> {
        if bytes > self.bytes {
            Err(Limit::Bytes(self.bytes))
        } else if (self.is_late)() {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }
}
