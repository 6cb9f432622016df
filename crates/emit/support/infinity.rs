/// An integer, or `inf`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Int {
    /// An integer.
    Finite(i64),
    /// Greater than every integer.
    Inf,
}

impl Default for Int {
    fn default() -> Self {
        int::ZERO
    }
}

impl From<i64> for Int {
    fn from(n: i64) -> Self {
        Self::Finite(n)
    }
}

impl std::fmt::Display for Int {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Finite(n) => std::fmt::Display::fmt(n, f),
            Self::Inf => f.pad("inf"),
        }
    }
}
