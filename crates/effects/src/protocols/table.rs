//! What a proof of a program's protocols consists of. It is plain data, and may come from anyone.

use anf::{FunctionId, ProtocolId, States};
use logic::Var;

use super::Facts;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub summaries: Vec<Summary>,
}

/// All that a function does when it is called as its first row says.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub function: FunctionId,
    /// Whenever such a call gets to a point, one of the rows for that point holds.
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// 0 is the function's start and 1 its end. The others are the heads of its loops and the
    /// places after its loops, joins and calls.
    pub point: usize,
    pub watch: Watch,
    pub facts: Facts,
    /// The rows of this summary that runs from this row get to next.
    pub next: Vec<usize>,
    /// The calls on the way there: each as the point after it, and a summary of the table.
    pub calls: Vec<(usize, usize)>,
}

/// What a row keeps an eye on. A fault concerns one object, so one at a time is enough.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Watch {
    /// Only which values a run can have, and whether it goes on.
    Values,
    /// The function's own objects and scopes. Each scope starts an [`Watch::Open`] beside it.
    Locals,
    /// This parameter, which was in no scope at the call.
    Closed(Var),
    /// An object in a scope, whose trace has led to at least these `states` of `protocol`.
    Open {
        key: Var,
        protocol: ProtocolId,
        states: States,
        /// Whether it is this call's own `emits`, so that the word must be whole at the end.
        is_promise: bool,
    },
}

impl Watch {
    /// Whether the two differ in their states at most.
    pub(super) fn is_like(&self, other: &Watch) -> bool {
        match self.states() {
            Some(states) => *self == other.with(states.clone()),
            None => self == other,
        }
    }

    /// Whether all that is safe under this is safe under `other`.
    pub(super) fn covers(&self, other: &Watch) -> bool {
        let states = self.states().zip(other.states());
        self.is_like(other) && states.is_none_or(|(own, others)| own.is_subset(others))
    }

    /// What it costs to compare it with another.
    pub(super) fn weight(&self) -> usize {
        1 + self.states().map_or(0, |it| it.as_slice().len())
    }

    pub(super) fn states(&self) -> Option<&States> {
        if let Self::Open { states, .. } = self { Some(states) } else { None }
    }

    pub(super) fn with(&self, states: States) -> Self {
        match *self {
            Self::Open { key, protocol, is_promise, .. } => {
                Self::Open { key, protocol, states, is_promise }
            }
            _ => self.clone(),
        }
    }
}
