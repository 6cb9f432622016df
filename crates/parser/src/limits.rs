//! How large input may be. Later passes recurse over trees and copy parts of them, so depth and
//! size are bounded here. `docs/limits.md` states each of these.

use diagnostics::{Code, Diagnostic, Span};

/// The stack of each thread that works on a program, which the limits on depth are set to fit.
/// What is unused of it costs nothing.
pub const STACK_BYTES: usize = 256 << 20;

/// Errors reported for one program.
pub const ERRORS: usize = 100;

/// The most that there may be of something.
#[derive(Clone, Copy)]
pub struct Limit {
    pub most: usize,
    what: &'static str,
    hint: &'static str,
}

impl Limit {
    pub const fn new(most: usize, what: &'static str, hint: &'static str) -> Self {
        Self { most, what, hint }
    }

    /// The error for a place that is past it.
    #[cold]
    pub fn exceeded(self, span: Span) -> Diagnostic {
        let Self { most, what, hint } = self;
        Diagnostic::new(Code::Limit, span, format!("more than {most} {what}")).hint(hint)
    }

    #[inline]
    pub fn check(self, amount: usize, span: Span) -> Result<(), Box<Diagnostic>> {
        if amount > self.most { Err(self.exceeded(span).into()) } else { Ok(()) }
    }
}

const SEPARATE: &str = "split it into programs that are checked apart";
const FLATTEN: &str = "split it up with variables or functions";

/// Over all the files of a program.
pub const TOKENS: Limit = Limit::new(3_000_000, "words and symbols in one program", SEPARATE);
pub const BRACKETS: Limit = Limit::new(1_024, "brackets are open at once", FLATTEN);
pub const DIGITS: Limit =
    Limit::new(10_000, "digits in a number", "write it as a sum or a product");
pub const STRING_BYTES: Limit = Limit::new(1 << 20, "bytes in a string", "split it into several");
pub const NAME_LENGTH: Limit = Limit::new(1_024, "characters in a name", "shorten it");

// `.anf`

pub const DEPTH: Limit =
    Limit::new(4_096, "levels of nesting, or links in a chain or a literal", FLATTEN);
pub const UNFOLDED_DEPTH: Limit = Limit::new(
    DEPTH.most,
    "levels of nesting once this `spec fn` is unfolded",
    "leave out a body, and say what holds of that `spec fn` in an `axiom`",
);
pub const DIMENSIONS: Limit =
    Limit::new(32, "levels of arrays within arrays", "use one array, and compute the index");
pub const PARAMETERS: Limit = Limit::new(4_096, "parameters and results", "pass an array");
pub const PROTOCOL_SIZE: Limit = Limit::new(
    50_000,
    "effects and operators in this protocol, once its counts are written out",
    "use smaller counts, or `*` or `+`",
);
pub const INHERITANCE: Limit =
    Limit::new(256, "classes in one line of descent", "extend a class further up");
/// Beside the first file.
pub const IMPORTS: Limit = Limit::new(
    256,
    "imports in a chain",
    "import the files from the first one, as they share a namespace",
);
/// Core form can be far larger than the text, as each loop and branch hands on all that it assigns.
pub const CORE_SIZE: Limit = Limit::new(
    3_000_000,
    "steps and variables in the core form of the program",
    "move inner loops and branches into functions, or split the program",
);
/// Each branch and loop checks every manager that is held.
pub const HELD_MANAGERS: Limit = Limit::new(
    5_000_000,
    "managers held, summed over the branches and loops of the program",
    "`join` managers, or `consume` them sooner",
);

// `.shape`

pub const SHAPE_DEPTH: Limit = Limit::new(BRACKETS.most, "levels of nesting", FLATTEN);
pub const SHAPE_VARIABLES: Limit =
    Limit::new(1_024, "shape variables in a function", "split the function");
const NAME_A_CASE: &str = "define a predicate for a part that has `;`";
pub const CASES: Limit = Limit::new(1_024, "cases in a formula", NAME_A_CASE);
pub const REPEATED_TEXT: Limit = Limit::new(
    4 << 20,
    "bytes of formulas are repeated once the cases are multiplied out",
    NAME_A_CASE,
);

// `.shy`

pub const OPERATORS: Limit =
    Limit::new(DEPTH.most, "operators in a property", "split it into several");
/// Each state has room for all of them.
pub const SHY_NAMES: Limit = Limit::new(
    1_024,
    "variables and fields",
    "use a variable again: each procedure has its own locals",
);
pub const SHY_PARAMETERS: Limit =
    Limit::new(SHY_NAMES.most, "parameters", "pass an object that has them as fields");
