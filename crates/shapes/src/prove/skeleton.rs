//! Patterns whose predicates need not be matched, since they hold wherever the rest does.

use logic::OrderedSet;

use super::witness::bound_by;
use super::{Decision, Prover, Sequent};
use crate::ir::{Atom, Fact, Formula, Heaplet, Literal, Subject, Term, Terms, Var};

/// Unfoldings of the shape on the way to the cells of one pattern.
const UNFOLDINGS: usize = 64;

impl Prover<'_> {
    /// The structs and the facts of `pattern`, if matching just those against a heap of the
    /// subject's shape is safe, gives the same answer, and gives `binds` the same values.
    pub fn skeleton(&self, subject: Subject, pattern: &Formula, binds: &[Var]) -> Option<Formula> {
        let is_call = |literal: &Literal| matches!(literal, Literal::Spatial(it) if !it.is_cell);
        let skeleton: Formula = pattern.iter().filter(|(it, _)| !is_call(it)).cloned().collect();
        let whole = Heaplet::of(pattern);
        let vars = whole.vars();
        let mut known: OrderedSet<_> =
            vars.iter().filter(|it| !binds.contains(it)).copied().collect();
        for (literal, _) in &skeleton {
            known.extend(bound_by(literal, &known, self.program).ok()?);
        }
        if known.len() < vars.len() || skeleton.len() == pattern.len() {
            return None;
        }

        let tracked: Vec<Term> = vars.iter().map(|var| self.fresh(var.sort).into()).collect();
        let root = tracked[vars.iter().position(|var| *var == subject.var)?].clone();
        let left = self.program.atom(subject.shape, vec![root]).into();
        let mut pending = vec![(Sequent { left, tracked, ..Sequent::default() }, 0)];
        let mut unfoldings = 0..UNFOLDINGS;
        while let Some((mut sequent, done)) = pending.pop() {
            let values = sequent.tracked.clone();
            let mut current = |var| Some(values[vars.iter().position(|it| *it == var)?].clone());
            match skeleton.get(done).map(|(literal, _)| literal.substitute(&mut current)) {
                None => {
                    let goals = vec![whole.atoms.substitute(&mut current).into()];
                    matches!(self.decide(&Sequent::new(sequent.left, goals)), Decision::Proved)
                        .then_some(())?;
                    continue;
                }
                Some(Literal::Pure(fact)) => sequent.left.pure.push(fact),
                Some(Literal::Spatial(cell)) if cell.args[0] == Term::Zero => continue,
                Some(Literal::Spatial(cell)) => match same_cell(&cell, &sequent.left) {
                    Some(facts) => sequent.left.pure.extend(facts),
                    None => {
                        unfoldings.next()?;
                        let cases = self.unfold(&sequent, self.hiding(&cell, &sequent.left)?);
                        pending.extend(cases.into_iter().map(|case| (case, done)));
                        continue;
                    }
                },
            }
            pending.extend(self.tidy(sequent).map(|next| (next, done + 1)));
        }
        Some(skeleton)
    }

    /// The predicate to unfold in order to see what lies at the address of `cell`.
    fn hiding(&self, cell: &Atom, left: &Heaplet) -> Option<usize> {
        let abbreviates = |call: &Atom| !self.program.symbols[call.symbol].is_recursive;
        let starts_there = |call: &Atom| call.args.first() == cell.address();
        let found = left.calls().find(|(_, call)| abbreviates(call));
        Some(found.or_else(|| left.calls().find(|(_, call)| starts_there(call)))?.0)
    }
}

/// What matching `cell` tells, if `left` shows the struct at its address.
fn same_cell(cell: &Atom, left: &Heaplet) -> Option<Vec<Fact>> {
    let there =
        left.atoms.iter().find(|it| it.symbol == cell.symbol && it.address() == cell.address())?;
    Some(Fact::pairwise(cell, there).collect())
}
