//! Users' axioms, and which of them a query needs.

use std::collections::BTreeSet;

use logic::{SpecFn, SpecId, Term};

/// A query gets only the axioms that speak of its functions, so an unrelated one cannot slow it
/// down or change its answer.
#[derive(Debug, Default)]
pub struct Axioms(Vec<(Term, BTreeSet<SpecId>)>);

impl Axioms {
    pub fn new(formulas: impl IntoIterator<Item = Term>, specs: &[SpecFn]) -> Self {
        Self(formulas.into_iter().map(|axiom| (axiom, uninterpreted([axiom], specs))).collect())
    }

    /// Axioms that contradict each other bear on everything.
    pub fn contradictory() -> Self {
        Self(vec![(Term::bool(false), BTreeSet::new())])
    }

    /// Those that share an uninterpreted function with `formulas`, directly or through others,
    /// and those that have none.
    pub fn bearing_on(
        &self,
        formulas: impl IntoIterator<Item = Term>,
        specs: &[SpecFn],
    ) -> Vec<Term> {
        if self.0.is_empty() {
            return Vec::new();
        }
        let mut functions = uninterpreted(formulas, specs);
        let mut size = None;
        while size.replace(functions.len()) != Some(functions.len()) {
            for (_, mentioned) in &self.0 {
                if !mentioned.is_disjoint(&functions) {
                    functions.extend(mentioned);
                }
            }
        }
        let bears = |mentioned: &BTreeSet<_>| mentioned.is_subset(&functions);
        self.0.iter().filter(|(_, mentioned)| bears(mentioned)).map(|(axiom, _)| *axiom).collect()
    }
}

/// The uninterpreted functions that `formulas` use, through definitions too.
fn uninterpreted(formulas: impl IntoIterator<Item = Term>, specs: &[SpecFn]) -> BTreeSet<SpecId> {
    let mut called = SpecFn::reached(formulas, specs);
    called.retain(|id| specs[id.0].body.is_none());
    called
}
