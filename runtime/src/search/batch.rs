//! Many lookups at once. They advance level by level, so that their waits overlap.

use super::bounded::{Queue, halving};
use super::window::{Frame, count};
use crate::Index;
use crate::isa::{Isa, LATER, Lane as _, Native, Task};
use crate::key::Repr;
use crate::model::{Model, Source};
use crate::table::Table;
use crate::v1::{Search, Window};
use core::hint::select_unpredictable;

/// The queries whose misses are collected at once, and that wait in a [`Queue`].
pub const LANES: usize = 64;
/// The queries that take a step together in cache: about as many as there are registers for.
const GROUP: usize = 8;
/// Out of cache, the queries between a prefetch and its use. Models take this many through each of their stages.
pub const LAG: usize = 16;
/// The queries in flight: more than a [`LAG`] for each of the most steps that a window has.
const RING: usize = 32 * LAG;

/// The lower bounds of as many queries as `out` has slots.
pub struct Batch<'a, S, T: Table> {
    pub index: &'a Index<S, T>,
    pub queries: &'a [T::Key],
    pub out: &'a mut [usize],
}

impl<S: Source, T: Table> Task for Batch<'_, S, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { index, queries, out } = self;
        let (spec, table) = (index.source.spec(), &index.table.view());
        if let Search::Direct = spec.batch {
            for (queries, out) in queries.chunks(LANES).zip(out.chunks_mut(LANES)) {
                spec.model.guess_batch(isa, queries, out);
                out.iter_mut().for_each(|position| *position = table.len().min(*position));
            }
            return;
        }
        if let Search::Halving = spec.batch {
            for (position, &query) in out.iter_mut().zip(queries) {
                *position = halving(isa, table, spec.model.bound(isa, query.ordinal()), query, false);
            }
            return;
        }
        let mut queue = Queue::new();
        if let Search::Window(window) = spec.batch
            && let Some(frame) = Frame::new(table, window)
        {
            let pass = Pass { isa, index, table: *table, window, frame, queries };
            if window.prefetch { pass.pipelined(out, &mut queue) } else { pass.cached(out, &mut queue) }
        } else {
            for (slot, &query) in queries.iter().enumerate() {
                queue.push(isa, table, (spec.model.bound(isa, query.ordinal()), query, slot), out);
            }
        }
        queue.flush(isa, table, out);
    }
}

/// The window search of a batch. All its steps are two-way: with the waits overlapped, those read the fewest lines.
struct Pass<'a, I, S, T: Table, V> {
    isa: I,
    index: &'a Index<S, T>,
    table: V,
    window: Window,
    frame: Frame,
    queries: &'a [T::Key],
}

impl<I: Isa, S: Source, T: Table, V: Table<Key = T::Key> + Copy> Pass<'_, I, S, T, V> {
    /// Keeps the lower or the upper of two halves of `len` keys from `at` on.
    ///
    /// # Safety
    /// Both halves lie within the table.
    #[inline(always)]
    unsafe fn halve(&self, at: &mut usize, len: usize, query: T::Key) {
        // SAFETY: the probe is the first key of the upper half.
        let below = unsafe { self.table.key(*at + len) }.below(query);
        *at = select_unpredictable(below, *at + len, *at);
    }

    /// Counts the last lines, and shifts into `missed` whether the window from `start` failed to prove the result.
    ///
    /// # Safety
    /// `at` is what all the window's halvings left of `start`, which [`Frame::start`] gave.
    #[inline(always)]
    unsafe fn finish(&self, (start, at): (usize, usize), query: T::Key, missed: &mut u64) -> usize {
        // SAFETY: the halvings leave exactly these lines of a window that lies within the table.
        let position = at + unsafe { count(self.isa, &self.table, self.window.lines, at, query) };
        *missed = 2 * *missed + u64::from(!self.frame.proves(start, position));
        position
    }

    /// For a table in cache: a few searches at a time, side by side in registers.
    #[inline(always)]
    fn cached(&self, out: &mut [usize], queue: &mut Queue<T::Key>) {
        let model = &self.index.source.spec().model;
        let (groups, rest) = self.queries.as_chunks::<GROUP>();
        for (first, groups) in (0..).step_by(LANES).zip(groups.chunks(LANES / GROUP)) {
            let (queries, mut missed) = (groups.as_flattened(), 0);
            let positions = &mut out[first..first + queries.len()];
            model.guess_batch(self.isa, queries, positions);
            for (group, positions) in groups.iter().zip(positions.as_chunks_mut::<GROUP>().0) {
                let (starts, mut len) = (positions.map(|guess| self.frame.start(guess)), self.frame.width);
                let mut at = starts;
                for _ in 0..self.window.halvings() {
                    len /= 2;
                    for lane in 0..GROUP {
                        // SAFETY: the two halves are what is left of this lane's window.
                        unsafe { self.halve(&mut at[lane], len, group[lane]) };
                    }
                }
                for lane in 0..GROUP {
                    // SAFETY: this lane has taken all its halvings.
                    positions[lane] = unsafe { self.finish((starts[lane], at[lane]), group[lane], &mut missed) };
                }
            }
            if missed != 0 {
                enqueue(self.index, queue, (missed, first + queries.len()), self.queries, out);
            }
        }
        if !rest.is_empty() {
            enqueue(self.index, queue, ((1 << rest.len()) - 1, self.queries.len()), self.queries, out);
        }
    }

    /// For a table out of cache. Each turn starts one query, and moves one on at each later step, which prefetches for
    /// the step after. Spread out so, the arithmetic hides behind the waits for memory.
    #[inline(always)]
    fn pipelined(&self, out: &mut [usize], queue: &mut Queue<T::Key>) {
        let Self { isa, index, window, frame, queries, .. } = *self;
        let (steps, len) = (window.halvings() as usize, queries.len());
        let (out, mut starts, mut missed) = (&mut out[..len], [0; RING], 0);
        for turn in 0..len + (steps + 1) * LAG {
            if turn < len {
                if turn % LAG == 0 {
                    let block = turn..len.min(turn + LAG);
                    index.source.spec().model.guess_batch(isa, &queries[block.clone()], &mut out[block]);
                }
                out[turn] = frame.start(out[turn]);
                starts[turn % RING] = out[turn];
                self.prefetch(out[turn], 0);
            }
            for step in 1..steps + 1 {
                let i = turn.wrapping_sub(step * LAG);
                if i < len {
                    // SAFETY: this query was started `step` lags ago, and has taken one halving at each lag since.
                    unsafe { self.halve(&mut out[i], frame.width >> step, queries[i]) };
                    self.prefetch(out[i], step);
                }
            }
            let i = turn.wrapping_sub((steps + 1) * LAG);
            if i < len {
                // SAFETY: this query has taken all its halvings, and the queue writes only to finished ones.
                out[i] = unsafe { self.finish((starts[i % RING], out[i]), queries[i], &mut missed) };
                if (i % LANES == LANES - 1 || i == len - 1) && missed != 0 {
                    enqueue(index, queue, (core::mem::take(&mut missed), i + 1), queries, out);
                }
            }
        }
    }

    /// Starts loading what a search at `at` reads after `steps` halvings.
    #[inline(always)]
    fn prefetch(&self, at: usize, steps: usize) {
        if steps < self.window.halvings() as usize {
            return self.table.prefetch::<LATER>(at + (self.frame.width >> (steps + 1)));
        }
        for line in 0..usize::from(self.window.lines) {
            self.table.prefetch::<LATER>(at + line * T::Key::PER_LINE);
        }
    }
}

/// Queues the queries whose window missed. The lowest bit of `missed` is the query before `end`.
#[inline(never)]
fn enqueue<S: Source, T: Table>(
    index: &Index<S, T>,
    queue: &mut Queue<T::Key>,
    (mut missed, end): (u64, usize),
    queries: &[T::Key],
    out: &mut [usize],
) {
    let (isa, model) = (Native(index.instruction_set), &index.source.spec().model);
    while missed != 0 {
        let slot = end - 1 - missed.trailing_zeros() as usize;
        queue.push(isa, &index.table, (model.bound(isa, queries[slot].ordinal()), queries[slot], slot), out);
        missed &= missed - 1;
    }
}
