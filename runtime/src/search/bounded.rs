//! Searches of a range that is known to hold the answer.

use super::LANES;
use crate::isa::{Isa, LATER, Lane as _, SOON, count_by};
use crate::key::Repr;
use crate::table::Table;
use core::hint::select_unpredictable;
use core::ops::Range;

/// The lines that end a halving search in one count.
const LAST_LINES: usize = 2;

/// The start and length of the part of `bound` within the table.
#[inline(always)]
fn clip<T: Table>(table: &T, bound: Range<usize>) -> (usize, usize) {
    let end = bound.end.min(table.len());
    let start = bound.start.min(end);
    (start, end - start)
}

/// The textbook search. Out of cache its mispredicted branches act as prefetches.
#[inline(always)]
pub fn branching<T: Table>(table: &T, bound: Range<usize>, query: T::Key) -> usize {
    let (mut low, len) = clip(table, bound);
    let mut high = low + len;
    while low < high {
        let middle = low + (high - low) / 2;
        // SAFETY: `middle < high`, which `clip` keeps within the table.
        if unsafe { table.key(middle) }.below(query) {
            // An effect that cannot be made conditional keeps the compiler from using a conditional move.
            core::hint::black_box(());
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}

/// Branch-free halving, which may prefetch both of the probes that can come next.
#[inline(always)]
pub fn halving<I: Isa, T: Table>(isa: I, table: &T, bound: Range<usize>, query: T::Key, prefetch: bool) -> usize {
    let (mut at, mut len) = clip(table, bound);
    while len > LAST_LINES * T::Key::PER_LINE {
        let half = len / 2;
        len -= half;
        if prefetch {
            table.prefetch::<SOON>(at + len / 2);
            table.prefetch::<SOON>(at + half + len / 2);
        }
        // SAFETY: the probe is below `at + len` as it was before this step, which never grows.
        at = select_unpredictable(unsafe { table.key(at + half) }.below(query), at + half, at);
    }
    finish(isa, table, at, query)
}

/// The lower bound, given that it is at most [`LAST_LINES`] lines past `at`.
#[inline(always)]
fn finish<I: Isa, T: Table>(isa: I, table: &T, at: usize, query: T::Key) -> usize {
    let Some(last_start) = table.len().checked_sub(LAST_LINES * T::Key::PER_LINE) else {
        return count_by(table.len(), |i| table.get(i).is_some_and(|key| key.below(query)));
    };
    let at = at.min(last_start);
    // SAFETY: `at` was just moved back far enough for the lines to fit.
    at + unsafe { table.count::<I, LAST_LINES>(isa, at, query) }
}

#[derive(Clone, Copy, Default)]
struct Lane<K> {
    slot: usize,
    at: usize,
    len: usize,
    query: K,
}

/// Halving searches of ranges of any width, queued up to advance together, so that their cache misses overlap.
pub struct Queue<K> {
    lanes: [Lane<K>; LANES],
    len: usize,
}

impl<K: Repr> Queue<K> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { lanes: [Lane::default(); LANES], len: 0 }
    }

    /// Queues a search whose answer goes to `out[slot]`, by the next [`Queue::flush`] at the latest.
    #[inline(always)]
    pub fn push<I: Isa, T: Table<Key = K>>(
        &mut self,
        isa: I,
        table: &T,
        search: (Range<usize>, K, usize),
        out: &mut [usize],
    ) {
        let (bound, query, slot) = search;
        let (at, len) = clip(table, bound);
        table.prefetch::<LATER>(at + len / 2);
        self.lanes[self.len] = Lane { slot, at: at.min(table.len().saturating_sub(1)), len, query };
        self.len += 1;
        if self.len == LANES {
            self.flush(isa, table, out);
        }
    }

    /// Answers all that is queued.
    #[inline(always)]
    pub fn flush<I: Isa, T: Table<Key = K>>(&mut self, isa: I, table: &T, out: &mut [usize]) {
        let last = LAST_LINES * T::Key::PER_LINE;
        let lanes = &mut self.lanes[..core::mem::take(&mut self.len)];
        // All lanes take as many steps as the longest needs; those that are done stay where they are.
        let mut longest = lanes.iter().map(|lane| lane.len).max().unwrap_or(0);
        while longest > last {
            longest -= longest / 2;
            for lane in &mut *lanes {
                let half = lane.len / 2;
                // SAFETY: some lane is not empty, so neither is the table. `push` put each lane's start on a key and its
                // end within the table, and that end never grows.
                let below = unsafe { table.key(lane.at + half) }.below(lane.query);
                lane.at = select_unpredictable(below, lane.at + half, lane.at);
                lane.len -= half;
                table.prefetch::<LATER>(lane.at + lane.len / 2);
            }
        }
        for lane in &*lanes {
            table.prefetch::<LATER>(lane.at);
            table.prefetch::<LATER>(lane.at + last - 1);
        }
        for lane in lanes {
            out[lane.slot] = finish(isa, table, lane.at, lane.query);
        }
    }
}
