//! Why a certificate is refused.

use std::fmt;

pub(crate) type Checked<T = ()> = Result<T, Fault>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// The line of the certificate, counted from 1.
    pub line: usize,
    pub fault: Fault,
    /// The obligation that was being proved.
    pub about: Option<(diagnostics::Code, diagnostics::Span)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    NoCertificate,
    OtherVersion,
    Expected(&'static str),
    /// A number or a name that stands for nothing.
    Unknown(&'static str),
    Exceeds(&'static str),

    IllSorted,
    Open,
    OutOfScope,
    Table(effects::protocols::Rejection),

    /// The terms do not have the form that the rule is for.
    Misapplied,
    BrokenChain,
    NegativeFactor,
    NoContradiction,
    NotUnit,
    NoConflict,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Expected(what) => return write!(f, "expected {what}"),
            Self::Unknown(what) => return write!(f, "there is no such {what}"),
            Self::Exceeds(what) => return write!(f, "the limit on {what} is exceeded"),
            Self::Table(rejection) => return rejection.fmt(f),
            Self::NoCertificate => "this is not a certificate",
            Self::OtherVersion => "this checker does not know that version of the format",
            Self::IllSorted => "the term is ill sorted, or not allowed here",
            Self::Open => "a bound variable stands outside its quantifier",
            Self::OutOfScope => "the clause mentions a variable that is not in scope",
            Self::Misapplied => "the rule does not apply to these terms",
            Self::BrokenChain => "an equation does not continue the chain",
            Self::NegativeFactor => "an inequality has a negative factor",
            Self::NoContradiction => "the sum is no contradiction",
            Self::NotUnit => "a clause leaves more than one literal open",
            Self::NoConflict => "the clauses lead to no conflict",
        })
    }
}

/// Goes on if the condition holds.
pub(crate) fn require(condition: bool, otherwise: Fault) -> Checked {
    if condition { Ok(()) } else { Err(otherwise) }
}
