//! Keeps a run within a memory limit, by the same count on every machine.
//!
//! Each step is charged for what it may have allocated. Once the charges add up, a census of the
//! values that are still held tells how much is really in use.

use std::collections::HashSet;
use std::sync::Arc;

use diagnostics::Code;
use logic::{Int, Value};

use crate::outcome::{Checked, Fault};

pub const DEFAULT_LIMIT: usize = 512 << 20;
/// Larger integers would fit, but one product of them takes seconds.
const INTEGER_BITS: u64 = 1 << 20;

/// What a value takes where it is stored, and what a frame, an event or an entry of a multiset
/// is counted as.
pub const CELL: usize = 32;

pub struct Meter {
    limit: usize,
    charged: usize,
    allowance: usize,
}

impl Meter {
    pub fn new(limit: usize) -> Self {
        Self { limit, charged: 0, allowance: limit / 4 }
    }

    pub fn charge(&mut self, bytes: usize) {
        self.charged += bytes;
    }

    /// Fails on a value that one more step could make far too large.
    pub fn check_size(&self, value: &Value) -> Checked {
        let message = match value {
            Value::Int(Int::Finite(n)) if n.bits() > INTEGER_BITS => {
                format!("an integer grows past {INTEGER_BITS} bits")
            }
            Value::Str(text) if text.len() > self.limit / 8 => {
                format!("a string grows past {} bytes", self.limit / 8)
            }
            _ => return Ok(()),
        };
        Err(Fault::new(Code::Limit, message))
    }

    pub fn census_is_due(&self) -> bool {
        self.charged > self.allowance
    }

    /// Counts the `held` values and `cells` more, and fails if that is past the limit.
    pub fn census<'v>(&mut self, held: impl Iterator<Item = &'v Value>, cells: usize) -> Checked {
        let mut seen = HashSet::new();
        let used = held.map(|value| reachable(value, &mut seen)).sum::<usize>() + cells * CELL;
        if used > self.limit {
            let limit = self.limit >> 20;
            let message = format!("the run's values and calls take more than {limit} MiB");
            return Err(Fault::new(Code::Limit, message));
        }
        self.charged = 0;
        self.allowance = (self.limit - used).max(self.limit / 4);
        Ok(())
    }
}

/// Where the contents of a value lie, and how many values share them.
#[derive(Clone, Copy)]
struct Storage {
    address: *const (),
    owners: usize,
}

impl Storage {
    fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Unit | Value::Bool(_) | Value::Int(_) | Value::Ref(_) => None,
            Value::Str(text) => Some(Self::behind(text)),
            Value::Bag(bag) => Some(Self::behind(bag.storage())),
            Value::Array(elements) => Some(Self::behind(elements)),
        }
    }

    fn behind<T: ?Sized>(shared: &Arc<T>) -> Self {
        Self { address: Arc::as_ptr(shared).cast(), owners: Arc::strong_count(shared) }
    }
}

/// The arguments of a built-in as they were before it ran, to tell afterwards what it allocated.
pub struct Before([Option<(Storage, usize)>; 3]);

impl Before {
    pub fn new(args: &[Value]) -> Self {
        Self(std::array::from_fn(|at| Some((Storage::of(args.get(at)?)?, length(&args[at])))))
    }

    pub fn allocated(&self, result: &Value) -> usize {
        let Some(storage) = Storage::of(result).filter(|storage| storage.owners == 1) else {
            return inline(result);
        };
        let mut args = self.0.iter().flatten();
        match args.find(|(old, _)| old.address == storage.address) {
            Some((_, old)) => length(result).saturating_sub(*old) * 2 * CELL,
            None => inline(result) + contents(result),
        }
    }
}

fn length(value: &Value) -> usize {
    match value {
        Value::Bag(bag) => bag.storage().len(),
        Value::Array(elements) => elements.len(),
        _ => 0,
    }
}

/// What each copy of the value takes.
pub fn inline(value: &Value) -> usize {
    CELL + value.as_int().map_or(0, digits)
}

fn digits(n: &Int) -> usize {
    n.finite().map_or(0, |n| n.bits().div_ceil(64) as usize * 8)
}

/// What its copies share, less what that shares with other values.
fn contents(value: &Value) -> usize {
    match value {
        Value::Unit | Value::Bool(_) | Value::Int(_) | Value::Ref(_) => 0,
        Value::Str(text) => CELL + text.len(),
        Value::Bag(bag) if bag.is_empty() => 2 * CELL,
        Value::Bag(bag) => 16 * CELL + bag.iter().map(|(_, n)| 2 * CELL + digits(n)).sum::<usize>(),
        Value::Array(elements) => 2 * CELL + elements.iter().map(inline).sum::<usize>(),
    }
}

fn reachable(value: &Value, seen: &mut HashSet<*const ()>) -> usize {
    inline(value) + behind(value, seen)
}

/// What the value points to, at any depth, that has not been `seen`.
fn behind(value: &Value, seen: &mut HashSet<*const ()>) -> usize {
    let mut is_new = |storage: Storage| storage.owners == 1 || seen.insert(storage.address);
    if !Storage::of(value).is_some_and(&mut is_new) {
        return 0;
    }
    let deeper: usize = match value {
        Value::Bag(bag) => {
            let names = bag.iter().filter(|(name, _)| is_new(Storage::behind(name)));
            names.map(|(name, _)| name.len()).sum()
        }
        Value::Array(elements) => elements.iter().map(|each| behind(each, seen)).sum(),
        _ => 0,
    };
    contents(value) + deeper
}
