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
    ($($variant:ident $name:literal $verdict:ident)*) => {
        /// The kind of a diagnostic, or of the trap that matches it. Each has a page in `codes/`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Code { $($variant),* }

        impl Code {
            pub const ALL: &[Code] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// The best verdict that an item with this diagnostic can have.
            pub fn verdict(self) -> Verdict {
                match self { $(Self::$variant => Verdict::$verdict),* }
            }

            /// In Markdown: its meaning on one line, an example, and the example mended.
            pub fn page(self) -> &'static str {
                match self { $(Self::$variant => include_str!(concat!("../codes/", $name, ".md"))),* }
            }
        }
    };
}

codes! {
    Vacuous "vacuous" Verified
    Unreachable "unreachable" Verified

    Resource "resource" Failed
    Precondition "precondition" Failed
    Postcondition "postcondition" Failed
    Invariant "invariant" Failed
    Assertion "assertion" Failed
    Bounds "bounds" Failed
    Division "division" Failed
    Multiplicity "multiplicity" Failed
    Infinity "infinity" Failed
    Host "host" Failed
    Protocol "protocol" Failed
    NoScope "no-scope" Failed
    NestedScope "nested-scope" Failed
    Aliasing "aliasing" Failed
    Untracked "untracked" Failed
    HeapBound "heap-bound" Failed
    HeapUnbounded "heap-unbounded" Failed
    Memory "memory" Failed
    Const "const" Failed
    Shape "shape" Failed
    Leak "leak" Failed
    Free "free" Failed
    Axiom "axiom" Failed
    OpenShape "open-shape" Failed
    AmbiguousShape "ambiguous-shape" Failed
    Temporal "temporal" Failed
    NilWrite "nil-write" Failed

    Io "io" Invalid
    Encoding "encoding" Invalid
    Syntax "syntax" Invalid
    Name "name" Invalid
    Type "type" Invalid
    Shadowing "shadowing" Invalid
    Linearity "linearity" Invalid
    Limit "limit" Invalid
    Private "private" Invalid
    Override "override" Invalid
    Mode "mode" Invalid
    Termination "termination" Invalid

    Undecided "undecided" Unknown
    BoundExceeded "bound-exceeded" Unknown
}

impl Code {
    pub fn meaning(self) -> &'static str {
        self.page().lines().next().unwrap_or_default()
    }

    /// Its page as plain text, with the examples indented.
    pub fn explanation(self) -> String {
        let (mut text, mut is_example) = (String::new(), false);
        for line in self.page().lines() {
            if line.starts_with("```") {
                is_example = !is_example;
            } else {
                text.extend([if is_example && !line.is_empty() { "    " } else { "" }, line, "\n"]);
            }
        }
        text
    }

    pub fn severity(self) -> Severity {
        if self.verdict() == Verdict::Verified { Severity::Warning } else { Severity::Error }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
