//! Sets of registers. Each branch copies and compares them, so they are kept as words of bits.

use std::collections::BTreeMap;

use crate::code::Register;

/// The words that are not zero, by their position.
#[derive(Clone, Default)]
pub struct Live(BTreeMap<usize, u64>);

fn place(register: Register) -> (usize, u64) {
    (register / 64, 1 << (register % 64))
}

impl Live {
    /// Tells whether it is new.
    pub fn insert(&mut self, register: Register) -> bool {
        let (at, bit) = place(register);
        let word = self.0.entry(at).or_default();
        std::mem::replace(word, *word | bit) & bit == 0
    }

    /// Tells whether it was there.
    pub fn remove(&mut self, register: Register) -> bool {
        let (at, bit) = place(register);
        let Some(word) = self.0.get_mut(&at).filter(|word| **word & bit != 0) else { return false };
        *word &= !bit;
        if *word == 0 {
            self.0.remove(&at);
        }
        true
    }

    pub fn union(&self, other: &Live) -> Live {
        let mut both = self.clone();
        other.0.iter().for_each(|(&at, word)| *both.0.entry(at).or_default() |= word);
        both
    }

    /// In ascending order.
    pub fn iter(&self) -> impl Iterator<Item = Register> {
        self.0.iter().flat_map(|(&at, &word)| registers(at, word))
    }

    pub fn difference(&self, other: &Live) -> impl Iterator<Item = Register> {
        self.0.iter().flat_map(|(&at, word)| registers(at, word & !other.0.get(&at).unwrap_or(&0)))
    }
}

fn registers(at: usize, mut word: u64) -> impl Iterator<Item = Register> {
    std::iter::from_fn(move || {
        let lowest = word.trailing_zeros() as usize;
        word &= word.checked_sub(1)?;
        Some(64 * at + lowest)
    })
}

impl Extend<Register> for Live {
    fn extend<I: IntoIterator<Item = Register>>(&mut self, registers: I) {
        registers.into_iter().for_each(|register| _ = self.insert(register));
    }
}
