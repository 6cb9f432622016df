//! What a run comes to.

use anf::FunctionId;
use diagnostics::{Code, Span};
use logic::Value;

use crate::Script;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub outcome: Outcome,
    pub events: Vec<Event>,
    /// What the hosts and the policy answered. Playing it gives the same run.
    pub script: Script,
    /// Whether the entry's `requires` or a host's `ensures` could not be evaluated, so that the
    /// run may be one that the contracts rule out.
    pub assumed: bool,
    /// The most that `live` came to in the entry.
    pub peak: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Returned(Vec<Value>),
    Trapped(Trap),
    OutOfFuel,
    /// The arguments break the entry's `requires`, or name objects that do not fit its types.
    Refused(Trap),
}

/// One call of a host function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub call: String,
    pub args: Vec<Value>,
}

/// A run-time check that failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trap {
    pub code: Code,
    /// The call; for a postcondition the `return`; for an invariant or an assertion the clause.
    pub span: Span,
    /// The broken clause, or the head of the scope whose permit is broken.
    pub clause: Option<Span>,
    /// The function that `span` lies in.
    pub function: FunctionId,
    /// The first few dozen call sites from the entry down to `function`, tail calls included.
    pub calls: Vec<Span>,
    pub message: String,
    /// The variables that the broken clause names.
    pub values: Vec<(String, Value)>,
}

impl Trap {
    /// What to say at `clause`.
    pub fn remark(&self) -> &'static str {
        match self.code {
            Code::Protocol => "the protocol is set here",
            Code::NoScope | Code::HeapBound => "asked for here",
            _ => "this is false",
        }
    }
}

/// A trap that has not been given its place yet.
pub(crate) struct Fault {
    pub code: Code,
    pub message: String,
    pub clause: Option<Span>,
    pub values: Vec<(String, Value)>,
}

pub(crate) type Checked<T = ()> = Result<T, Box<Fault>>;

impl Fault {
    pub fn new(code: Code, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { code, message: message.into(), clause: None, values: Vec::new() })
    }

    /// A fault against the clause or the permit at `clause`.
    pub fn against(clause: Span, code: Code, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { clause: Some(clause), ..*Self::new(code, message) })
    }

    pub fn at(self, function: FunctionId, span: Span, calls: Vec<Span>) -> Trap {
        let Self { code, message, clause, values } = self;
        Trap { code, span, clause, function, calls, message, values }
    }
}
