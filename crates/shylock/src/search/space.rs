//! The abstract semantics, as a pushdown system that is built on demand and shared by all
//! searches. Its heads are the tops of stacks: a point of the program with a canonical heap.

use std::ops::Range;

use crate::heap::{Heap, Packer, objects_in};
use crate::program::{ActId, Action, Point, Program, Ways};
use crate::table::{Strings, Table};

pub type HeapId = u32;
pub type HeadId = u32;

/// What one action does from one head.
#[derive(Clone, Copy)]
pub enum Move {
    Step(ActId, HeadId),
    /// To the first head of the callee.
    Call(ActId, HeadId),
    /// With what the callee hands back.
    Return(ActId, HeapId),
    NilWrite(ActId),
    /// To more objects than the bound allows.
    Escape(ActId),
}

const UNEXPANDED: Range<u32> = u32::MAX..u32::MAX;

pub struct Space<'p> {
    program: &'p Program,
    store: Store,
    moves: Vec<Move>,
    ways: Ways,
    before: Heap,
    after: Heap,
}

struct Store {
    bound: usize,
    heaps: Strings,
    heads: Table<(Point, HeapId)>,
    /// For each head, its part of the moves.
    ranges: Vec<Range<u32>>,
    packer: Packer,
}

impl Store {
    fn head(&mut self, point: Point, heap: HeapId) -> HeadId {
        let (head, is_new) = self.heads.insert((point, heap));
        if is_new {
            self.ranges.push(UNEXPANDED);
        }
        head
    }

    fn heap(&mut self, heap: &Heap) -> HeapId {
        self.heaps.insert(self.packer.pack(heap))
    }

    fn head_within_bound(&mut self, point: Point, heap: &Heap) -> Option<HeadId> {
        let packed = self.packer.pack(heap);
        let heap = (objects_in(packed) <= self.bound).then(|| self.heaps.insert(packed))?;
        Some(self.head(point, heap))
    }
}

impl<'p> Space<'p> {
    /// The head of position 0.
    pub const START: HeadId = 0;

    pub fn new(program: &'p Program, bound: usize) -> Self {
        let (heaps, heads, packer) = (Strings::new(), Table::default(), Packer::default());
        let mut store = Store { bound, heaps, heads, ranges: Vec::new(), packer };
        let (before, after) = (Heap::new(program), Heap::new(program));
        let nothing = store.heap(&before);
        store.head(program.procedures[program.start].entry, nothing);
        Self { program, store, moves: Vec::new(), ways: Ways::new(program), before, after }
    }

    /// Forgets all that was worked out, to make room.
    pub fn clear(&mut self) {
        *self = Self::new(self.program, self.store.bound);
    }

    pub fn heap_of(&self, head: HeadId) -> HeapId {
        self.store.heads[head].1
    }

    pub fn objects(&self, head: HeadId) -> usize {
        objects_in(self.store.heaps.get(self.heap_of(head)))
    }

    pub fn unpack(&mut self, heap: HeapId) -> &Heap {
        self.before.unpack(self.store.heaps.get(heap));
        &self.before
    }

    pub fn bytes(&self) -> usize {
        let Store { heaps, heads, ranges, .. } = &self.store;
        heaps.bytes() + heads.bytes() + size_of_val(&ranges[..]) + size_of_val(&self.moves[..])
    }

    /// The moves of a head that has been expanded. If there are none, runs stay there.
    pub fn moves(&self, head: HeadId) -> &[Move] {
        let range = &self.store.ranges[head as usize];
        &self.moves[range.start as usize..range.end as usize]
    }

    /// Works out the moves of `head`, unless that is done or the tables pass `room` bytes.
    pub fn expand(&mut self, head: HeadId, room: usize) -> Option<()> {
        if self.store.ranges[head as usize] != UNEXPANDED {
            return Some(());
        }
        let (point, heap) = self.store.heads[head];
        self.unpack(heap);
        let Self { program, store, moves, ways, before, after } = self;
        let start = moves.len() as u32;
        for &id in ways.open(program, point, before) {
            after.copy_from(before);
            moves.push(make_move(program, id, after, store));
            if store.heaps.bytes() > room {
                return None;
            }
        }
        store.ranges[head as usize] = start..moves.len() as u32;
        Some(())
    }

    /// The head at which a run stays when its starting call returns from `head`.
    pub fn end(&mut self, head: HeadId) -> HeadId {
        self.store.head(Point::END, self.heap_of(head))
    }

    /// The head after the call `act` from `caller` has handed back `left`, if within the bound.
    pub fn resume(&mut self, caller: HeadId, act: ActId, left: HeapId) -> Option<HeadId> {
        let act = &self.program[act];
        self.after.unpack(self.store.heaps.get(self.heap_of(caller)));
        self.unpack(left);
        if let Action::Call(call) = &act.action {
            self.after.resume(call, &self.before, self.program);
        }
        self.store.head_within_bound(act.next, &self.after)
    }
}

fn make_move(program: &Program, id: ActId, heap: &mut Heap, store: &mut Store) -> Move {
    let act = &program[id];
    let mut leave = |result| {
        heap.leave(result, program);
        Move::Return(id, store.heap(heap))
    };
    match &act.action {
        Action::Return(result) => leave(*result),
        Action::Finish => leave(None),
        Action::Call(call) => {
            heap.enter(call, program);
            let entry = store.head_within_bound(program.procedures[call.callee].entry, heap);
            entry.map_or(Move::Escape(id), |entry| Move::Call(id, entry))
        }
        action if heap.apply(action).is_err() => Move::NilWrite(id),
        _ => {
            let next = store.head_within_bound(act.next, heap);
            next.map_or(Move::Escape(id), |next| Move::Step(id, next))
        }
    }
}
