//! A state as a formula over the program's own variables.

use anf::Program;
use effects::heap::Contents;
use logic::{OrderedMap, OrderedSet, Sort, Term};

use super::state::{Kind, State, symbols};

/// How many pointers deep a clause looks.
const DEEPEST: usize = 3;
/// How many cells are said to differ from each other.
const MOST_TOLD_APART: usize = 6;

/// How much a formula says of pointers. A proof may need all of it, and may fail for it, since a
/// callee's cells are not known to be new.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    Full,
    /// Of the variables, which are equal or null; of the cells that they name, which hold null.
    Plain,
}

/// Terms of the program, each with its value in one state.
#[derive(Default)]
pub(super) struct Description {
    places: OrderedMap<Term, Term>,
    facts: Vec<Term>,
}

impl Description {
    /// Of the parameters in the state `start`, as far as `later` has found out about them.
    pub fn of_call(program: &Program, start: &State, later: &State) -> Self {
        let mut description = Self::default();
        description.add(program, start, Contents::AtCall);
        let found = |term| Some(later.given[start.given.iter().position(|&it| it == term)?]);
        description.places.values_mut().for_each(|value| *value = value.rewrite(found));
        description.facts = later.facts.clone();
        description
    }

    /// Adds the variables of `state`, and what the cells in sight hold `when`.
    pub fn add(&mut self, program: &Program, state: &State, when: Contents) {
        let values = state.values.iter();
        self.places.extend(values.map(|&(var, value)| (var.into(), value)));
        let mut seen = OrderedSet::default();
        let mut layer: Vec<_> = self.places.iter().map(|(&place, &value)| (place, value)).collect();
        for _ in 0..DEEPEST {
            let contents = |&(place, cell): &(Term, Term)| {
                let held =
                    state.held_by(cell).filter(|it| it.sort() == Sort::Ref && seen.insert(cell))?;
                Some((when.of(program, place)?, held))
            };
            layer = layer.iter().filter_map(contents).collect();
            self.places.extend(layer.iter().copied());
        }
    }

    /// The places that hold a number which is known.
    pub fn numbers(&self) -> impl Iterator<Item = (Term, Term)> {
        self.places.iter().filter(|(_, it)| it.as_finite().is_some()).map(|(&a, &b)| (a, b))
    }

    /// All that can be said without the places that are `left_out`.
    pub fn formula(&self, left_out: &OrderedSet<Term>, detail: Detail) -> Term {
        let is_told = |&(place, value): &(&Term, &Term)| {
            let is_near = place.args().iter().all(|cell| cell.as_var().is_some());
            let is_plain = place.as_var().is_some()
                || is_near && (value.as_const().is_some() || is_made(*value));
            !left_out.contains(place) && (is_plain || detail == Detail::Full)
        };
        let places = || self.places.iter().filter(is_told);
        let mut names = OrderedMap::default();
        for (&place, &value) in places().filter(|(_, value)| value.as_var().is_some()) {
            names.entry(value).or_insert(place);
        }
        let named = |term: Term| {
            let is_named = symbols([term]).all(|symbol| names.contains_key(&symbol));
            is_named.then(|| term.rewrite(|part| names.get(&part).copied()))
        };
        let equation = |(&place, &value): (&Term, &Term)| match value.as_bool() {
            Some(truth) => Some(if truth { place } else { !place }),
            None if detail == Detail::Plain && place.as_var().is_none() && is_made(value) => {
                Some(!place.equals(Term::null()))
            }
            None => Some(place.equals(named(value)?)),
        };
        let mut parts: Vec<_> = places().filter_map(equation).collect();
        parts.extend(self.facts.iter().filter_map(|&fact| named(fact)));
        let made = names.iter().filter(|(symbol, _)| is_made(**symbol));
        let made: Vec<_> = made.map(|(_, &place)| place).collect();
        for (at, &cell) in made.iter().enumerate() {
            let most = if detail == Detail::Full { MOST_TOLD_APART } else { 0 };
            let others = made[..at].iter().copied().take(most).chain([Term::null()]);
            parts.extend(others.map(|other| !cell.equals(other)));
        }
        Term::all(parts)
    }
}

fn is_made(value: Term) -> bool {
    Kind::of(value) == Some(Kind::Made)
}
