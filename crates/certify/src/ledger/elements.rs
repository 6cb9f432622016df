//! That the elements of an array which have come up lie, all together, within its `bagof`.

use std::collections::BTreeSet;

use logic::{Op, Term};
use proof::rules::{at_most, equal};
use rustc_hash::FxHashMap;

use super::infinity::inf;
use super::{Held, Ledger, Scope};

#[derive(Default)]
pub struct Elements {
    /// For each array, the literal indexes at which it has been read.
    indexes: FxHashMap<Term, BTreeSet<usize>>,
    /// For each count of a `bagof`, how many of those its latest bound takes in, and where.
    bounded: FxHashMap<Term, (usize, Scope)>,
}

impl Elements {
    pub fn note(&mut self, term: Term) {
        if let (Op::Read, &[array, index]) = (term.op(), term.args()) {
            self.indexes
                .entry(array)
                .or_default()
                .extend(index.as_int().and_then(|it| it.to_usize()));
        }
    }
}

impl Ledger {
    /// Before a count of a `bagof` is read, learns that it takes in the elements so far.
    pub(super) fn catch_up_on_elements(&mut self, term: Term, at: Scope) -> Option<()> {
        let (Op::Count, &[bag, point]) = (term.op(), term.args()) else { return None };
        let (Op::BagOf, &[array]) = (bag.op(), bag.args()) else { return None };
        let Elements { indexes, bounded } = &mut self.atoms.elements;
        let indexes = indexes.get(&array)?;
        let is_current =
            |&(count, place): &_| count == indexes.len() && self.scopes.encloses(place, at);
        if bounded.get(&term).is_some_and(is_current) {
            return None;
        }
        bounded.insert(term, (indexes.len(), at));
        let indexes = indexes.clone();
        let bound = self.elements_within(array, indexes, point, at)?;
        self.learn_anew(bound, at)
    }

    /// That a count of a `bagof` is at most the length, and so finite.
    pub(super) fn count_within_length(
        &mut self,
        array: Term,
        point: Term,
        at: Scope,
    ) -> Option<()> {
        let (length, count) = (array.length(), Term::new(Op::BagOf, [array]).count(point));
        let whole = self.applied("bagof_whole", vec![array, length, length], at)?;
        let most = self.applied("prefix_count", vec![array, length, point], at)?;
        let premises = [(1, self.measured(whole, point)?), (1, most)];
        let bound = self.refute((1, !at_most(count, length)), &premises)?;
        let premises = [(1, bound), (1, self.strictly_finite(length, at)?)];
        let finite = self.refute((-1, equal(count, inf())), &premises)?;
        self.note(finite);
        Some(())
    }

    /// Goes through the prefixes of `array`, each of which has one more of the elements.
    fn elements_within(
        &mut self,
        array: Term,
        indexes: BTreeSet<usize>,
        point: Term,
        at: Scope,
    ) -> Option<Held> {
        let prefix = |end| Term::new(Op::Prefix, [array, end]);
        let (mut end, mut sum) = (Term::int(0), Term::int(0));
        let mut premises = vec![(1, self.never_negative(prefix(end).count(point))?)];
        for index in indexes {
            let [here, next] = [index, index.checked_add(1)?].map(Term::int);
            let single = Term::new(Op::Read, [array, here]).single(Term::int(1));
            let Some(step) = self.applied("prefix_step", vec![array, here, next, here], at) else {
                break;
            };
            premises.extend(self.grown(array, [end, here], point, at)?);
            premises.push((-1, self.measured(step, point)?));
            premises.push(self.summed_up([prefix(here), single], point, at)?);
            (end, sum) = (next, sum.plus(single.count(point)));
        }
        let whole = self.applied("bagof_whole", vec![array, array.length(), end], at)?;
        premises.extend(self.grown(array, [end, array.length()], point, at)?);
        premises.push((-1, self.measured(whole, point)?));
        let bound = at_most(sum, Term::new(Op::BagOf, [array]).count(point));
        self.refute((1, !bound), &premises)
    }

    /// The premise that the count of a sum is at least the plain sum of the counts. Under
    /// `use infinity` the axiom alone does not say so.
    fn summed_up(&mut self, [a, b]: [Term; 2], point: Term, at: Scope) -> Option<(i64, Held)> {
        if self.infinity.is_none() {
            return Some((-1, self.instance("count_sum", vec![a, b, point])?));
        }
        let plain = a.count(point).plus(b.count(point));
        Some((1, self.holds(at_most(plain, a.plus(b).count(point)), at)?))
    }

    /// The premise that the longer prefix has no less, unless the two are one.
    fn grown(
        &mut self,
        array: Term,
        [from, to]: [Term; 2],
        point: Term,
        at: Scope,
    ) -> Option<Option<(i64, Held)>> {
        if from == to {
            return Some(None);
        }
        let inclusion = self.applied("prefix_grows", vec![array, from, to], at)?;
        Some(Some((1, self.measured(inclusion, point)?)))
    }
}
