//! One message to the user.

use serde_json::{Map, Value as Json};

use crate::{Code, Span};

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// Absent only where there is no text to point at, as for a missing file.
    pub span: Option<Span>,
    /// The function or lemma that it is about.
    pub item: Option<String>,
    pub labels: Vec<Label>,
    /// The places that a run passes on its way to the fault, in order, for tools that step through.
    pub trace: Box<[Label]>,
    pub notes: Vec<String>,
    pub hint: Option<String>,
    pub counterexample: Option<Box<Counterexample>>,
}

/// A remark on one place. The label whose span is the diagnostic's own is the main one.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// Values under which an obligation is false.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Counterexample {
    /// Whether running the item on `args` (or evaluating the lemma) shows the fault.
    pub confirmed: bool,
    pub args: Vec<Json>,
    /// Names and their values, as the user would write them.
    pub values: Vec<(String, String)>,
    pub replay: Option<Replay>,
    /// The run itself, where it is no matter of arguments.
    pub steps: Vec<Json>,
}

/// What `resverify run` needs, beside the arguments, to show a fault again.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Replay {
    pub entry: String,
    /// For each host function, the answers that it gives in turn.
    pub host: Map<String, Json>,
    /// What the policy denies of each request in turn.
    pub denials: Vec<Json>,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { span: Some(span), ..Self::unplaced(code, message) }
    }

    pub fn unplaced(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            span: None,
            item: None,
            labels: Vec::new(),
            trace: Box::default(),
            notes: Vec::new(),
            hint: None,
            counterexample: None,
        }
    }

    pub fn in_item(mut self, name: impl Into<String>) -> Self {
        self.item = Some(name.into());
        self
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    pub fn with_trace(mut self, steps: impl IntoIterator<Item = (Span, String)>) -> Self {
        self.trace = steps.into_iter().map(|(span, text)| Label { span, text }).collect();
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    pub fn hint(mut self, text: impl Into<String>) -> Self {
        self.hint = Some(text.into());
        self
    }

    pub fn with_counterexample(mut self, counterexample: Counterexample) -> Self {
        self.counterexample = Some(Box::new(counterexample));
        self
    }
}
