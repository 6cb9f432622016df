use std::collections::BTreeSet;

use super::{Bag, Error, Int, int};

pub fn between(low: Int, high: Int) -> Result<impl Iterator<Item = Int>, Error> {
    let (low, high) = if low > high { (1, 0) } else { (int::finite(low)?, int::finite(high)?) };
    Ok((low..=high).map(int::of))
}

/// The resources in `values`, and one more that stands for all the others.
pub fn resources(values: &[&dyn Names]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    values.iter().for_each(|value| value.add_to(&mut names));
    let beyond = format!("{}'", names.last().map_or("", String::as_str));
    names.insert(beyond);
    names
}

pub trait Names {
    fn add_to(&self, names: &mut BTreeSet<String>);
}

impl Names for String {
    fn add_to(&self, names: &mut BTreeSet<String>) {
        names.insert(self.clone());
    }
}

impl Names for Bag {
    fn add_to(&self, names: &mut BTreeSet<String>) {
        names.extend(self.0.keys().cloned());
    }
}

impl<T: Names> Names for Vec<T> {
    fn add_to(&self, names: &mut BTreeSet<String>) {
        self.iter().for_each(|element| element.add_to(names));
    }
}
