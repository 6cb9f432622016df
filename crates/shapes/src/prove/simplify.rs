//! Sequents that imply a given one and are easier to prove. The less there is on the left, the
//! more places its hypothesis of induction fits.

use super::sequent::Known;
use super::{Prover, Sequent};
use crate::ir::{Atom, Fact, Heaplet, Sort, Term, Terms};

/// Unfoldings of a goal that use no cell of the left.
const IDLE_UNFOLDINGS: usize = 64;
/// Values that are tried for an open pointer.
const WITNESSES: usize = 6;

impl Prover<'_> {
    /// The versions of `sequent` for a search to try, each once.
    pub(super) fn versions(&self, sequent: &Sequent) -> Vec<Sequent> {
        let mut versions = Vec::new();
        for whole in [cancelled(self.peeled(sequent)), cancelled(sequent.clone()), sequent.clone()]
        {
            let mut bare = Sequent::new(whole.left.clone(), whole.goals.clone());
            let spoken_of = [bare.left.atoms.vars(), bare.goals.vars()].concat();
            bare.left.pure.retain(|fact| fact.find_var(|var| !spoken_of.contains(&var)).is_none());
            let spatial = Sequent::new(bare.left.atoms.clone().into(), bare.goals.clone());
            let joined = joined(&bare, &whole.frame);
            for version in [spatial, bare, joined, whole] {
                versions.extend((!versions.contains(&version)).then_some(version));
            }
        }
        versions.extend(with_witnesses(sequent));
        versions
    }

    /// `sequent` with its goal unfolded as far as there is no choice, and the cells that both
    /// sides then have moved to the frame.
    pub(super) fn peeled(&self, sequent: &Sequent) -> Sequent {
        let mut rest = sequent.clone();
        let mut idle = 0..IDLE_UNFOLDINGS;
        while rest.goals.len() == 1
            && (cancel_cell(&mut rest) || idle.next().is_some() && self.unfold_goal(&mut rest))
        {
        }
        rest
    }

    fn unfold_goal(&self, sequent: &mut Sequent) -> bool {
        let Some(known) = Known::of(sequent) else { return false };
        let forced = sequent.goals[0].calls().find_map(|(position, call)| {
            let cases = self.clauses(call).iter().map(|clause| self.instance(clause, call, true));
            let mut cases =
                cases.filter(|case| case.pure.iter().all(|it| known.truth(it) != Some(false)));
            let case = cases.next().filter(|_| cases.next().is_none())?;
            let is_shown = |it: &Term| it.is_open() || sequent.left.addresses().any(|at| at == it);
            let has_cells = case.addresses().all(is_shown);
            has_cells.then_some((position, case))
        });
        let Some((position, case)) = forced else { return false };
        sequent.goals[0].atoms.remove(position);
        settle(&mut sequent.goals[0], case);
        true
    }
}

/// Adds `more` to `goal`, and gives open variables the values that its equations dictate.
fn settle(goal: &mut Heaplet, more: Heaplet) {
    goal.extend(more);
    while let Some((var, value)) = goal.pure.iter().find_map(|fact| fact.solved(|var| var.open)) {
        *goal = goal.replace(var, &value);
    }
    goal.pure.retain(|fact| fact.truth() != Some(true));
}

fn cancel_cell(sequent: &mut Sequent) -> bool {
    let (left, goal) = (&mut sequent.left.atoms, &mut sequent.goals[0]);
    let pair =
        goal.atoms.iter().enumerate().filter(|(_, it)| it.is_cell).find_map(|(at, wanted)| {
            let is_it =
                |cell: &Atom| cell.symbol == wanted.symbol && cell.address() == wanted.address();
            Some((at, left.iter().position(is_it)?))
        });
    let Some((wanted, cell)) = pair else { return false };
    let (wanted, cell) = (goal.atoms.remove(wanted), left.remove(cell));
    settle(goal, Vec::from_iter(Fact::pairwise(&wanted, &cell)).into());
    sequent.frame.push(cell);
    true
}

/// `sequent` with null, or one of its own pointers, for the first open pointer of a goal.
fn with_witnesses(sequent: &Sequent) -> Vec<Sequent> {
    let Some(open) = sequent.goals.find_var(|var| var.open && var.sort == Sort::Pointer) else {
        return Vec::new();
    };
    let pointers = sequent.left.vars().into_iter().filter(|var| var.sort == Sort::Pointer);
    let values = [Term::Zero].into_iter().chain(pointers.map(Term::Var)).take(WITNESSES);
    values.map(|value| sequent.replace(open, &value)).collect()
}

/// `sequent` with the atoms that both sides have moved to the frame.
fn cancelled(mut sequent: Sequent) -> Sequent {
    if let [goal] = &mut sequent.goals[..] {
        goal.atoms.retain(|atom| {
            let same = sequent.left.atoms.iter().position(|other| other == atom);
            sequent.frame.extend(same.map(|position| sequent.left.atoms.remove(position)));
            same.is_none()
        });
    }
    sequent
}

/// `sequent` with the cells of `frame` that it points to on both sides. A struct at an address
/// is the same part of the heap on either side, so the rest is too.
fn joined(sequent: &Sequent, frame: &[Atom]) -> Sequent {
    let is_named = |cell: &&Atom| {
        cell.address().and_then(|it| it.as_var()).is_some_and(|address| sequent.mentions(address))
    };
    let mut joined = sequent.clone();
    for side in joined.goals.iter_mut().chain([&mut joined.left]) {
        side.atoms.extend(frame.iter().filter(is_named).cloned());
    }
    joined
}
