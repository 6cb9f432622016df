//! Heap cells, with their `memory` and `const` checks, and the bounds on how many are live.

use std::collections::HashMap;

use diagnostics::{Code, Span};
use logic::Value;

use crate::outcome::{Checked, Fault};

#[derive(Default)]
pub struct Cells {
    /// An id is never used again, so a pointer to a freed cell stays one.
    held: HashMap<u64, Cell>,
    /// Allocated less freed, since the run began.
    live: i64,
    peak: i64,
    /// For each `heap` clause of a call under way, the tightest of it and those before it.
    ceilings: Vec<Ceiling>,
}

#[derive(Default)]
struct Cell {
    content: u64,
    /// How many `const` blocks name it.
    guards: usize,
}

#[derive(Clone, Copy)]
struct Ceiling {
    /// What was live at the call.
    floor: i64,
    most: i64,
    clause: Span,
}

impl Cells {
    pub fn live(&self) -> i64 {
        self.live
    }

    pub fn peak(&self) -> u64 {
        self.peak.unsigned_abs()
    }

    /// How many cells and bounds it holds.
    pub fn size(&self) -> usize {
        self.held.len() + self.ceilings.len()
    }

    /// A cell that was there before the run, and so does not count as live.
    pub fn adopt(&mut self, id: u64) {
        self.held.entry(id).or_default();
    }

    pub fn allocate(&mut self, id: u64) -> Checked {
        self.adopt(id);
        self.live += 1;
        self.peak = self.peak.max(self.live);
        self.check_ceiling()
    }

    pub fn free(&mut self, id: u64) -> Checked {
        self.changeable(id, "freed")?;
        self.held.remove(&id);
        self.live -= 1;
        Ok(())
    }

    pub fn load(&mut self, id: u64) -> Checked<Value> {
        Ok(Value::reference(self.cell(id, "read")?.content))
    }

    pub fn store(&mut self, id: u64, content: u64) -> Checked {
        self.changeable(id, "written").map(|cell| cell.content = content)
    }

    pub fn guard(&mut self, id: u64) -> Checked {
        self.cell(id, "made `const`").map(|cell| cell.guards += 1)
    }

    pub fn unguard(&mut self, id: u64) {
        self.held.entry(id).and_modify(|cell| cell.guards = cell.guards.saturating_sub(1));
    }

    /// From now until [`Self::lift`], at most `most` more cells may be live.
    pub fn bound(&mut self, most: i64, clause: Span) -> Checked {
        let own = Ceiling { floor: self.live, most, clause };
        let is_tighter = |outer: &&Ceiling| outer.top() < own.top();
        self.ceilings.push(*self.ceilings.last().filter(is_tighter).unwrap_or(&own));
        self.check_ceiling()
    }

    pub fn lift(&mut self, bounds: usize) {
        self.ceilings.truncate(self.ceilings.len().saturating_sub(bounds));
    }

    fn check_ceiling(&self) -> Checked {
        match self.ceilings.last() {
            Some(ceiling @ &Ceiling { floor, most, clause }) if self.live > ceiling.top() => {
                let live = self.live - floor;
                let message =
                    format!("`live` comes to {live}, and the `heap` clause allows {most}");
                Err(Fault::against(clause, Code::HeapBound, message))
            }
            _ => Ok(()),
        }
    }

    fn cell(&mut self, id: u64, used: &str) -> Checked<&mut Cell> {
        let subject = if id == 0 { "a null pointer" } else { "a freed cell" };
        self.held
            .get_mut(&id)
            .ok_or_else(|| Fault::new(Code::Memory, format!("{subject} is {used}")))
    }

    fn changeable(&mut self, id: u64, changed: &str) -> Checked<&mut Cell> {
        match self.cell(id, changed)? {
            cell if cell.guards == 0 => Ok(cell),
            _ => Err(Fault::new(Code::Const, format!("a cell is {changed} while it is `const`"))),
        }
    }
}

impl Ceiling {
    fn top(&self) -> i64 {
        self.floor.saturating_add(self.most)
    }
}
