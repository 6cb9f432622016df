//! The names in scope, innermost last.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};

use parser::anf::ast::Name;
use rustc_hash::FxHashMap;

pub struct Scope<'a, T> {
    entries: Vec<Entry<'a, T>>,
    innermost: FxHashMap<&'a str, usize>,
    /// The values of `innermost`, in order.
    visible: BTreeSet<usize>,
}

struct Entry<'a, T> {
    name: &'a str,
    value: T,
    shadows: Option<usize>,
}

impl<T> Default for Scope<'_, T> {
    fn default() -> Self {
        Self { entries: Vec::new(), innermost: FxHashMap::default(), visible: BTreeSet::new() }
    }
}

impl<'a, T> Scope<'a, T> {
    /// Binding `_` does nothing.
    pub fn bind(&mut self, name: &'a Name, value: T) {
        if !name.is_throwaway() {
            self.push(&name.text, value);
        }
    }

    pub fn push(&mut self, name: &'a str, value: T) {
        let shadows = self.innermost.insert(name, self.entries.len());
        if let Some(outer) = shadows {
            self.visible.remove(&outer);
        }
        self.visible.insert(self.entries.len());
        self.entries.push(Entry { name, value, shadows });
    }

    /// The position of what `name` means here.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.innermost.get(name).copied()
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.find(name).map(|at| &self[at])
    }

    pub fn name(&self, at: usize) -> &'a str {
        self.entries[at].name
    }

    /// How many bindings there are; [`Self::unwind`] goes back to it.
    pub fn mark(&self) -> usize {
        self.entries.len()
    }

    pub fn unwind(&mut self, mark: usize) {
        for (offset, entry) in self.entries.drain(mark..).enumerate().rev() {
            self.visible.remove(&(mark + offset));
            self.visible.extend(entry.shadows);
            match entry.shadows {
                Some(outer) => self.innermost.insert(entry.name, outer),
                None => self.innermost.remove(entry.name),
            };
        }
    }

    /// The positions of the bindings that nothing shadows.
    pub fn visible(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.visible.iter().copied()
    }
}

impl<T> Index<usize> for Scope<'_, T> {
    type Output = T;

    fn index(&self, at: usize) -> &T {
        &self.entries[at].value
    }
}

impl<T> IndexMut<usize> for Scope<'_, T> {
    fn index_mut(&mut self, at: usize) -> &mut T {
        &mut self.entries[at].value
    }
}
