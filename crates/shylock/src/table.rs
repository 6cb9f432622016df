//! Interning: each distinct value is stored once, and known by its number.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

/// Finds the number of `value` among `count` values that are stored elsewhere, or gives it the
/// next one. An entry takes five bytes, a third of what an `IndexSet` spends.
fn number<'a, T: Hash + Eq + ?Sized + 'a>(
    numbers: &mut HashTable<u32>,
    value: &T,
    stored: impl Fn(u32) -> &'a T,
) -> (u32, bool) {
    let hash = |value: &T| FxBuildHasher.hash_one(value);
    let count = numbers.len() as u32;
    if numbers.len() == numbers.capacity() {
        // Left to itself the table would rehash in its own order, with a cache miss for each value.
        *numbers = HashTable::with_capacity((2 * numbers.len()).max(16));
        for id in 0..count {
            numbers.insert_unique(hash(stored(id)), id, |&id| hash(stored(id)));
        }
    }
    match numbers.entry(hash(value), |&id| stored(id) == value, |&id| hash(stored(id))) {
        Entry::Occupied(known) => (*known.get(), false),
        Entry::Vacant(room) => (*room.insert(count).get(), true),
    }
}

pub struct Table<T> {
    values: Vec<T>,
    numbers: HashTable<u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { values: Vec::new(), numbers: HashTable::new() }
    }
}

impl<T: Hash + Eq> Table<T> {
    /// The number of `value`, and whether it is new.
    pub fn insert(&mut self, value: T) -> (u32, bool) {
        let (id, is_new) = number(&mut self.numbers, &value, |id| &self.values[id as usize]);
        if is_new {
            self.values.push(value);
        }
        (id, is_new)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.values[..]) + self.numbers.allocation_size()
    }
}

impl<T> Index<u32> for Table<T> {
    type Output = T;

    fn index(&self, id: u32) -> &T {
        &self.values[id as usize]
    }
}

/// A table of byte strings, stored end to end.
pub struct Strings {
    bytes: Vec<u8>,
    /// Where each string starts, and where the last one ends.
    bounds: Vec<u32>,
    numbers: HashTable<u32>,
}

fn string<'a>(bytes: &'a [u8], bounds: &[u32], id: u32) -> &'a [u8] {
    &bytes[bounds[id as usize] as usize..bounds[id as usize + 1] as usize]
}

impl Strings {
    pub fn new() -> Self {
        Self { bytes: Vec::new(), bounds: vec![0], numbers: HashTable::new() }
    }

    pub fn insert(&mut self, value: &[u8]) -> (u32, bool) {
        let stored = |id| string(&self.bytes, &self.bounds, id);
        let (id, is_new) = number(&mut self.numbers, value, stored);
        if is_new {
            self.bytes.extend(value);
            self.bounds.push(self.bytes.len() as u32);
        }
        (id, is_new)
    }

    pub fn get(&self, id: u32) -> &[u8] {
        string(&self.bytes, &self.bounds, id)
    }

    pub fn bytes(&self) -> usize {
        self.bytes.len() + size_of_val(&self.bounds[..]) + self.numbers.allocation_size()
    }
}
