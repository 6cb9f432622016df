//! Functions that users declare for formulas.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Op, Sort, Term, Value};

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

impl SpecFn {
    /// Those of `specs` that `terms` call, directly or through definitions.
    pub fn reached(terms: impl IntoIterator<Item = Term>, specs: &[Self]) -> BTreeSet<SpecId> {
        let mut found = BTreeSet::new();
        let mut todo: Vec<_> = terms.into_iter().filter(|_| !specs.is_empty()).collect();
        while !todo.is_empty() {
            for term in Term::subterms(std::mem::take(&mut todo)) {
                if let Op::Spec(id, _) = term.op()
                    && found.insert(*id)
                {
                    todo.extend(specs[id.0].body);
                }
            }
        }
        found
    }
}

/// One possible meaning of the uninterpreted functions.
pub type Interpretation = BTreeMap<SpecId, Table>;

/// A function that is constant but for finitely many arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub entries: BTreeMap<Vec<Value>, Value>,
    pub otherwise: Value,
}
