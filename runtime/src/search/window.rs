//! The straight-line search: a window of fixed width round the guess, then a check that the answer was inside it.

use crate::isa::{Isa, Lane as _, unlikely};
use crate::key::Repr;
use crate::table::Table;
use crate::v1::Window;
use core::hint::select_unpredictable;

/// A [`Window`] laid on a table that is long enough for it.
#[derive(Clone, Copy)]
pub struct Frame {
    /// The window's keys.
    pub width: usize,
    per_line: usize,
    ahead: usize,
    back: usize,
    last_start: usize,
}

impl Frame {
    #[inline(always)]
    pub fn new<T: Table>(table: &T, window: Window) -> Option<Self> {
        let per_line = T::Key::PER_LINE;
        let width = window.span()?.checked_mul(per_line)?;
        let last_start = table.len().checked_sub(width)?;
        // Round to the nearest start that is a cache line's: a load that straddles two lines is far slower.
        let reach = (width - per_line) / 2;
        let whole = reach.next_multiple_of(per_line);
        Some(Self { width, per_line, ahead: table.phase() + whole - reach, back: table.phase() + whole, last_start })
    }

    /// The start of the window round `guess`. The whole window lies within the table, whatever the guess.
    #[inline(always)]
    pub fn start(self, guess: usize) -> usize {
        let start = (guess.wrapping_add(self.ahead) & !(self.per_line - 1)).wrapping_sub(self.back);
        if start > self.last_start {
            unlikely();
            return if start.cast_signed() < 0 { 0 } else { self.last_start };
        }
        start
    }

    /// Whether the window holds keys on both sides of `position`, which proves it right for the whole table.
    #[inline(always)]
    pub fn proves(self, start: usize, position: usize) -> bool {
        (position - start).wrapping_sub(1) < self.width - 1
    }
}

/// The lower bound, if it lies inside the window round `guess`.
#[inline(always)]
pub fn search<I: Isa, T: Table>(isa: I, table: &T, window: Window, guess: usize, query: T::Key) -> Option<usize> {
    let frame = Frame::new(table, window)?;
    let start = frame.start(guess);
    let (mut at, mut len) = (start, frame.width);
    // SAFETY: `at + len` never grows, so it stays within the table. Every probe is below it, and the steps leave
    // `len` at exactly the lines counted.
    let position = unsafe {
        for _ in 0..window.twos {
            len /= 2;
            at = select_unpredictable(table.key(at + len).below(query), at + len, at);
        }
        for _ in 0..window.fours {
            len /= 4;
            let below = |quarter: usize| usize::from(table.key(at + quarter * len).below(query));
            at += (below(1) + below(2) + below(3)) * len;
        }
        at + count(isa, table, window.lines, at, query)
    };
    frame.proves(start, position).then_some(position)
}

/// # Safety
/// `lines` is 1 to 4, and that many lines from `at` on lie within the table.
#[inline(always)]
pub unsafe fn count<I: Isa, T: Table>(isa: I, table: &T, lines: u8, at: usize, query: T::Key) -> usize {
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
