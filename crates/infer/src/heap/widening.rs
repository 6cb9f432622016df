//! Keeps the number of states at each place finite, by losing sight of what keeps changing.

use logic::{Linear, OrderedMap, OrderedSet, Sort, Term, Var};

use super::state::{Kind, State, Supply, has_huge, is_distinction, is_hugely_positive, symbols};

/// A variable with no more constant values than this is a flag, and is never lost.
const MOST_FLAG_VALUES: usize = 6;
/// What is remembered of a counter that has grown, the highest first.
const FLOORS: [i32; 3] = [1000, 100, 0];
const MOST_FACTS: usize = 14;
const MOST_UNNAMED_CELLS: usize = 8;
const LARGEST_TERM: usize = 24;

/// What has come by one place so far.
#[derive(Default)]
pub(super) struct Site {
    states: usize,
    constants: OrderedMap<Var, OrderedSet<Term>>,
    is_crowded: bool,
}

impl Site {
    /// Takes note of a new state, and says whether states here are to be widened from now on.
    pub fn admit(&mut self, state: &State, most_states: usize) -> bool {
        self.states += 1;
        for &(var, value) in state.values.iter().filter(|(_, it)| it.as_const().is_some()) {
            self.constants.entry(var).or_default().insert(value);
        }
        let named: OrderedSet<_> = state.roots().collect();
        let unnamed = state.cells.iter().filter(|(cell, _)| !named.contains(cell));
        self.is_crowded |= self.states > most_states
            || unnamed.count() > MOST_UNNAMED_CELLS
            || state.facts.iter().filter(|&&fact| !is_distinction(fact)).count() > MOST_FACTS
            || state.terms().any(is_large);
        self.is_crowded
    }

    /// Says whether every situation that the new state allows is still reached, in all that was
    /// not lost.
    pub fn widen(&self, state: &mut State, supply: &mut Supply) -> bool {
        let (mut is_exact, mut floors) = (true, Vec::new());
        for (var, value) in &mut state.values {
            let is_flag = self.constants.get(var).is_none_or(|all| all.len() <= MOST_FLAG_VALUES);
            let floor = floor(*value, &state.facts);
            if value.as_const().is_some() && is_flag || value.as_var().is_some() && floor.is_none()
            {
                continue;
            }
            let is_huge = value.sort() == Sort::Int && is_hugely_positive(*value) == Some(true);
            is_exact &= is_huge || !has_huge(*value);
            *value = supply.symbol(if is_huge { Kind::Huge } else { Kind::Lost }, value.sort());
            floors.extend(floor.map(|floor| floor.at_most(*value)));
        }
        let named: OrderedSet<_> = state.roots().collect();
        let is_outer = |cell: Term| Kind::of(cell) != Some(Kind::Made);
        state.is_hazy |= state.cells.iter().any(|&(it, _)| is_outer(it) && !named.contains(&it));
        state.cells.retain(|(cell, _)| named.contains(cell));
        let dropped = state.facts_about(&mut symbols(named).collect());
        state.facts.retain(|&fact| is_distinction(fact));
        state.facts.extend(floors);
        is_exact && symbols(dropped).all(|symbol| Kind::of(symbol) == Some(Kind::Lost))
    }
}

/// The highest of the [`FLOORS`] that a constant, or a lost value plus a constant, is known to reach.
fn floor(value: Term, facts: &[Term]) -> Option<Term> {
    let sum = (value.sort() == Sort::Int).then(|| Linear::of(value))?;
    let floors = FLOORS.map(Term::int);
    let least = match sum.parts().collect::<Vec<_>>()[..] {
        [] => Term::int(0),
        [(lost, factor)] if Kind::of(lost) == Some(Kind::Lost) && *factor == 1.into() => {
            floors.into_iter().find(|floor| facts.contains(&floor.at_most(lost)))?
        }
        _ => return None,
    };
    let least = least.plus(Term::int(sum.constant));
    floors.into_iter().find(|floor| floor.at_most(least).as_bool() == Some(true))
}

/// Counts shared parts each time, but stops at the limit.
pub(super) fn is_large(term: Term) -> bool {
    let (mut todo, mut size) = (vec![term], 0);
    while let Some(next) = todo.pop().filter(|_| size <= LARGEST_TERM) {
        todo.extend(next.args());
        size += 1;
    }
    size > LARGEST_TERM
}
