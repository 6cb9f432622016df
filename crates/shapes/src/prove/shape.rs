//! That a shape is closed, and that its root determines its heaplet.

use logic::OrderedSet;

use super::encode::Query;
use super::{Decision, Prover, Sequent, TERMS, Witness};
use crate::ir::{Atom, Fact, Flow, Heaplet, SymbolId, Term};

/// How many unfoldings are searched for a dangling pointer, and for two that overlap.
const HEAPS: usize = 200;
const PAIRED_HEAPS: usize = 24;

impl Prover<'_> {
    fn heaps_of(&self, call: &Atom, count: usize) -> Vec<Sequent> {
        let start =
            Sequent { left: call.clone().into(), tracked: call.args.clone(), ..Sequent::default() };
        self.unfoldings(start, count).collect()
    }

    /// The witness for the heap of `cells`, with the root of `call` at `root`.
    fn rooted(&self, call: &Atom, root: &Term, query: Query, cells: &[Atom]) -> Option<Witness> {
        let (model, heap) = self.realise(query, cells)?;
        Some(Witness::new(
            heap,
            [(call.args[0].as_var()?, model.value(root))].into_iter().collect(),
        ))
    }

    /// That the root and every pointer field of a shape are null or inside its heaplet.
    pub fn closedness(&self, shape: SymbolId) -> Decision {
        self.oracle.start_question();
        if self.is_closed(shape) {
            return Decision::Proved;
        }
        let call = self.any_call(shape);
        let dangling = |heap: Sequent| {
            let mut query = self.abstraction(&heap);
            let fields = heap.left.atoms.iter().flat_map(|cell| self.program.pointer_fields(cell));
            let pointers = Term::union(fields.chain(&heap.tracked).cloned());
            let inside = Term::union(heap.left.addresses().cloned().chain([Term::Zero]));
            query.facts.push(!Fact::Subset(pointers, inside));
            let witness = self.rooted(&call, &heap.tracked[0], query, &heap.left.atoms)?;
            let root = witness.values.values().filter_map(|root| root.as_address());
            let targets = witness.heap.iter().flat_map(|(_, cell)| cell.targets(self.program));
            let dangles = root.chain(targets).any(|it| it != 0 && witness.heap.get(it).is_none());
            let matches = witness.satisfies(&call.clone().into(), self.program) == Some(true);
            (dangles && matches).then_some(witness)
        };
        let heaps = self.heaps_of(&call, HEAPS);
        self.unproved(self.oracle.within(TERMS, || heaps.into_iter().find_map(dangling)))
    }

    /// That no heap has two parts which both match a shape from one root.
    ///
    /// By its modes, a shape has only cells that its root leads to. If it is closed it has all of
    /// those, and so it is unique.
    pub fn uniqueness(&self, shape: SymbolId) -> Decision {
        self.oracle.start_question();
        if self.is_closed(shape) || self.is_deterministic(shape) {
            return Decision::Proved;
        }
        let call = self.any_call(shape);
        let [firsts, seconds] = [(); 2].map(|()| self.heaps_of(&call, PAIRED_HEAPS));
        let mut pairs = firsts.iter().enumerate().flat_map(|(count, first)| {
            seconds.iter().take(count + 1).map(move |second| (first, second))
        });
        let overlap = |(first, second)| self.overlap(&call, first, second);
        self.unproved(self.oracle.within(TERMS, || pairs.find_map(overlap)))
    }

    /// That the two formulas each describe a part of one heap.
    fn side_by_side(&self, first: &Heaplet, second: &Heaplet) -> Query {
        let mut query = Query::of([&first.pure[..], &second.pure].concat());
        self.describe(&first.atoms, &mut query);
        self.describe(&second.atoms, &mut query);
        for (a, b) in first.atoms.iter().flat_map(|a| second.atoms.iter().map(move |b| (a, b))) {
            let same: Vec<_> = Fact::pairwise(a, b).collect();
            let params = &self.program.symbols[a.symbol].params;
            let is_input =
                |at: usize| if a.is_cell { at == 0 } else { params[at].flow == Flow::In };
            let inputs = same.iter().enumerate().filter(|(at, _)| is_input(*at));
            let differ = !Fact::All(inputs.map(|(_, fact)| fact.clone()).collect());
            if a.symbol == b.symbol {
                query.facts.push(Fact::Any(vec![differ, Fact::All(same)]));
            } else if a.is_cell && b.is_cell {
                query.facts.push(differ);
            }
        }
        query
    }

    /// Whether the inputs of each predicate below `shape` pick its clause, in any heap. Then they
    /// also fix its outputs and its heaplet, by induction on the two derivations.
    fn is_deterministic(&self, shape: SymbolId) -> bool {
        let mut below = OrderedSet::from_iter([shape]);
        let mut next = 0;
        while let Some(&id) = below.get_index(next) {
            below.extend(self.callees(id));
            next += 1;
        }
        below.into_iter().all(|id| {
            let (params, one, mut other) =
                (&self.program.symbols[id].params, self.any_call(id), self.any_call(id));
            for (at, _) in params.iter().enumerate().filter(|(_, param)| param.flow == Flow::In) {
                other.args[at] = one.args[at].clone();
            }
            let clauses = self.clauses(&one);
            let exclude = |a, b| {
                let (a, b) = (self.instance(a, &one, false), self.instance(b, &other, false));
                self.oracle.is_impossible(&self.side_by_side(&a, &b))
            };
            params.iter().all(|param| param.flow != Flow::Ignored)
                && clauses
                    .iter()
                    .enumerate()
                    .all(|(at, a)| clauses[..at].iter().all(|b| exclude(a, b)))
        })
    }

    /// A heap in which both unfoldings match from one root, on different cells.
    fn overlap(&self, call: &Atom, first: &Sequent, second: &Sequent) -> Option<Witness> {
        let mut query = self.side_by_side(&first.left, &second.left);
        let [a, b] = [first, second].map(|it| Term::union(it.left.addresses().cloned()));
        query
            .facts
            .extend([Fact::equal(&first.tracked[0], &second.tracked[0]), !Fact::equal(&a, &b)]);
        // Once to learn which cells the two share, and again to number them.
        let model = self.oracle.model(&query)??;
        let mut cells = first.left.atoms.clone();
        let mut addresses = Vec::new();
        for cell in &second.left.atoms {
            let shared =
                cells.iter().position(|it| model.value(&it.args[0]) == model.value(&cell.args[0]));
            cells.extend(shared.is_none().then(|| cell.clone()));
            let address = shared.map_or(cells.len(), |position| position + 1);
            query.facts.push(Fact::equal(&cell.args[0], &Term::number(address)));
            addresses.push(address);
        }
        addresses.sort();
        let whole = self.rooted(call, &first.tracked[0], query, &cells)?;
        let rivals = [addresses, (1..=first.left.atoms.len()).collect()];
        let matches = |kept: &Vec<usize>| {
            let mut part = Witness::new(whole.heap.clone(), whole.values.clone());
            (1..=cells.len()).filter(|it| !kept.contains(it)).for_each(|it| _ = part.heap.free(it));
            part.satisfies(&call.clone().into(), self.program) == Some(true)
        };
        let is_real = rivals[0] != rivals[1] && rivals.iter().all(matches);
        is_real.then_some(Witness { rivals: Some(rivals), ..whole })
    }
}
