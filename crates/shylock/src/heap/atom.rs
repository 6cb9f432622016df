//! Atoms, as finite automata that walk a heap.

use super::{Heap, Object, Reach};
use crate::program::{Field, Operand};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hop {
    Stay,
    Is(Operand),
    IsNot(Operand),
    Follow(Field),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Atom {
    /// For each state, the hops that leave it and the states that they lead to.
    hops: Vec<Vec<(Hop, usize)>>,
}

impl Atom {
    pub const START: usize = 0;
    pub const FINISH: usize = 1;

    pub fn new() -> Self {
        Self { hops: vec![Vec::new(); 2] }
    }

    pub fn add_state(&mut self) -> usize {
        self.hops.push(Vec::new());
        self.hops.len() - 1
    }

    pub fn link(&mut self, from: usize, hop: Hop, to: usize) {
        self.hops[from].push((hop, to));
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    Seen,
    /// The finish can be reached from here.
    Good,
}

/// Room for evaluating atoms, kept from one heap to the next.
#[derive(Default)]
pub struct Walker {
    view: Reach,
    /// One for each pair of an object and a state.
    marks: Vec<Mark>,
    /// The pairs seen in this walk, each with the index of the one that it was reached from.
    trail: Vec<(Object, usize, usize)>,
}

impl Walker {
    /// For each of `atoms`, whether it has a path from every object that the variables reach.
    pub fn letter<'a>(&mut self, atoms: impl Iterator<Item = &'a Atom>, heap: &Heap) -> Vec<bool> {
        self.view.of(heap, &heap.variables);
        let objects = self.view.order.len();
        atoms
            .map(|atom| {
                self.marks.clear();
                self.marks.resize((objects + 1) * atom.hops.len(), Mark::Unseen);
                (0..objects).all(|index| self.has_path(atom, heap, self.view.order[index]))
            })
            .collect()
    }

    fn has_path(&mut self, atom: &Atom, heap: &Heap, start: Object) -> bool {
        let Self { view, marks, trail } = self;
        let slot = |object, state| view.number(object) as usize * atom.hops.len() + state;
        trail.clear();
        trail.push((start, Atom::START, 0));
        let mut at = 0;
        while let Some(&(object, state, _)) = trail.get(at) {
            for &(hop, to) in &atom.hops[state] {
                let next = match hop {
                    Hop::Is(operand) if heap.value(operand) != object => continue,
                    Hop::IsNot(operand) if heap.value(operand) == object => continue,
                    Hop::Follow(field) => heap.follow(object, field),
                    Hop::Stay | Hop::Is(_) | Hop::IsNot(_) => object,
                };
                let mark = &mut marks[slot(next, to)];
                if to == Atom::FINISH || *mark == Mark::Good {
                    // Later walks may join this path, and must look at the rest again.
                    trail.iter().for_each(|pair| marks[slot(pair.0, pair.1)] = Mark::Unseen);
                    while at > 0 {
                        marks[slot(trail[at].0, trail[at].1)] = Mark::Good;
                        at = trail[at].2;
                    }
                    return true;
                }
                if *mark == Mark::Unseen {
                    *mark = Mark::Seen;
                    trail.push((next, to, at));
                }
            }
            at += 1;
        }
        false
    }
}
