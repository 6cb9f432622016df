//! One interface to the linked Z3 and to outside solvers. Knows nothing above `logic`.
//!
//! A solver sees formulas as ground ones over linear integers and unknown functions: every
//! operator for which [`Term::is_opaque`] holds is just a name to it.

mod child;
mod evidence;
mod linked;
mod outside;
mod script;
mod stop;
mod vocabulary;

use std::fmt;
use std::time::{Duration, Instant};

use logic::{BigInt, Term};

pub use evidence::Evidence;
pub use linked::in_fresh_context;
pub use script::Script;
pub use stop::{Stop, halt_solvers};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Backend {
    #[default]
    Linked,
    /// A z3 or cvc5 program, by name or path.
    Outside(String),
}

/// What one check may spend.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// In the solver's own units of work, which do not depend on the machine or its load.
    pub rlimit: u64,
    pub deadline: Option<Instant>,
    pub stop: Stop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Unsatisfiable,
    /// [`Solver::values`] reads the model.
    Satisfiable,
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    OutOfBudget,
    OutOfTime,
    GaveUp(String),
    /// The solver is missing, has died, or said something that is no answer.
    Broken(String),
}

/// The value of a term in a model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Datum {
    Bool(bool),
    Int(BigInt),
    /// The solver's name for an element of any other sort: good for comparing only.
    Element(String),
}

pub trait Solver {
    fn assert(&mut self, formula: Term);

    /// Whether all that was asserted can hold together with `assumptions`, which are `bool`
    /// variables or their negations.
    fn check(&mut self, assumptions: &[Term]) -> Result<Answer, Failure>;

    /// The values of `terms` in the model of the last check. Each occurs in what was asserted.
    fn values(&mut self, terms: &[Term]) -> Result<Vec<Datum>, Failure>;
}

impl Backend {
    /// A solver that holds no assertions.
    pub fn start(&self, budget: Budget) -> Result<Box<dyn Solver>, Failure> {
        budget.time_left()?;
        Ok(match self {
            Self::Linked => Box::new(linked::Linked::new(budget)?),
            Self::Outside(command) => Box::new(outside::Outside::spawn(command, budget)?),
        })
    }
}

impl Budget {
    /// An error once the deadline has passed.
    pub fn time_left(&self) -> Result<Option<Duration>, Failure> {
        let left = self.deadline.map(|end| end.saturating_duration_since(Instant::now()));
        let is_over = self.stop.is_stopped() || left.is_some_and(|left| left.is_zero());
        if is_over { Err(Failure::OutOfTime) } else { Ok(left) }
    }

    pub fn is_late(&self) -> bool {
        self.time_left().is_err()
    }

    /// Reads the reason that a solver gives for `unknown`.
    fn explain(&self, reason: &str) -> Failure {
        // Z3 says just `unknown` if the budget ends before the search has begun.
        let stopped = ["resource", "cancel", "timeout", "interrupted", "unknown"];
        match self.time_left() {
            Err(late) => late,
            Ok(_) if stopped.iter().any(|word| reason.contains(word)) => Failure::OutOfBudget,
            Ok(_) => Failure::GaveUp(reason.to_owned()),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfBudget => f.write_str("the solver ran out of its budget"),
            Self::OutOfTime => f.write_str("the time limit has passed"),
            Self::GaveUp(reason) => write!(f, "the solver gave up ({reason})"),
            Self::Broken(what) => f.write_str(what),
        }
    }
}

impl Datum {
    /// Reads a value as SMT-LIB prints it.
    fn parse(text: &str) -> Self {
        let text = text.trim();
        let negated = text.strip_prefix("(-").and_then(|rest| rest.strip_suffix(')'));
        match (text, negated.unwrap_or(text).trim().parse::<BigInt>()) {
            ("true", _) => Self::Bool(true),
            ("false", _) => Self::Bool(false),
            (_, Ok(n)) => Self::Int(if negated.is_some() { -n } else { n }),
            (_, Err(_)) => Self::Element(text.to_owned()),
        }
    }
}
