//! What the checker hands on: facts and obligations, in the order in which a run meets them.

use anf::{Clause, FunctionId};
use diagnostics::{Code, Span};
use logic::{Term, Var};

/// Each obligation is to follow from the steps before it. The list grows with the size of the
/// function, not with its number of paths, since every step is guarded by its path's condition.
#[derive(Clone, Debug, Default)]
pub struct Conditions {
    /// The free variables of the formulas, by [`Var::id`]. The parameters come first.
    pub symbols: Vec<Symbol>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub var: Var,
    pub name: Option<String>,
    pub source: Source,
}

/// Why nothing but facts is known of a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Parameter,
    /// A result of the call at `span`.
    Call {
        callee: FunctionId,
        span: Span,
    },
    /// The policy's choice at the request at `span`.
    Policy {
        span: Span,
    },
    /// The object or cell that is made at `span`, or what the field or cell read there holds.
    Memory {
        span: Span,
    },
    /// Whether the call of `callee` at `span` runs some one override of it.
    Dispatch {
        callee: FunctionId,
        span: Span,
    },
    /// What the call at `span` does to cells and to `live`, which a clause may be `written` on.
    Cells {
        callee: FunctionId,
        span: Span,
        written: bool,
    },
    /// A variable at the start of some turn of the loop at `span`.
    Loop {
        span: Span,
        written: bool,
    },
}

#[derive(Clone, Debug)]
pub enum Step {
    Fact(Term),
    Obligation(Obligation),
    /// Runs that meet `guard` get to the statement at `span`.
    Probe {
        guard: Term,
        span: Span,
    },
    /// Runs that meet `guard` take `values` from a host function, or else from the policy.
    Input {
        guard: Term,
        host: Option<FunctionId>,
        values: Vec<Term>,
    },
}

#[derive(Clone, Debug)]
pub struct Obligation {
    pub guard: Term,
    pub claim: Term,
    pub code: Code,
    /// The call or `return`; for an invariant or an assertion, the clause.
    pub span: Span,
    /// The clause that makes the claim, and whose it is; none for a built-in's precondition.
    pub clause: Option<(FunctionId, Clause)>,
    pub moment: Moment,
    /// The function in whose body it arises.
    pub function: FunctionId,
    /// Whether later steps may rely on it, which keeps one fault from being reported twice.
    pub assumed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Here,
    LoopEntry,
    NextTurn,
}

impl Obligation {
    pub fn goal(&self) -> Term {
        self.guard.implies(self.claim)
    }

    pub fn is_inferred(&self) -> bool {
        self.clause.as_ref().is_some_and(|(_, clause)| clause.origin == anf::Origin::Inferred)
    }
}

impl Step {
    /// What the steps after this one may rely on.
    pub fn knowledge(&self) -> Option<Term> {
        match self {
            Self::Fact(fact) => Some(*fact),
            Self::Obligation(obligation) if obligation.assumed => Some(obligation.goal()),
            _ => None,
        }
    }
}

impl Conditions {
    /// The obligations, each with its position among the steps.
    pub fn obligations(&self) -> impl Iterator<Item = (usize, &Obligation)> {
        self.steps.iter().enumerate().filter_map(|(at, step)| match step {
            Step::Obligation(obligation) => Some((at, obligation)),
            _ => None,
        })
    }

    /// Every fact and goal.
    pub fn formulas(&self) -> impl Iterator<Item = Term> {
        self.steps.iter().filter_map(|step| match step {
            Step::Fact(fact) => Some(*fact),
            Step::Obligation(obligation) => Some(obligation.goal()),
            Step::Probe { .. } | Step::Input { .. } => None,
        })
    }

    /// All that is known before step `at`.
    pub fn knowledge_before(&self, at: usize) -> impl Iterator<Item = Term> {
        self.steps[..at].iter().filter_map(Step::knowledge)
    }
}
