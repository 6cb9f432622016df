//! The managers that the current path has moved. Lowering only needs them to tell which variables
//! a join or loop hands on; whether the moves are right is for `linear` to say.

use logic::{OrderedSet, Var};

#[derive(Default)]
pub struct Moves(OrderedSet<Var>);

impl Moves {
    pub fn record(&mut self, managers: impl IntoIterator<Item = Var>) {
        self.0.extend(managers);
    }

    pub fn contains(&self, var: Var) -> bool {
        self.0.contains(&var)
    }

    pub fn mark(&self) -> usize {
        self.0.len()
    }

    pub fn since(&self, mark: usize) -> Vec<Var> {
        self.0.as_slice()[mark..].iter().copied().collect()
    }

    /// Goes back to an earlier place, to follow another path from there.
    pub fn unwind(&mut self, mark: usize) {
        self.0.truncate(mark);
    }
}
