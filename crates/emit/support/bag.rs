use super::{Bag, Error, Int, int};

pub fn of(entries: &[(&str, Int)]) -> Result<Bag, Error> {
    let mut bag = Bag::new();
    for &(name, count) in entries {
        if count < int::ZERO {
            return Err(Error::Assumption);
        }
        bag.set(name, int::add(bag.count(name), count)?);
    }
    Ok(bag)
}

pub fn of_array(names: &[String]) -> Result<Bag, Error> {
    of(&names.iter().map(|name| (name.as_str(), int::of(1))).collect::<Vec<_>>())
}

pub fn sum(mut a: Bag, b: &Bag) -> Result<Bag, Error> {
    for (name, count) in b.iter() {
        a.set(name, int::add(a.count(name), count)?);
    }
    Ok(a)
}

pub fn difference(mut a: Bag, b: &Bag) -> Bag {
    for (name, count) in b.iter() {
        a.set(name, int::less(a.count(name), count));
    }
    a
}

pub fn union(mut a: Bag, b: &Bag) -> Bag {
    for (name, count) in b.iter() {
        a.set(name, a.count(name).max(count));
    }
    a
}

pub fn intersection(a: &Bag, b: &Bag) -> Bag {
    let (small, large) = if a.0.len() <= b.0.len() { (a, b) } else { (b, a) };
    small.iter().map(|(name, count)| (name, count.min(large.count(name)))).collect()
}

pub fn size(bag: &Bag) -> Result<Int, Error> {
    // From the greatest count, so that finite ones do not overflow beside an `inf`.
    let mut counts: Vec<_> = bag.0.values().copied().collect();
    counts.sort_unstable();
    counts.into_iter().try_rfold(int::ZERO, int::add)
}
