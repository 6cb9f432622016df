//! The search for runs: the program as a pushdown system, in product with an automaton.

mod budget;
mod cycles;
mod graph;
mod observer;
mod product;
mod queue;
mod space;
mod witness;

use std::collections::BTreeMap;

use crate::program::{ActId, Property};
pub use budget::{Budget, Limit};
use graph::NodeId;
use observer::Observer;
use product::Product;
use queue::Order;
#[cfg(test)]
pub use space::Move;
pub use space::Space;
pub use witness::{Run, TooLong};

/// How many statements are reported for writing to nil.
const MOST_NIL_WRITES: usize = 20;

pub type Witness = Result<Run, TooLong>;

/// What the runs of a program do, whatever its properties say.
#[derive(Default)]
pub struct Survey {
    /// The statements that write to a field of nil, each with a run that leads up to it.
    pub nil_writes: BTreeMap<ActId, Witness>,
    /// A step by which some run leaves the bound.
    pub escape: Option<ActId>,
    /// Why the search is not complete.
    pub stop: Option<Limit>,
    pub states: usize,
}

impl Survey {
    pub fn of(space: &mut Space, budget: Budget) -> Self {
        let mut survey = Self::default();
        let trial = Budget { states: budget.states.div_ceil(4), ..budget };
        let Err(limit) = survey.extend(space, Order::Rising, trial) else { return survey };
        // The rest of the budget is worth spending only if something may still be verified.
        _ = survey.extend(space, Order::Greedy, budget.for_a_glance());
        survey.stop = match limit {
            Limit::States(_) if survey.escape.is_none() => {
                survey.extend(space, Order::Rising, budget).err()
            }
            limit => Some(limit),
        };
        survey
    }

    fn extend(&mut self, space: &mut Space, order: Order, budget: Budget) -> Result<(), Limit> {
        let mut product = Product::new(space, Observer::Nothing, order, budget);
        let outcome = product.start().and_then(|()| product.explore(usize::MAX, |_| false));
        for (&act, &node) in &product.nil_writes {
            if self.nil_writes.len() < MOST_NIL_WRITES {
                self.nil_writes.entry(act).or_insert_with(|| product.run_to(node));
            }
        }
        self.escape = self.escape.or(product.escape);
        self.states = self.states.max(product.graph.len());
        if let Err(Limit::Bytes(_)) = outcome {
            space.clear();
        }
        outcome
    }

    /// A run that breaks `property`, if there is one within the bound.
    pub fn refute(
        &self,
        space: &mut Space,
        property: &Property,
        budget: Budget,
    ) -> Result<Option<Witness>, Limit> {
        let mut search = |order, budget| {
            let found = self.search(Product::new(space, Observer::of(property), order, budget));
            if let Err(Limit::Bytes(_)) = found {
                space.clear();
            }
            found
        };
        // If the survey did not end, nothing can be verified any more.
        let first = if self.stop.is_some() { budget.for_a_glance() } else { budget };
        match search(Order::Rising, first) {
            Err(limit @ (Limit::States(_) | Limit::Bytes(_))) => {
                search(Order::Greedy, budget.for_a_glance()).map_err(|_| limit)
            }
            found => found,
        }
    }

    fn search(&self, mut product: Product) -> Result<Option<Witness>, Limit> {
        // Runs that end in a nil write do not count. Where there are any, a refuting prefix is
        // enough only once it has been followed as far as the bound allows.
        let refuted = |product: &Product| -> Option<NodeId> {
            if self.nil_writes.is_empty() { product.settled } else { product.settled_escape }
        };
        product.start()?;
        // Looking for cycles each time that the graph has grown fourfold finds violations early,
        // and adds little to the cost of the last look.
        let mut size = 1 << 10;
        loop {
            let outcome = product.explore(size, |product| refuted(product).is_some());
            if let Some(node) = refuted(&product) {
                return Ok(Some(product.run_to(node)));
            }
            if let Some(cycle) = cycles::accepting(&product.graph) {
                return Ok(Some(product.lasso(&cycle)));
            }
            outcome?;
            if product.is_complete() {
                return Ok(None);
            }
            size = 4 * product.graph.len();
        }
    }
}
