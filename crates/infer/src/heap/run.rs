//! One way through a stretch of code: its tests, and its reads and writes of cells.

use anf::Atom;
use logic::{Linear, Op, OrderedMap, OrderedSet, Sort, Term, Var};
use prover::{Effort, Prover, Search};

use super::Event;
use super::state::{Kind, State, Supply, has_huge, is_hugely_positive, symbols};
use super::widening::is_large;

/// With more cells from outside than this in sight, a further one is taken to be none of them.
const MOST_ALIASES: usize = 3;

#[derive(Clone)]
pub(super) struct Run {
    pub state: State,
    pub supply: Supply,
    /// The change of `live` since the start of the stretch.
    pub gain: i64,
    pub events: Vec<Event>,
    /// Whether some run of the program is sure to go this way.
    pub is_real: bool,
}

/// Asks the solver, as often as it can afford to, and never the same thing twice.
pub(super) struct Oracle<'a> {
    prover: &'a Prover<'a>,
    answers: OrderedMap<Term, Option<bool>>,
    most_questions: usize,
}

impl<'a> Oracle<'a> {
    pub fn new(prover: &'a Prover<'a>, most_questions: usize) -> Self {
        Self { prover, answers: OrderedMap::default(), most_questions }
    }

    fn can_hold(&mut self, facts: Vec<Term>) -> Option<bool> {
        let all = Term::all(facts);
        let names: OrderedSet<_> = all.vars().collect();
        let all = all.substitute(|var| Some(Var { id: names.get_index_of(&var)?, ..var }.into()));
        if !self.answers.contains_key(&all) && self.answers.len() < self.most_questions {
            self.answers.insert(all, can_hold(self.prover, all));
        }
        *self.answers.get(&all)?
    }
}

/// True only if evaluation shows it so.
pub(super) fn can_hold(prover: &Prover, formula: Term) -> Option<bool> {
    let mut formulas = prover.axioms.bearing_on([formula], prover.specs);
    formulas.push(formula);
    match prover.satisfy(&formulas, Effort::Brief) {
        Search::Found(()) => Some(true),
        Search::Impossible(_) => Some(false),
        Search::Exhausted | Search::Abandoned(_) => None,
    }
}

impl Run {
    pub fn new(state: State) -> Self {
        Self { state, supply: Supply::UNUSED, gain: 0, events: Vec::new(), is_real: true }
    }

    pub fn lost(&mut self, sort: Sort) -> Term {
        self.supply.symbol(Kind::Lost, sort)
    }

    /// A value that does not matter was never worked out.
    pub fn read(&mut self, atom: Atom) -> Term {
        match atom {
            Atom::Var(var) => self.state.value(var).unwrap_or_else(|| self.lost(var.sort)),
            Atom::Const(constant) => constant,
        }
    }

    pub fn read_all(&mut self, atoms: &[Atom]) -> Vec<Term> {
        atoms.iter().map(|&atom| self.read(atom)).collect()
    }

    pub fn bind(&mut self, vars: &[Var], values: impl IntoIterator<Item = Term>) {
        self.state.values.extend(vars.iter().copied().zip(values));
    }

    /// `value` in its plainest form.
    pub fn tidy(&mut self, value: Term, infinity: bool) -> Term {
        let is_sum = value.sort() == Sort::Int && !infinity;
        let value = if is_sum { Linear::of(value).term() } else { value };
        if !is_large(value) {
            return value;
        }
        self.is_real &= !has_huge(value);
        self.lost(value.sort())
    }

    /// The run where `test` holds, and the run where it does not.
    pub fn split(self, test: Term, oracle: &mut Oracle) -> [Option<Self>; 2] {
        let test = if has_huge(test) { test.rewrite(by_size) } else { test };
        let mut involved = symbols([test]).collect();
        self.state.facts_about(&mut involved);
        let mut sides = [self.clone().assume(test, oracle), self.assume(!test, oracle)];
        let is_lost = |symbol: &Term| matches!(Kind::of(*symbol), Some(Kind::Lost | Kind::Huge));
        if sides.iter().all(Option::is_some) && involved.iter().any(is_lost) {
            sides.iter_mut().flatten().for_each(|side| side.is_real = false);
        }
        sides
    }

    pub fn given(self, claim: Term, oracle: &mut Oracle) -> Option<Self> {
        let [holds, _] = self.split(claim, oracle);
        holds
    }

    fn assume(mut self, claim: Term, oracle: &mut Oracle) -> Option<Self> {
        let claim = unwrapped(claim);
        let (atom, truth) = if *claim.op() == Op::Not { (!claim, false) } else { (claim, true) };
        match (atom.op(), atom.args()) {
            _ if let Some(holds) = claim.as_bool() => return holds.then_some(self),
            _ if self.state.facts.contains(&claim) => return Some(self),
            _ if self.state.facts.contains(&!claim) => return None,
            (Op::Eq, &[a, b]) if a.sort() == Sort::Ref => return self.compare(a, b, truth),
            _ => {}
        }
        let mut facts = self.state.facts_about(&mut symbols([claim]).collect());
        if atom.as_var().is_none() || !facts.is_empty() {
            facts.push(claim);
            // The solver is not told which pointers differ.
            self.is_real &= symbols(facts.iter().copied()).all(|it| it.sort() != Sort::Ref);
            match oracle.can_hold(facts) {
                Some(true) => {}
                Some(false) => return None,
                None => self.is_real = false,
            }
        }
        let (old, new) = match (atom.op(), atom.args()) {
            (Op::Eq, &[a, b]) if truth && a.as_var().is_some() && b.as_const().is_some() => (a, b),
            _ => (atom, Term::bool(truth)),
        };
        let can_hold = self.state.rewrite(|term| (term == old).then_some(new));
        self.state.facts.extend(old.as_var().is_none().then_some(claim));
        can_hold.then_some(self)
    }

    fn compare(mut self, a: Term, b: Term, are_equal: bool) -> Option<Self> {
        let order = |term: &Term| match Kind::of(*term) {
            Some(Kind::Lost) => (0, None),
            Some(Kind::Chosen) => (1, term.as_var().map(|var| std::cmp::Reverse(var.id))),
            _ => (2, None),
        };
        let [vaguer, other] = if order(&a) <= order(&b) { [a, b] } else { [b, a] };
        let is_made = |term| Kind::of(term) == Some(Kind::Made);
        let differ = [!a.equals(b), !b.equals(a)].iter().any(|it| self.state.facts.contains(it))
            || (is_made(a) || is_made(b)) && Kind::of(vaguer) != Some(Kind::Lost);
        match () {
            _ if differ => return (!are_equal).then_some(self),
            _ if vaguer.as_var().is_none() => self.is_real = false,
            _ if are_equal => {
                return self
                    .state
                    .rewrite(|term| (term == vaguer).then_some(other))
                    .then_some(self);
            }
            _ => self.state.facts.push(!vaguer.equals(other)),
        }
        Some(self)
    }

    /// One run for each listed cell that `pointer` may name, and one for none of them.
    pub fn locate(mut self, pointer: Atom, oracle: &mut Oracle) -> Vec<Self> {
        let cell = self.read(pointer);
        if Kind::of(cell) != Some(Kind::Chosen) || self.state.held_by(cell).is_some() {
            return vec![self];
        }
        let listed = self.state.cells.iter().map(|(other, _)| *other);
        let others: Vec<_> = listed.filter(|&it| Kind::of(it) == Some(Kind::Chosen)).collect();
        let (mut runs, mut rest) = (Vec::new(), Some(self));
        for &other in &others {
            let Some(run) = rest else { break };
            let [same, different] = run.split(cell.equals(other), oracle);
            runs.extend(same.filter(|_| others.len() <= MOST_ALIASES));
            rest = different;
        }
        runs.extend(rest);
        runs
    }

    pub fn load(&mut self, cell: Term) -> Term {
        let is_untouched = Kind::of(cell) == Some(Kind::Chosen) && !self.state.is_hazy;
        self.state.held_by(cell).unwrap_or_else(|| {
            let kind = if is_untouched { Kind::Chosen } else { Kind::Lost };
            let held = self.supply.symbol(kind, Sort::Ref);
            self.state.cells.extend(is_tracked(cell).then_some((cell, held)));
            held
        })
    }

    pub fn store(&mut self, cell: Term, value: Term) {
        if is_tracked(cell) {
            self.state.cells.retain(|(other, _)| *other != cell);
            self.state.cells.push((cell, value));
        } else {
            self.stray();
        }
    }

    /// Any cell that is not `const` may have been written to.
    pub fn stray(&mut self) {
        let State { cells, frozen, is_hazy, has_strayed, .. } = &mut self.state;
        cells.retain(|(cell, held)| frozen.contains(cell) || held.sort() != Sort::Ref);
        (*is_hazy, *has_strayed) = (true, true);
    }

    /// The run, unless a change of `cell` stops it.
    pub fn unfrozen(self, cell: Term, oracle: &mut Oracle) -> Option<Self> {
        let frozen = self.state.frozen.clone();
        frozen.iter().try_fold(self, |run, &other| run.given(!cell.equals(other), oracle))
    }
}

/// The outcome of a comparison with something huge.
fn by_size(test: Term) -> Option<Term> {
    let (op @ (Op::Eq | Op::Le | Op::Lt), &[a, b]) = (test.op(), test.args()) else { return None };
    let is_less = (a.sort() == Sort::Int).then(|| is_hugely_positive(b.minus(a)))??;
    Some(Term::bool(is_less && *op != Op::Eq))
}

fn is_tracked(cell: Term) -> bool {
    matches!(Kind::of(cell), Some(Kind::Chosen | Kind::Made))
}

/// The test itself, where core form has made a number of it.
fn unwrapped(claim: Term) -> Term {
    match (claim.op(), claim.args()) {
        (Op::Not, &[inner]) => !unwrapped(inner),
        (Op::Eq, &[a, b]) if let Some(truth) = b.as_bool() => unwrapped(if truth { a } else { !a }),
        (Op::Eq, &[a, b]) if *a.op() == Op::Ite => {
            match [1, 2].map(|side| a.args()[side].equals(b).as_bool()) {
                [Some(true), Some(false)] => unwrapped(a.args()[0]),
                [Some(false), Some(true)] => unwrapped(!a.args()[0]),
                _ => claim,
            }
        }
        _ => claim,
    }
}
