//! What cells hold: a read is worked out from the changes that came before it.

use anf::{Builtin, Program};
use diagnostics::Span;
use logic::{Op, OrderedMap, OrderedSet, Sort, SpecFn, SpecId, Term};

use crate::Source;
use crate::walk::{Frame, Strategy, Walker};

/// Lets inferred clauses say what a cell holds. Each is a function that no user can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    Now,
    /// When the function was called.
    AtCall,
}

impl Contents {
    const NAMES: [&str; 2] = ["*", "old*"];

    pub(super) fn declarations() -> [SpecFn; 2] {
        Self::NAMES.map(|name| SpecFn {
            name: name.into(),
            params: vec![("cell".into(), Sort::Ref)],
            result: Sort::Ref,
            body: None,
        })
    }

    pub(super) fn op(self, program: &Program) -> Option<Op> {
        let first = program.specs.len().checked_sub(Self::NAMES.len())?;
        (program.specs[first].name == Self::NAMES[0])
            .then(|| Op::Spec(SpecId(first + self as usize), Sort::Ref))
    }

    /// What `cell` holds, if `program` is a counted one with cells.
    pub fn of(self, program: &Program, cell: Term) -> Option<Term> {
        Some(Term::new(self.op(program)?, [cell]))
    }

    /// Which contents `term` reads, if it is such a read.
    pub fn read_by(program: &Program, term: Term) -> Option<Self> {
        [Self::Now, Self::AtCall].into_iter().find(|it| it.op(program).as_ref() == Some(term.op()))
    }
}

#[derive(Default)]
pub(crate) struct Memory {
    /// In the order of the walk. A run makes those whose guards it meets.
    changes: Vec<Change>,
    /// The cells that were read of each change that leaves unknown contents, by its position;
    /// under none, of the memory at the start.
    reads: OrderedMap<Option<usize>, OrderedMap<Term, Term>>,
    /// The symbols for the cells that were allocated on the way.
    allocated: OrderedSet<Term>,
    /// The cells of the `const` blocks around this place.
    pub frozen: Vec<Term>,
}

#[derive(Clone)]
struct Change {
    guard: Term,
    /// None for all.
    cells: Option<Vec<Term>>,
    spared: Vec<Term>,
    /// What they hold afterwards, or why that is unknown.
    contents: Result<Term, Source>,
}

impl Memory {
    pub fn time(&self) -> usize {
        self.changes.len()
    }

    /// A new cell is none that a symbol stood for before.
    fn same(&self, a: Term, b: Term) -> Term {
        let is_newer = |new: Term, old: Term| {
            let ids = new.as_var().zip(old.as_var());
            self.allocated.contains(&new)
                && (old == Term::null() || ids.is_some_and(|(new, old)| new.id > old.id))
        };
        if is_newer(a, b) || is_newer(b, a) { Term::bool(false) } else { a.equals(b) }
    }

    fn is_among(&self, cell: Term, cells: &[Term]) -> Term {
        Term::any(cells.iter().map(|&other| self.same(cell, other)))
    }

    /// Runs that meet `guard` may write anything to `cells`, but stop at one that is `const`.
    pub fn forget(&mut self, guard: Term, cells: Option<Vec<Term>>, why: Source) {
        if cells.as_ref().is_none_or(|cells| !cells.is_empty()) {
            let spared = self.frozen.clone();
            self.changes.push(Change { guard, cells, spared, contents: Err(why) });
        }
    }
}

impl<S: Strategy> Walker<'_, S> {
    /// The effect of a built-in on cells that exist.
    pub(crate) fn touch(&mut self, builtin: Builtin, args: &[Term], guard: Term) {
        if let (Builtin::Free | Builtin::Store, &[cell, ..]) = (builtin, args) {
            // A run that changes a `const` cell stops here.
            self.fact(guard.implies(!self.memory.is_among(cell, &self.memory.frozen)));
        }
        match (builtin, args) {
            (Builtin::Store, &[cell, value]) => {
                let (cells, spared) = (Some(vec![cell]), self.memory.frozen.clone());
                self.memory.changes.push(Change { guard, cells, spared, contents: Ok(value) });
            }
            (Builtin::Const, &[cell]) => self.memory.frozen.push(cell),
            (Builtin::EndConst, _) => _ = self.memory.frozen.pop(),
            _ => {}
        }
    }

    pub(crate) fn allocate(&mut self, cell: Term, guard: Term, span: Span) {
        self.memory.allocated.insert(cell);
        self.memory.forget(guard, Some(vec![cell]), Source::Memory { span });
    }

    /// What `cell` holds after the first `time` changes, in the runs that meet `guard`.
    pub(crate) fn load(&mut self, cell: Term, time: usize, guard: Term, span: Span) -> Term {
        let outer = |guard: &Term| (*guard.op() == Op::And).then(|| guard.args()[0]);
        let met: OrderedSet<_> = std::iter::successors(Some(guard), outer).collect();
        let mut cases = Vec::new();
        for at in (0..time).rev() {
            let (memory, change) = (&self.memory, &self.memory.changes[at]);
            let is_hit = Term::all([
                if met.contains(&change.guard) { Term::bool(true) } else { change.guard },
                change.cells.as_ref().map_or(Term::bool(true), |all| memory.is_among(cell, all)),
                !memory.is_among(cell, &change.spared),
            ]);
            if is_hit.as_bool() != Some(false) {
                let contents = change.contents;
                cases.push((is_hit, contents.unwrap_or_else(|why| self.read(Some(at), cell, why))));
            }
            if is_hit.as_bool() == Some(true) {
                break;
            }
        }
        let oldest = match cases.pop_if(|(is_hit, _)| is_hit.as_bool() == Some(true)) {
            Some((_, contents)) => contents,
            None => self.read(None, cell, Source::Memory { span }),
        };
        cases.iter().rev().fold(oldest, |older, &(is_hit, value)| is_hit.choose(value, older))
    }

    /// Of unknown contents, only that two reads of one cell agree.
    fn read(&mut self, change: Option<usize>, cell: Term, why: Source) -> Term {
        if let Some(&known) = self.memory.reads.entry(change).or_default().get(&cell) {
            return known;
        }
        let unknown = self.symbol(None, Sort::Ref, why);
        let value =
            self.memory.reads[&change].iter().rev().fold(unknown, |rest, (&other, &value)| {
                self.memory.same(cell, other).choose(value, rest)
            });
        self.memory.reads[&change].insert(cell, value);
        value
    }

    /// Folds the comparisons of cells that are known to differ.
    pub(crate) fn told_apart(&self, term: Term) -> Term {
        match (term.op(), term.args()) {
            (Op::Eq, &[a, b]) if a.sort() == Sort::Ref => self.memory.same(a, b),
            _ => term,
        }
    }

    /// A clause's formula, which is in terms of the symbols, with the cells' [`Contents`] put in.
    pub(crate) fn with_contents(&mut self, frame: &Frame, formula: Term, guard: Term) -> Term {
        if Contents::Now.op(self.program).is_none() {
            return formula;
        }
        let span = self.program[frame.function].span;
        let mut values = OrderedMap::<Term, Term>::default();
        for term in Term::subterms([formula]).into_iter().filter(|term| term.is_closed()) {
            let time = match Contents::read_by(self.program, term) {
                Some(Contents::Now) => self.memory.time(),
                Some(Contents::AtCall) => frame.called_at,
                None => {
                    let folded = self.told_apart(term);
                    values.extend(folded.as_bool().map(|_| (term, folded)));
                    continue;
                }
            };
            let cell = term.args()[0].rewrite(|part| values.get(&part).copied());
            values.insert(term, self.load(cell, time, guard, span));
        }
        formula.rewrite(|part| values.get(&part).copied())
    }
}
