//! The concrete semantics: one heap in which no object is ever renamed or reused, and a stack.

use crate::heap::{Heap, NIL, Object};
use crate::program::{ActId, Action, Point, Program, Variable, Ways};

struct Frame {
    procedure: usize,
    variables: Vec<Object>,
    target: Option<Variable>,
    next: Point,
}

pub struct Machine<'p> {
    program: &'p Program,
    pub heap: Heap,
    pub point: Point,
    pub procedure: usize,
    callers: Vec<Frame>,
    ways: Ways,
}

impl<'p> Machine<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            heap: Heap::new(program),
            point: program.procedures[program.start].entry,
            procedure: program.start,
            callers: Vec::new(),
            ways: Ways::new(program),
        }
    }

    /// How many calls are waiting.
    pub fn depth(&self) -> usize {
        self.callers.len()
    }

    pub fn enabled(&mut self) -> &[ActId] {
        self.ways.open(self.program, self.point, &self.heap)
    }

    /// Takes a step, unless `id` cannot come next or writes to a field of nil.
    pub fn step(&mut self, id: ActId) -> Option<()> {
        self.enabled().contains(&id).then_some(())?;
        let act = &self.program[id];
        match &act.action {
            Action::Call(call) => {
                let fresh = self.heap.variables_for(call, self.program);
                self.callers.push(Frame {
                    procedure: std::mem::replace(&mut self.procedure, call.callee),
                    variables: std::mem::replace(&mut self.heap.variables, fresh),
                    target: call.target,
                    next: act.next,
                });
                self.point = self.program.procedures[call.callee].entry;
            }
            Action::Return(result) => self.leave(self.heap.value(*result)),
            Action::Finish => self.leave(NIL),
            action => {
                self.heap.apply(action).ok()?;
                self.point = act.next;
            }
        }
        Some(())
    }

    fn leave(&mut self, result: Object) {
        let Some(caller) = self.callers.pop() else {
            self.point = Point::END;
            return;
        };
        let globals = self.program.globals.len();
        self.heap.variables[globals..].copy_from_slice(&caller.variables[globals..]);
        if let Some(target) = caller.target {
            self.heap.variables[target] = result;
        }
        (self.point, self.procedure) = (caller.next, caller.procedure);
    }
}
