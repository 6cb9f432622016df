//! Functions that users declare for formulas.

use std::collections::BTreeMap;

use crate::{Sort, Term, Value};

/// A position in a program's list of [`SpecFn`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SpecId(pub usize);

#[derive(Clone, Debug, PartialEq)]
pub struct SpecFn {
    pub name: String,
    pub params: Vec<(String, Sort)>,
    pub result: Sort,
    /// The definition, in which variable `i` is parameter `i`; none if uninterpreted.
    /// Definitions are never recursive.
    pub body: Option<Term>,
}

/// One possible meaning of the uninterpreted functions.
pub type Interpretation = BTreeMap<SpecId, Table>;

/// A function that is constant but for finitely many arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub entries: BTreeMap<Vec<Value>, Value>,
    pub otherwise: Value,
}
