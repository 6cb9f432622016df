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
    Vacuous "vacuous" Verified "A `requires`, a host contract, the axioms or a shape predicate cannot hold, so anything follows."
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
    Protocol "protocol" Failed "What is done to an object is not a word, or no prefix of one, of its permit or `emits`."
    NoScope "no-scope" Failed "An effect on an object lies outside every scope on it."
    NestedScope "nested-scope" Failed "A scope is opened on an object that is in one already."
    Aliasing "aliasing" Failed "One object is passed where two distinct keys are needed."
    Untracked "untracked" Failed "An object without a key is scoped, has an effect, or is passed where a key is needed."
    HeapBound "heap-bound" Failed "More cells are live than a `heap` clause allows."
    HeapUnbounded "heap-unbounded" Failed "A cycle can repeat for ever, and gains cells each time."
    Memory "memory" Failed "In a run, a null or freed cell is used or freed."
    Const "const" Failed "In a run, a `const` cell is written or freed."
    Shape "shape" Failed "A pattern, an assignment or a lemma does not entail what it must."
    Leak "leak" Failed "A part of the heap is neither freed nor handed on."
    Free "free" Failed "What is freed is not a struct in hand."
    Axiom "axiom" Failed "An axiom of a shape signature does not follow from its definitions."
    OpenShape "open-shape" Failed "A shape may point outside its own heaplet."
    AmbiguousShape "ambiguous-shape" Failed "A root may match more than one heaplet."
    Temporal "temporal" Failed "A run breaks a `property`."
    NilWrite "nil-write" Failed "A run writes to a field of nil."

    Io "io" Invalid "A file cannot be read or written."
    Encoding "encoding" Invalid "A file is not text in a known encoding."
    Syntax "syntax" Invalid "The text does not follow the grammar."
    Name "name" Invalid "A name is unknown, or defined twice."
    Type "type" Invalid "A value has the wrong type, or a form stands where it is not allowed."
    Shadowing "shadowing" Invalid "Core form binds a name that is already in scope."
    Linearity "linearity" Invalid "A manager is dropped or used twice, or a shape variable is used when it is not set."
    Limit "limit" Invalid "The input is past a stated limit."
    Private "private" Invalid "A `private` member is used outside its class."
    Override "override" Invalid "An override breaks what the inherited member promises."
    Mode "mode" Invalid "A definition or pattern uses a value before it is known, or follows an unsafe pointer."
    Termination "termination" Invalid "A recursive definition may come round without consuming a struct."

    Undecided "undecided" Unknown "An obligation is neither proved nor refuted."
    BoundExceeded "bound-exceeded" Unknown "A run tracks more objects than the bound, and no violation was found within it."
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
