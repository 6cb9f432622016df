//! What a certificate may make the checker do. A later release may raise these, never lower them.

use crate::Fault;
use crate::fault::Checked;

pub const BYTES: usize = 256 << 20;
/// Characters in a number.
pub const DIGITS: usize = 40_000;
/// Bits of a factor while a sum is worked out.
pub const BITS: u64 = 1 << 18;
/// Levels of a term that the certificate writes out.
pub const DEPTH: u32 = 50_000;
/// Quantifiers between a bound variable and its own.
pub const BINDERS: usize = 4_096;
/// Levels of arrays within arrays.
pub const DIMENSIONS: usize = 64;
/// Blocks and statements of a transparent function, with those of the ones that it calls.
pub const TRANSPARENT: u64 = 16_384;

const WORK_AT_LEAST: u64 = 1 << 26;
const WORK_PER_BYTE: u64 = 256;
const WORK_AT_MOST: u64 = 1 << 31;
/// Terms are never freed, so this factor is what bounds memory.
const WORK_PER_TERM: u64 = 32;

/// The work that the protocol table may take, in a certificate of so many `bytes` and a program of
/// so many `parts`. The search that finds tables has a constant and a share for each variable, and
/// each row that it writes may go through the whole program.
pub(crate) fn work_of_table(bytes: usize, parts: usize) -> u64 {
    let (bytes, parts) = (bytes as u64, parts as u64);
    (1 << 30) + (parts << 16) + bytes * ((1 << 13) + 4 * parts)
}

/// The work that is left. One unit is about one literal or one machine word looked at.
#[derive(Clone, Copy, Debug)]
pub struct Work(u64);

impl Work {
    pub const UNLIMITED: Self = Self(u64::MAX);

    pub(crate) fn for_bytes(bytes: usize) -> Self {
        Self((WORK_AT_LEAST + WORK_PER_BYTE * bytes as u64).min(WORK_AT_MOST))
    }

    pub(crate) fn spend(&mut self, units: u64) -> Checked {
        self.0 = self.0.checked_sub(units).ok_or(Fault::Exceeds("work"))?;
        Ok(())
    }

    pub(crate) fn build(&mut self, terms: u64) -> Checked {
        self.spend(terms.saturating_mul(WORK_PER_TERM))
    }
}
