//! The sorts of terms.

use std::fmt;

use internment::Intern;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Unit,
    Bool,
    Int,
    Str,
    Res,
    /// A finite multiset of resources.
    Bag,
    Array(Intern<Sort>),
    /// A heap cell, an object or null, of which only equality is known.
    Ref,
}

impl Sort {
    pub fn array_of(element: Sort) -> Self {
        Self::Array(Intern::new(element))
    }

    pub fn element(self) -> Option<Sort> {
        match self {
            Self::Array(element) => Some(*element),
            _ => None,
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit => f.write_str("unit"),
            Self::Bool => f.write_str("bool"),
            Self::Int => f.write_str("int"),
            Self::Str => f.write_str("str"),
            Self::Res => f.write_str("res"),
            Self::Ref => f.write_str("ptr"),
            Self::Bag => f.write_str("res{}"),
            Self::Array(element) => write!(f, "{element}[]"),
        }
    }
}
