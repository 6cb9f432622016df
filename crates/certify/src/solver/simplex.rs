//! Bounds on linear forms over the rationals (Dutertre and de Moura, "A Fast Linear-Arithmetic
//! Solver for DPLL(T)").

use std::collections::{BTreeMap, BTreeSet};

use dashu_ratio::RBig;

use super::sat::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

/// Bounds that cannot all hold: with these positive weights, their sum is absurd.
pub type Conflict = Vec<(RBig, Side, Lit)>;

type Row = BTreeMap<usize, RBig>;

#[derive(Clone)]
struct Bound {
    at: RBig,
    reason: Lit,
}

#[derive(Default)]
struct Unknown {
    value: RBig,
    bounds: [Option<Bound>; 2],
    /// If it is basic: what it equals, in terms of those that are not.
    row: Option<Row>,
    /// The basic unknowns whose rows mention it.
    column: BTreeSet<usize>,
}

#[derive(Default)]
pub struct Simplex {
    unknowns: Vec<Unknown>,
    /// Holds every basic unknown that is out of bounds.
    suspects: BTreeSet<usize>,
    /// Each change of a bound, with its decision level and the bound before it.
    changes: Vec<(usize, usize, Side, Option<Bound>)>,
    /// Entries of rows that were changed so far.
    pub work: u64,
}

/// Choosing sparse columns is quicker, but only Bland's rule is sure to end.
const PIVOTS_BEFORE_BLAND: usize = 200;

impl Side {
    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// Whether `value` lies beyond a bound on this side.
    pub fn excludes(self, bound: &RBig, value: &RBig) -> bool {
        if self == Self::Lower { value < bound } else { value > bound }
    }

    /// This side for a positive `factor`, else the other.
    fn times(self, factor: &RBig) -> Self {
        if *factor > RBig::ZERO { self } else { self.opposite() }
    }
}

impl Simplex {
    pub fn add_unknown(&mut self) -> usize {
        self.unknowns.push(Unknown::default());
        self.unknowns.len() - 1
    }

    /// A new unknown that equals the sum of these multiples.
    pub fn add_sum(&mut self, parts: impl Iterator<Item = (usize, RBig)>) -> usize {
        let (sum, mut row) = (self.add_unknown(), Row::new());
        for (part, factor) in parts {
            let share = &factor * self.value(part);
            self.unknowns[sum].value += share;
            let spelled = self.row(part).cloned().unwrap_or_else(|| [(part, RBig::ONE)].into());
            self.add_multiple(sum, &mut row, &factor, &spelled);
        }
        self.unknowns[sum].row = Some(row);
        sum
    }

    pub fn value(&self, unknown: usize) -> &RBig {
        &self.unknowns[unknown].value
    }

    pub fn row(&self, unknown: usize) -> Option<&Row> {
        self.unknowns[unknown].row.as_ref()
    }

    pub fn is_fixed(&self, unknown: usize) -> bool {
        matches!(&self.unknowns[unknown].bounds, [Some(low), Some(high)] if low.at == high.at)
    }

    fn bound(&self, unknown: usize, side: Side) -> Option<&Bound> {
        self.unknowns[unknown].bounds[side as usize].as_ref()
    }

    pub fn restrict(
        &mut self,
        unknown: usize,
        side: Side,
        at: &RBig,
        reason: Lit,
        level: usize,
    ) -> Result<(), Conflict> {
        if self.bound(unknown, side).is_some_and(|old| !side.excludes(at, &old.at)) {
            return Ok(());
        }
        let facing = self.bound(unknown, side.opposite());
        if let Some(facing) = facing.filter(|facing| side.excludes(at, &facing.at)) {
            return Err(vec![
                (RBig::ONE, side, reason),
                (RBig::ONE, side.opposite(), facing.reason),
            ]);
        }
        let bound = Bound { at: at.clone(), reason };
        let old = self.unknowns[unknown].bounds[side as usize].replace(bound);
        self.changes.push((level, unknown, side, old));
        if self.row(unknown).is_some() {
            self.suspects.insert(unknown);
        } else if side.excludes(at, self.value(unknown)) {
            self.shift(unknown, at - self.value(unknown));
        }
        Ok(())
    }

    pub fn backtrack(&mut self, level: usize) {
        while let Some((_, unknown, side, old)) = self.changes.pop_if(|change| change.0 > level) {
            self.unknowns[unknown].bounds[side as usize] = old;
        }
    }

    /// Finds values within all bounds.
    pub fn check(&mut self) -> Result<(), Conflict> {
        let mut pivots = 0;
        while let Some(&basic) = self.suspects.first() {
            let broken = [Side::Lower, Side::Upper].into_iter().find_map(|side| {
                let bound = self.bound(basic, side)?;
                side.excludes(&bound.at, self.value(basic)).then(|| (side, bound.clone()))
            });
            let Some(((side, bound), row)) = broken.zip(self.row(basic)) else {
                self.suspects.remove(&basic);
                continue;
            };
            // To raise a sum to its lower bound, a part with a positive factor must go up.
            let obstacle = |(&part, factor): (&usize, &RBig)| {
                let toward = side.opposite().times(factor);
                let limit =
                    self.bound(part, toward).filter(|limit| limit.at == *self.value(part))?;
                Some((
                    if *factor < RBig::ZERO { -factor } else { factor.clone() },
                    toward,
                    limit.reason,
                ))
            };
            let crowding = |part: usize| {
                if pivots < PIVOTS_BEFORE_BLAND { self.unknowns[part].column.len() } else { 0 }
            };
            let free = row.iter().filter(|&entry| obstacle(entry).is_none());
            let Some((&entering, factor)) = free.min_by_key(|(part, _)| crowding(**part)) else {
                let own = (RBig::ONE, side, bound.reason);
                return Err(row.iter().filter_map(obstacle).chain([own]).collect());
            };
            self.shift(entering, (bound.at - self.value(basic)) / factor);
            self.pivot(basic, entering);
            pivots += 1;
        }
        Ok(())
    }

    /// Changes the value of an unknown that is not basic.
    fn shift(&mut self, unknown: usize, by: RBig) {
        let column = std::mem::take(&mut self.unknowns[unknown].column);
        for &basic in &column {
            let Unknown { value, row, .. } = &mut self.unknowns[basic];
            row.iter().for_each(|row| *value += &row[&unknown] * &by);
            self.suspects.insert(basic);
        }
        self.work += column.len() as u64;
        self.unknowns[unknown].column = column;
        self.unknowns[unknown].value += by;
    }

    fn pivot(&mut self, leaving: usize, entering: usize) {
        let mut old = self.unknowns[leaving].row.take().unwrap_or_default();
        old.keys().for_each(|&part| _ = self.unknowns[part].column.remove(&leaving));
        let Some(factor) = old.remove(&entering) else { return };
        old.insert(leaving, RBig::NEG_ONE);
        let mut solved = Row::new();
        self.add_multiple(entering, &mut solved, &(RBig::NEG_ONE / factor), &old);
        for basic in std::mem::take(&mut self.unknowns[entering].column) {
            let mut row = self.unknowns[basic].row.take().unwrap_or_default();
            let factor = row.remove(&entering).unwrap_or_default();
            self.add_multiple(basic, &mut row, &factor, &solved);
            self.unknowns[basic].row = Some(row);
        }
        self.unknowns[entering].row = Some(solved);
        self.suspects.insert(entering);
    }

    /// Adds `factor * other` to `row`, which is that of `basic`.
    fn add_multiple(&mut self, basic: usize, row: &mut Row, factor: &RBig, other: &Row) {
        self.work += other.len() as u64;
        for (&part, theirs) in other {
            let total = row.entry(part).or_default();
            if total.is_zero() {
                self.unknowns[part].column.insert(basic);
            }
            *total += factor * theirs;
            if total.is_zero() {
                row.remove(&part);
                self.unknowns[part].column.remove(&basic);
            }
        }
    }
}
