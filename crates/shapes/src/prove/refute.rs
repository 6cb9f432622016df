//! The search for a small heap that an entailment does not hold of.

use std::collections::BTreeMap;

use super::encode::Query;
use super::matching::Aim;
use super::oracle::Model;
use super::search::STEPS;
use super::{Prover, Sequent, Witness};
use crate::ir::{Atom, Fact, Sort, Term, Terms, Var};
use crate::run::{Cell, Heap};

/// How many cells unfolding may add.
const CELLS: usize = 32;

impl Prover<'_> {
    /// Up to `count` ways to unfold the left until it has only cells, those with fewest first.
    pub(super) fn unfoldings(
        &self,
        sequent: Sequent,
        count: usize,
    ) -> impl Iterator<Item = Sequent> {
        let cells = |sequent: &Sequent| sequent.left.addresses().count();
        let most_cells = cells(&sequent) + CELLS;
        let mut steps = 0..20 * count + sequent.left.atoms.len();
        let mut pending = BTreeMap::from([(0, Vec::from_iter(self.tidy(sequent)))]);
        let next = move || {
            while steps.next().is_some() && !self.oracle.is_lost() {
                let mut smallest = pending.first_entry()?;
                let Some(sequent) = smallest.get_mut().pop() else {
                    smallest.remove();
                    continue;
                };
                let Some((position, _)) = sequent.left.calls().next() else { return Some(sequent) };
                for case in self.unfold(&sequent, position).into_iter().rev() {
                    if cells(&case) <= most_cells {
                        pending.entry(cells(&case)).or_default().push(case);
                    }
                }
            }
            None
        };
        std::iter::from_fn(next).take(count)
    }

    /// Values for `query` under which `cells` lie at the addresses 1, 2 and so on, and their heap.
    pub(super) fn realise(&self, mut query: Query, cells: &[Atom]) -> Option<(Model, Heap)> {
        for (address, cell) in (1..).zip(cells) {
            query.facts.push(Fact::equal(&cell.args[0], &Term::number(address)));
        }
        let pointers = query.facts.vars().into_iter().filter(|var| var.sort == Sort::Pointer);
        query.facts.extend(pointers.map(|var| Fact::AtMost(Term::Zero, var.into())));
        let model = self.oracle.model(&query)??;
        let mut heap = Heap::default();
        for cell in cells {
            let fields = cell.args[1..].iter().map(|field| model.value(field)).collect();
            heap.allocate(Cell { symbol: cell.symbol, fields });
        }
        Some((model, heap))
    }

    /// Looks among the first `count` unfoldings for values that no way to match a goal allows.
    pub(super) fn refute(&self, sequent: &Sequent, count: usize) -> Option<Witness> {
        let vars: Vec<Var> = sequent.vars().into_iter().filter(|var| !var.open).collect();
        let start =
            Sequent { tracked: vars.iter().map(|&var| var.into()).collect(), ..sequent.clone() };
        self.unfoldings(start, count).find_map(|unfolded| {
            let matching = self.ways(&unfolded, &[], Aim::Refute, STEPS)?;
            if matching.is_certain() || matching.is_cut_short {
                return None;
            }
            let mut query = self.abstraction(&unfolded);
            query.facts.push(!matching.condition());
            let (model, heap) = self.realise(query, &unfolded.left.atoms)?;
            let values = unfolded.tracked.iter().map(|term| model.value(term));
            let witness = Witness::new(heap, vars.iter().copied().zip(values).collect());
            witness.refutes(sequent, self.program).then_some(witness)
        })
    }
}
