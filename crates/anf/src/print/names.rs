//! Names for variables that neither clash nor capture.

use logic::Sort;
use parser::anf::is_name;
use rustc_hash::{FxHashMap, FxHashSet};

/// A different name for each variable. The first to want a name gets it; later ones are numbered
/// (`left_2`), and so are those that want none (`t1`).
pub fn unique_names<'a>(wanted: impl Iterator<Item = Option<&'a str>>) -> Vec<String> {
    /// Leaves room for a number within the limit on names.
    const LONGEST: usize = parser::limits::NAME_LENGTH.most - 24;
    let usable = |name: &&str| *name != "_" && name.len() <= LONGEST && is_name(name);
    let wanted: Vec<_> = wanted.map(|name| name.filter(usable)).collect();
    let spoken_for: FxHashSet<_> = wanted.iter().flatten().copied().collect();
    let mut uses: FxHashMap<Option<&str>, usize> = FxHashMap::default();
    let mut next = |wanted| {
        let count = uses.entry(wanted).or_default();
        loop {
            *count += 1;
            let numbered = match wanted {
                Some(name) if *count == 1 => return name.to_string(),
                Some(name) => format!("{name}_{count}"),
                None => format!("t{count}"),
            };
            if !spoken_for.contains(numbered.as_str()) {
                return numbered;
            }
        }
    };
    wanted.iter().copied().map(&mut next).collect()
}

/// A name that suits a quantified variable of `sort`, and is not `taken`.
pub fn bound_name(sort: Sort, taken: &FxHashSet<String>) -> String {
    let letters: &[_] = match sort {
        Sort::Int => &["i", "j", "k"],
        Sort::Res => &["c", "d", "e"],
        Sort::Str => &["s", "w"],
        Sort::Bag => &["r", "q"],
        Sort::Array(_) => &["a", "b"],
        Sort::Bool | Sort::Unit | Sort::Ref => &["x", "y", "z"],
    };
    let numbered = (taken.len()..).map(|number| format!("{}{number}", letters[0]));
    let mut candidates = letters.iter().map(|letter| letter.to_string()).chain(numbered);
    candidates.find(|name| !taken.contains(name)).unwrap_or_default()
}
