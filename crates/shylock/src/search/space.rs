//! The abstract semantics, as a pushdown system that is built on demand and shared by all
//! searches. Its heads are the tops of stacks: a point of the program with a canonical heap.

use std::ops::Range;

use crate::heap::{Heap, Packer, objects_in};
use crate::program::{ActId, Action, Point, Program, Ways};
use crate::table::Strings;

pub type HeadId = u32;

/// What one action does from one head.
#[derive(Clone, Copy)]
pub enum Move {
    Step(ActId, HeadId),
    /// To the first head of the callee.
    Call(ActId, HeadId),
    /// To a head at the end of all code, whose heap is what the callee hands back.
    Return(ActId, HeadId),
    NilWrite(ActId),
    /// To more objects than the bound allows.
    Escape(ActId),
}

/// Moves are most of the memory, so they are stored as an action and a head, or one of these.
const NIL_WRITE: HeadId = HeadId::MAX;
const ESCAPE: HeadId = HeadId::MAX - 1;

const UNEXPANDED: Range<u32> = u32::MAX..u32::MAX;

pub struct Space<'p> {
    program: &'p Program,
    heads: Heads,
    moves: Vec<(ActId, HeadId)>,
    ways: Ways,
    before: Heap,
    after: Heap,
}

struct Heads {
    bound: usize,
    packed: Strings,
    /// For each head, its part of the moves.
    ranges: Vec<Range<u32>>,
    packer: Packer,
}

impl Heads {
    fn insert(&mut self, point: Point, heap: &Heap) -> HeadId {
        let packed = self.packer.pack(point, heap);
        if objects_in(packed) > self.bound {
            return ESCAPE;
        }
        let (head, is_new) = self.packed.insert(packed);
        self.ranges.extend(is_new.then_some(UNEXPANDED));
        head
    }

    fn bytes(&self) -> usize {
        self.packed.bytes() + size_of_val(&self.ranges[..])
    }
}

impl<'p> Space<'p> {
    /// The head of position 0.
    pub const START: HeadId = 0;

    pub fn new(program: &'p Program, bound: usize) -> Self {
        let (packed, packer) = (Strings::new(), Packer::default());
        let mut heads = Heads { bound, packed, ranges: Vec::new(), packer };
        let (before, after) = (Heap::new(program), Heap::new(program));
        heads.insert(program.procedures[program.start].entry, &before);
        Self { program, heads, moves: Vec::new(), ways: Ways::new(program), before, after }
    }

    /// Forgets all that was worked out, to make room.
    pub fn clear(&mut self) {
        *self = Self::new(self.program, self.heads.bound);
    }

    pub fn objects(&self, head: HeadId) -> usize {
        objects_in(self.heads.packed.get(head))
    }

    pub fn heap(&mut self, head: HeadId) -> &Heap {
        self.before.unpack(self.heads.packed.get(head));
        &self.before
    }

    pub fn bytes(&self) -> usize {
        self.heads.bytes() + size_of_val(&self.moves[..])
    }

    /// The indexes, for [`Self::get`], of the moves of a head that has been expanded. If there
    /// are none, runs stay there.
    pub fn moves(&self, head: HeadId) -> Range<u32> {
        self.heads.ranges[head as usize].clone()
    }

    pub fn get(&self, index: u32) -> Move {
        let (act, head) = self.moves[index as usize];
        match (&self.program[act].action, head) {
            (_, NIL_WRITE) => Move::NilWrite(act),
            (_, ESCAPE) => Move::Escape(act),
            (Action::Call(_), _) => Move::Call(act, head),
            (Action::Return(_) | Action::Finish, _) => Move::Return(act, head),
            _ => Move::Step(act, head),
        }
    }

    /// Works out the moves of `head`, unless that is done or the heads pass `room` bytes.
    pub fn expand(&mut self, head: HeadId, room: usize) -> Option<()> {
        if self.moves(head) != UNEXPANDED {
            return Some(());
        }
        let Self { program, heads, moves, ways, before, after } = self;
        let point = before.unpack(heads.packed.get(head));
        let start = moves.len() as u32;
        for &act in ways.open(program, point, before) {
            after.copy_from(before);
            let next = perform(program, act, after);
            moves.push((act, next.map_or(NIL_WRITE, |point| heads.insert(point, after))));
            if heads.bytes() > room {
                return None;
            }
        }
        heads.ranges[head as usize] = start..moves.len() as u32;
        Some(())
    }

    /// The head at which a run stays when its starting call returns from `head`.
    pub fn end(&mut self, head: HeadId) -> HeadId {
        self.heap(head);
        self.heads.insert(Point::END, &self.before)
    }

    /// The head after the call `act` from `caller` has handed back `left`, if within the bound.
    pub fn resume(&mut self, caller: HeadId, act: ActId, left: HeadId) -> Option<HeadId> {
        let act = &self.program[act];
        self.after.unpack(self.heads.packed.get(caller));
        self.heap(left);
        if let Action::Call(call) = &act.action {
            self.after.resume(call, &self.before, self.program);
        }
        Some(self.heads.insert(act.next, &self.after)).filter(|&head| head != ESCAPE)
    }
}

/// Changes `heap` by the action, and tells where that leads unless it writes to a field of nil.
fn perform(program: &Program, act: ActId, heap: &mut Heap) -> Option<Point> {
    let act = &program[act];
    match &act.action {
        Action::Return(result) => heap.leave(*result, program),
        Action::Finish => heap.leave(None, program),
        Action::Call(call) => {
            heap.enter(call, program);
            return Some(program.procedures[call.callee].entry);
        }
        action => {
            heap.apply(action).ok()?;
            return Some(act.next);
        }
    }
    Some(Point::END)
}
