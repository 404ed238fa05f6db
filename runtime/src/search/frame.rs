//! A window of fixed width, laid round a guess. An answer with window keys on both sides is right whatever the guess.

use crate::isa::{Isa, unlikely};
use crate::key::Repr;
use crate::table::Table;

/// Where windows of one width can lie in a table.
#[derive(Clone, Copy)]
pub struct Frame {
    /// The window's keys.
    pub width: usize,
    per_line: usize,
    /// Added to a guess before it is rounded down to a cache line.
    rounding: usize,
    /// From that line to the window's start.
    offset: usize,
    /// The positions where a window can start. There are none if the table is shorter than one.
    starts: usize,
    /// Whether windows reach past an end of the table too often for a branch to be predicted.
    often_clamped: bool,
}

impl Frame {
    /// `lines` is not zero. `expected_len` is the length in the spec, which unlike the table's may be a constant.
    #[inline(always)]
    pub fn new<T: Table>(table: T, expected_len: usize, lines: usize) -> Option<Self> {
        let per_line = T::Key::PER_LINE;
        let width = lines.checked_mul(per_line)?;
        // Round to the nearest start that is a cache line's: a load that straddles two lines is far slower.
        let reach = (width - per_line) / 2;
        let offset = table.phase() + lines / 2 * per_line;
        Some(Self {
            width,
            per_line,
            rounding: offset - reach,
            offset,
            starts: table.len().saturating_sub(width - 1),
            often_clamped: width > expected_len / 64,
        })
    }

    /// The start of the window round `guess`, unless the table is too short for any. The whole window lies within the
    /// table, whatever the guess.
    #[inline(always)]
    pub fn start(self, guess: usize) -> Option<usize> {
        let start = (guess.wrapping_add(self.rounding) & !(self.per_line - 1)).wrapping_sub(self.offset);
        if !self.often_clamped {
            if start < self.starts {
                return Some(start);
            }
            unlikely();
        }
        Some((start.cast_signed().max(0) as usize).min(self.starts.checked_sub(1)?))
    }

    /// Whether the window from `start` holds keys on both sides of `position`.
    #[inline(always)]
    pub fn proves(self, start: usize, position: usize) -> bool {
        (position - start).wrapping_sub(1) < self.width - 1
    }
}

/// The keys below `query` in the last lines of a window.
///
/// # Safety
/// `lines` is 1 to 4, and that many lines from `at` on lie within the table.
#[inline(always)]
pub unsafe fn count<I: Isa, T: Table>(isa: I, table: T, lines: u8, at: usize, query: T::Key) -> usize {
    // SAFETY: each arm reads the lines that the caller vouches for.
    unsafe {
        match lines {
            1 => table.count::<I, 1>(isa, at, query),
            2 => table.count::<I, 2>(isa, at, query),
            3 => table.count::<I, 3>(isa, at, query),
            _ => table.count::<I, 4>(isa, at, query),
        }
    }
}

/// Whether a table of this length stays in the second-level cache. Prefetching from such a one made batches 8% to 20%
/// slower on a Zen 4.
#[inline(always)]
pub fn stays_cached<T: Table>(len: usize) -> bool {
    len <= (512 << 10) / size_of::<T::Key>()
}
