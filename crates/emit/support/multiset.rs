/// A multiset of resources, each known by its name. `a <= b` is inclusion.
///
/// Collect one from pairs of a name and a count. As in a map, the last pair for a name counts.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Bag(std::collections::BTreeMap<String, Int>);

impl Bag {
    /// The empty multiset.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// How many of a resource it holds.
    pub fn count(&self, name: &str) -> Int {
        self.0.get(name).copied().unwrap_or(int::ZERO)
    }

    /// Sets how many of a resource it holds. A count below 0 is taken as 0.
    pub fn set(&mut self, name: &str, count: Int) {
        if count <= int::ZERO {
            self.0.remove(name);
        } else {
            self.0.insert(name.to_owned(), count);
        }
    }

    /// The resources that it holds and their counts, in the order of their names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Int)> {
        self.0.iter().map(|(name, count)| (name.as_str(), *count))
    }
}

impl<S: AsRef<str>> FromIterator<(S, Int)> for Bag {
    fn from_iter<I: IntoIterator<Item = (S, Int)>>(entries: I) -> Self {
        let mut bag = Self::new();
        for (name, count) in entries {
            bag.set(name.as_ref(), count);
        }
        bag
    }
}

impl PartialOrd for Bag {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        let within = |a: &Self, b: &Self| a.iter().all(|(name, count)| count <= b.count(name));
        match (within(self, other), within(other, self)) {
            (false, false) => None,
            (below, above) => Some(above.cmp(&below)),
        }
    }
}

impl std::fmt::Debug for Bag {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
