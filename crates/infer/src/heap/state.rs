//! What one activation knows at some place: its values and its cells, as terms over symbols.

use logic::{BigInt, Linear, Op, OrderedMap, OrderedSet, Sort, Term, Var};

/// What a symbol stands for. That is part of its number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// An argument, an answer or a fresh cell's contents: any value that meets the facts occurs.
    Chosen,
    /// A value that was lost sight of. A run that tests it may not be a real one.
    Lost,
    /// A cell or an object that was made on the way, and so equals no other.
    Made,
    /// An input so large, or so long, that it exceeds whatever it is compared with. However far a
    /// run is followed, some input is that large.
    Huge,
}

impl Kind {
    const ALL: [Self; 4] = [Self::Chosen, Self::Lost, Self::Made, Self::Huge];

    pub fn of(term: Term) -> Option<Self> {
        Some(Self::ALL[term.as_var()?.id % Self::ALL.len()])
    }

    fn symbol(self, number: usize, sort: Sort) -> Term {
        Var { id: number * Self::ALL.len() + self as usize, sort }.into()
    }
}

/// Hands out symbols that no state has yet.
#[derive(Clone, Copy)]
pub(super) struct Supply(usize);

impl Supply {
    /// Past the symbols of any state in canonical form.
    pub const UNUSED: Self = Self(1 << 20);

    pub fn symbol(&mut self, kind: Kind, sort: Sort) -> Term {
        self.0 += 1;
        kind.symbol(self.0, sort)
    }

    /// A new symbol of the same kind and sort.
    pub fn like(&mut self, symbol: Term) -> Term {
        self.symbol(Kind::of(symbol).unwrap_or(Kind::Lost), symbol.sort())
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// What each symbol that the activation started with has turned out to be.
    pub given: Vec<Term>,
    pub values: Vec<(Var, Term)>,
    /// What some cells hold, which are known to differ. An object holds the number of its class.
    pub cells: Vec<(Term, Term)>,
    pub frozen: Vec<Term>,
    pub facts: Vec<Term>,
    /// Whether a cell that is not listed may have been read or written before.
    pub is_hazy: bool,
    /// Whether the activation has written to a cell that it had lost sight of.
    pub has_strayed: bool,
}

pub(super) fn symbols(terms: impl IntoIterator<Item = Term>) -> impl Iterator<Item = Term> {
    Term::subterms(terms).into_iter().filter(|term| term.as_var().is_some())
}

pub(super) fn has_huge(term: Term) -> bool {
    symbols([term]).any(|symbol| Kind::of(symbol) == Some(Kind::Huge))
}

/// For a sum with one huge part, whether that is added or taken away.
pub(super) fn is_hugely_positive(sum: Term) -> Option<bool> {
    let sum = Linear::of(sum);
    let [(part, factor)] = sum.parts().filter(|(part, _)| has_huge(*part)).collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let input = if *part.op() == Op::Len { part.args()[0] } else { part };
    input.as_var().map(|_| *factor > BigInt::ZERO)
}

/// Whether `fact` says that two pointers differ, which needs no solver.
pub(super) fn is_distinction(fact: Term) -> bool {
    let equation = !fact;
    let is_plain = |side: &Term| side.sort() == Sort::Ref && side.args().is_empty();
    *equation.op() == Op::Eq && equation.args().iter().all(is_plain)
}

impl State {
    pub fn value(&self, var: Var) -> Option<Term> {
        self.values.iter().rev().find(|(each, _)| *each == var).map(|(_, value)| *value)
    }

    pub fn held_by(&self, cell: Term) -> Option<Term> {
        self.cells.iter().find(|(each, _)| *each == cell).map(|(_, held)| *held)
    }

    /// The terms from which all else that matters is reached.
    pub fn roots(&self) -> impl Iterator<Item = Term> {
        let values = self.values.iter().map(|(_, value)| value);
        self.given.iter().chain(values).chain(&self.frozen).copied()
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let cells = self.cells.iter().flat_map(|&(cell, held)| [cell, held]);
        self.roots().chain(cells).chain(self.facts.iter().copied())
    }

    /// Puts terms for subterms. Says whether the facts can still hold.
    pub fn rewrite(&mut self, value_of: impl Fn(Term) -> Option<Term>) -> bool {
        let values = self.values.iter_mut().map(|(_, value)| value);
        let cells = self.cells.iter_mut().flat_map(|(cell, held)| [cell, held]);
        let terms = self.given.iter_mut().chain(values).chain(cells).chain(&mut self.frozen);
        for term in terms.chain(&mut self.facts) {
            let is_leaf = term.args().is_empty();
            *term =
                if is_leaf { value_of(*term).unwrap_or(*term) } else { term.rewrite(&value_of) };
        }
        let facts: OrderedSet<_> = self.facts.drain(..).collect();
        self.facts.extend(facts.into_iter().filter(|fact| fact.as_bool() != Some(true)));
        self.facts.iter().all(|fact| fact.as_bool().is_none())
    }

    /// The facts that bear on `known`, whose symbols are added to it.
    pub fn facts_about(&self, known: &mut OrderedSet<Term>) -> Vec<Term> {
        let (mut rest, mut found) = (self.facts.clone(), Vec::new());
        rest.retain(|&fact| !is_distinction(fact));
        while let Some(at) = rest.iter().position(|&it| symbols([it]).any(|it| known.contains(&it)))
        {
            known.extend(symbols([rest[at]]));
            found.push(rest.remove(at));
        }
        found
    }

    /// Drops all that can no longer be observed, and numbers the symbols in order of appearance,
    /// so that equal situations are equal states. Gives the old symbols, in the new order.
    /// `keeps_aliases` keeps the cells that a pointer from outside may still turn out to name.
    pub fn canonicalise(&mut self, keeps_aliases: bool) -> OrderedSet<Term> {
        let mut known: OrderedSet<_> = symbols(self.roots()).collect();
        let outer = self.cells.iter().map(|(cell, _)| *cell);
        known.extend(outer.filter(|&it| keeps_aliases && Kind::of(it) == Some(Kind::Chosen)));
        let mut unseen: OrderedMap<_, _> = self.cells.drain(..).collect();
        let mut next = 0;
        while let Some(&symbol) = known.get_index(next) {
            if let Some(held) = unseen.swap_remove(&symbol) {
                self.cells.push((symbol, held));
                known.extend(symbols([held]));
            }
            next += 1;
        }
        let mut facts = self.facts_about(&mut known);
        let is_known = |fact: &Term| symbols([*fact]).all(|symbol| known.contains(&symbol));
        facts.extend(self.facts.iter().copied().filter(|&it| is_distinction(it)).filter(is_known));
        self.facts = facts;
        self.rewrite(|term| Some(Kind::of(term)?.symbol(known.get_index_of(&term)?, term.sort())));
        self.facts.sort_by_cached_key(|fact| format!("{fact:?}"));
        known
    }
}
