//! Equations and bounds, each filed under its greatest atom and used only to get rid of that one.
//! So every step leads back towards the start of the function.

use logic::{Op, Term};
use proof::Literal;
use rustc_hash::FxHashMap;

use super::form::{Atom, Form, multiply_add};
use super::infinity::inf;
use super::rows::{Multiples, Row, RowId};
use super::{Held, Ledger, Scope, likeliest};

/// How many of the latest bounds on an atom are tried, beside the first.
const MOST_CHOICES: usize = 6;
/// Steps of search for one comparison. Each part of its form adds two.
const STEPS: usize = 32;
/// A longer equation is not copied into the rows that come after it.
const SHORT: usize = 16;

#[derive(Default)]
pub struct Bounds {
    equations: FxHashMap<Atom, Vec<RowId>>,
    inequalities: FxHashMap<Atom, Vec<RowId>>,
    /// The constants that an atom lies above (true) or below by its nature.
    limits: FxHashMap<(Atom, bool), Option<RowId>>,
    /// Where each atom has been looked into.
    pub met: FxHashMap<Atom, Vec<Scope>>,
}

/// What is left of a form after multiples of rows were taken from it.
#[derive(Clone)]
pub struct Remainder {
    pub form: Form,
    pub taken: Multiples,
}

impl From<Form> for Remainder {
    fn from(form: Form) -> Self {
        Self { form, taken: Vec::new() }
    }
}

impl Ledger {
    /// Takes the multiple of `row` that cancels `atom`.
    pub(super) fn cancel(&mut self, rest: &mut Remainder, atom: Atom, row: RowId) -> Option<()> {
        let other = &self.rows[row].form;
        let (ours, theirs) = (rest.form.weight(atom), other.weight(atom));
        let factor = (ours.checked_rem(theirs)? == 0).then(|| ours / theirs)?;
        rest.form = rest.form.plus(-factor, other)?;
        rest.taken.push((factor, row));
        self.spend(1 + rest.form.parts.len())
    }

    /// Gets rid of the atoms that have equations; below the top, only by those up to this `length`.
    fn solve_up_to(&mut self, length: usize, rest: &mut Remainder, at: Scope) -> Option<()> {
        let mut end = rest.form.parts.len();
        while let Some(&(atom, _)) = rest.form.parts[..end].last() {
            if let Some(row) = self.equation(atom, at)
                && (end == rest.form.parts.len() || self.rows[row].form.parts.len() <= length)
            {
                self.cancel(rest, atom, row)?;
            }
            end = rest.form.parts.partition_point(|part| part.0 < atom);
        }
        self.spend(1 + rest.form.parts.len())
    }

    pub(super) fn solve(&mut self, rest: &mut Remainder, at: Scope) -> Option<()> {
        self.solve_up_to(usize::MAX, rest, at)
    }

    fn visible<'a>(
        &'a self,
        rows: Option<&'a Vec<RowId>>,
        at: Scope,
    ) -> impl Iterator<Item = RowId> {
        let rows = likeliest(rows.map_or(&[][..], Vec::as_slice)).copied();
        rows.filter(move |&row| self.scopes.encloses(self.rows[row].scope, at))
    }

    fn equation(&mut self, atom: Atom, at: Scope) -> Option<RowId> {
        let filed = |it: &Self| it.visible(it.bounds.equations.get(&atom), at).next();
        let term = self.atoms.term(atom);
        self.catch_up(term);
        self.catch_up_on_elements(term, at);
        filed(self).or_else(|| self.branch(term, at)).or_else(|| {
            let places = self.bounds.met.entry(atom).or_default();
            if likeliest(places).any(|&place| self.scopes.encloses(place, at)) {
                return None;
            }
            places.push(at);
            _ = self.choice(atom, at).or_else(|| self.unfold(term, at));
            filed(self).or_else(|| self.branch(term, at))
        })
    }

    /// `row`, less the multiples that `rest` has lost since it was the row's form.
    fn reduced(&mut self, row: RowId, rest: Remainder) -> RowId {
        if rest.taken.is_empty() {
            return row;
        }
        let of = rest.taken.into_iter().map(|(factor, it)| (-factor, it)).chain([(1, row)]);
        self.summed(rest.form, self.rows[row].is_equation, of.collect())
    }

    /// Files a row that holds around `at`, in the terms that serve there.
    pub(super) fn file(&mut self, row: RowId, at: Scope) -> Option<()> {
        let mut rest = Remainder::from(self.rows[row].form.clone());
        self.solve_up_to(SHORT, &mut rest, at)?;
        let row = self.reduced(row, rest);
        let Row { ref form, is_equation, .. } = self.rows[row];
        match (form.clone(), is_equation) {
            (form, true) if let Some((atom, 1 | -1)) = form.top() => {
                self.bounds.equations.entry(atom).or_default().push(row);
                // What bounded the atom now bounds what it is equal to.
                let bounds = self.visible(self.bounds.inequalities.get(&atom), at);
                let bounds: Vec<_> = bounds.take(2 * MOST_CHOICES).collect();
                bounds.into_iter().rev().try_for_each(|bound| self.file(bound, at))
            }
            (form, true) => [1, -1].into_iter().try_for_each(|sign| {
                let half = self.summed(form.times(sign)?, false, vec![(sign, row)]);
                self.file(half, at)
            }),
            (form, false) if let Some((atom, weight)) = form.top() => {
                self.pass_on(row, atom, weight, at);
                let shortcut = self.shortcut(row, at);
                self.bounds
                    .inequalities
                    .entry(atom)
                    .or_default()
                    .extend([row].into_iter().chain(shortcut));
                Some(())
            }
            (form, false) if form.constant < 0 => {
                let held = self.held(row)?;
                let sum = self.steps.sum([(1, held.literal)]);
                let absurdity = self.infer(Term::bool(false).into(), &[held], vec![sum])?;
                self.scopes.kill(absurdity, at);
                Some(())
            }
            _ => Some(()),
        }
    }

    /// A sum that may be `inf` has no equation, so a bound on it reaches its operands by its own.
    fn pass_on(&mut self, row: RowId, atom: Atom, weight: i64, at: Scope) -> Option<()> {
        self.is_capped(self.atoms.term(atom)).then_some(())?;
        let mut rest = Remainder::from(self.rows[row].form.clone());
        self.cancel(&mut rest, atom, self.choices(atom, -weight, at).pop()?)?;
        let passed = self.reduced(row, rest);
        self.file(passed, at)
    }

    /// The bound without its second atom, by the latest bound on that. Since that one was shortened
    /// in its turn, a chain of any length takes one step.
    fn shortcut(&mut self, row: RowId, at: Scope) -> Option<RowId> {
        let mut rest = Remainder::from(self.rows[row].form.clone());
        let &(atom, weight) = rest.form.parts.iter().rev().nth(1)?;
        self.cancel(&mut rest, atom, *self.choices(atom, -weight, at).first()?)?;
        Some(self.reduced(row, rest))
    }

    /// Bounds that have `atom` on top with the sign of `weight`: the latest few, then the first.
    pub(super) fn choices(&self, atom: Atom, weight: i64, at: Scope) -> Vec<RowId> {
        let fits = |&row: &RowId| self.rows[row].form.weight(atom).signum() == weight.signum();
        let mut all: Vec<_> =
            self.visible(self.bounds.inequalities.get(&atom), at).filter(fits).collect();
        if all.len() > MOST_CHOICES {
            all.drain(MOST_CHOICES..all.len() - 1);
        }
        all
    }

    /// A bound on `atom` alone, with the sign of `weight`, that holds everywhere.
    pub(super) fn limit(&mut self, atom: Atom, weight: i64) -> Option<RowId> {
        let (term, key) = (self.atoms.term(atom), (atom, weight > 0));
        if let Some(&known) = self.bounds.limits.get(&key) {
            return known;
        }
        let held = match term.op() {
            Op::Ite => self.limit_of_indicator(term, weight > 0),
            _ if weight > 0 && term == inf() => self.below_infinity(Term::int(i32::MAX)),
            _ if weight > 0 => self.never_negative(term),
            _ => None,
        };
        let row = held.and_then(|held| self.given(held));
        self.bounds.limits.insert(key, row);
        row
    }

    /// The multiples of limits that show `form` to be at least 0, if it plainly is.
    pub(super) fn plainly(&mut self, form: &Form) -> Option<Multiples> {
        let (mut least, mut taken) = (form.constant, Vec::new());
        for &(atom, weight) in form.parts.iter().rev() {
            let limit = self.limit(atom, weight)?;
            least = multiply_add(least, -weight.abs(), self.rows[limit].form.constant)?;
            taken.push((weight.abs(), limit));
        }
        (least >= 0).then_some(taken)
    }

    /// The denial of a comparison or an equation, if `factor` times its form is below 0.
    pub(super) fn deny(&mut self, factor: i64, hypothesis: Literal, at: Scope) -> Option<Held> {
        let form = Form::number(-1).plus(-factor, &self.gap(hypothesis)?)?;
        let multiples = self.plainly(&form).or_else(|| {
            let mut rest = Remainder::from(form);
            self.solve(&mut rest, at)?;
            let mut steps = STEPS + 2 * rest.form.parts.len() + self.patience;
            rest.taken.extend(self.search(rest.form, at, &mut steps)?);
            Some(rest.taken)
        })?;
        let premises = self.premises(&multiples)?;
        self.refute((factor, hypothesis), &premises)
    }

    /// Takes bounds from a solved form until what is left is plainly at least 0.
    fn search(&mut self, form: Form, at: Scope, steps: &mut usize) -> Option<Multiples> {
        *steps = steps.checked_sub(1)?;
        if let Some(limits) = self.plainly(&form) {
            return Some(limits);
        }
        let (atom, weight) = form.top()?;
        let mut choices = self.choices(atom, weight, at);
        choices.extend(self.limit(atom, weight));
        choices.into_iter().find_map(|bound| {
            let mut rest = Remainder::from(form.clone());
            self.cancel(&mut rest, atom, bound)?;
            self.solve(&mut rest, at)?;
            let mut taken = self.search(rest.form, at, steps)?;
            taken.extend(rest.taken);
            Some(taken)
        })
    }
}
