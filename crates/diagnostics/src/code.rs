//! Verdicts, and the codes of diagnostics and traps.

use std::fmt;

/// What became of an item, a file or a run over several. A later variant outranks an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Every obligation is proved.
    Verified,
    /// An obligation is neither proved nor refuted.
    Unknown,
    /// An obligation is false.
    Failed,
    /// The input is no program.
    Invalid,
}

impl Verdict {
    /// The word that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Verified => "verified",
            Self::Unknown => "unknown",
            Self::Failed => "failed",
            Self::Invalid => "invalid",
        }
    }

    /// The exit code of the command line.
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Verified => 0,
            Self::Failed => 1,
            Self::Invalid => 2,
            Self::Unknown => 3,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $verdict:ident $meaning:literal)*) => {
        /// The kind of a diagnostic, or of the trap that matches it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Code { $(#[doc = $meaning] $variant),* }

        impl Code {
            pub const ALL: &[Code] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// The best verdict that an item with this diagnostic can have.
            pub fn verdict(self) -> Verdict {
                match self { $(Self::$variant => Verdict::$verdict),* }
            }

            pub fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning),* }
            }
        }
    };
}

codes! {
    Vacuous "vacuous" Verified "A `requires`, a host contract or the axioms cannot hold, so anything follows."
    Unreachable "unreachable" Verified "No allowed input reaches a statement."

    Resource "resource" Failed "`assertAtLeast` or `assertEmpty` fails."
    Precondition "precondition" Failed "A call breaks the callee's `requires`."
    Postcondition "postcondition" Failed "A function or lemma breaks its `ensures`."
    Invariant "invariant" Failed "A loop's `invariant` is false on entry or after a turn."
    Assertion "assertion" Failed "An `assert` is false."
    Bounds "bounds" Failed "An index or a slice lies outside its array."
    Division "division" Failed "A divisor is zero."
    Multiplicity "multiplicity" Failed "A multiset is given a negative count."
    Infinity "infinity" Failed "Arithmetic on `inf` has no result."
    Host "host" Failed "In a run, a host function's answer breaks its `ensures`."

    Io "io" Invalid "A file cannot be read or written."
    Encoding "encoding" Invalid "A file is not text in a known encoding."
    Syntax "syntax" Invalid "The text does not follow the grammar."
    Name "name" Invalid "A name is unknown, or defined twice."
    Type "type" Invalid "A value has the wrong type, or a form stands where it is not allowed."
    Shadowing "shadowing" Invalid "Core form binds a name that is already in scope."
    Linearity "linearity" Invalid "A manager is dropped, or used twice."
    Limit "limit" Invalid "The input is past a stated limit."

    Undecided "undecided" Unknown "An obligation is neither proved nor refuted."
}

impl Code {
    pub fn severity(self) -> Severity {
        if self.verdict() == Verdict::Verified { Severity::Warning } else { Severity::Error }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
