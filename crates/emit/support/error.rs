/// Why a call has stopped. No more code ran after that, not even a `finally`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The arguments of an entry break its `requires`.
    Requires {
        /// The entry.
        function: &'static str,
        /// What does not hold.
        clause: &'static str,
    },
    /// The answer of a host function breaks its `ensures`.
    Ensures {
        /// The host function.
        function: &'static str,
        /// What does not hold.
        clause: &'static str,
    },
    /// An entry was given one object twice.
    Aliasing,
    /// The policy denied more than was requested.
    Policy,
    /// An integer does not fit in 64 bits.
    Overflow,
    /// Recursion took more stack than the host allows.
    Stack,
    /// A null or freed cell was used.
    Memory,
    /// A cell was written or freed while it was `const`.
    Const,
    /// A host called an entry that uses cells, during another one.
    Reentry,
    /// What was proved impossible has happened, so an axiom or an unchecked clause is false.
    Assumption,
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Requires { function, clause } => {
                return write!(f, "the arguments of `{function}` break `requires {clause}`");
            }
            Self::Ensures { function, clause } => {
                return write!(f, "the answer of `{function}` breaks `ensures {clause}`");
            }
            Self::Aliasing => "an entry was given one object twice",
            Self::Policy => "the policy denied more than was requested",
            Self::Overflow => "an integer does not fit in 64 bits",
            Self::Stack => "recursion took more stack than the host allows",
            Self::Memory => "a null or freed cell was used",
            Self::Const => "a cell was written or freed while it was `const`",
            Self::Reentry => "a host called an entry that uses cells, during another one",
            Self::Assumption => "an axiom or an unchecked clause is false",
        })
    }
}

impl std::error::Error for Error {}
