//! Many lookups at once. They advance level by level, each prefetching its next probe, so their cache misses overlap.

use super::bounded::Queue;
use super::window::{Frame, count};
use crate::Index;
use crate::isa::{Isa, Native, Task};
use crate::key::Repr;
use crate::model::{Model, Source};
use crate::table::Table;
use crate::v1::{Search, Window};
use core::hint::select_unpredictable;

/// The queries in flight.
pub const LANES: usize = 64;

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
        let (spec, table) = (index.source.spec(), &index.table);
        if let Search::Direct = spec.batch {
            for (queries, out) in queries.chunks(LANES).zip(out.chunks_mut(LANES)) {
                spec.model.guess_batch(isa, queries, out);
                out.iter_mut().for_each(|position| *position = table.len().min(*position));
            }
            return;
        }
        let mut queue = Queue::new();
        if let Search::Window(window) = spec.batch
            && let Some(frame) = Frame::new(table, window)
        {
            let mut missed = [0; LANES];
            for (first, queries) in (0..).step_by(LANES).zip(queries.chunks(LANES)) {
                let positions = &mut out[first..first + queries.len()];
                spec.model.guess_batch(isa, queries, positions);
                let misses = windows(isa, table, (window, frame), queries, positions, &mut missed);
                for &lane in &missed[..misses] {
                    enqueue(index, &mut queue, queries[usize::from(lane)], first + usize::from(lane), out);
                }
            }
        } else {
            for (slot, query) in queries.iter().enumerate() {
                queue.push(isa, table, (spec.model.bound(isa, query.ordinal()), query.probe(), slot), out);
            }
        }
        queue.flush(isa, table, out);
    }
}

#[inline(never)]
fn enqueue<S: Source, T: Table>(index: &Index<S, T>, queue: &mut Queue, query: T::Key, slot: usize, out: &mut [usize]) {
    let isa = Native(index.instruction_set);
    queue.push(isa, &index.table, (index.source.spec().model.bound(isa, query.ordinal()), query.probe(), slot), out);
}

/// Turns guesses into positions. Lists the lanes whose window missed in `missed`, and returns their number.
#[inline(always)]
fn windows<I: Isa, T: Table>(
    isa: I,
    table: &T,
    (window, frame): (Window, Frame),
    queries: &[T::Key],
    positions: &mut [usize],
    missed: &mut [u8; LANES],
) -> usize {
    let last = usize::from(window.lines) * T::Key::PER_LINE;
    let prefetch = |at: usize, len: usize| match (window.prefetch, len > last) {
        (false, _) => {}
        (true, true) => table.prefetch(at + len / 2),
        (true, false) => (0..usize::from(window.lines)).for_each(|line| table.prefetch(at + line * T::Key::PER_LINE)),
    };
    let mut starts = [0; LANES];
    let mut len = frame.width;
    for (at, start) in positions.iter_mut().zip(&mut starts) {
        *start = frame.start(*at);
        *at = *start;
        prefetch(*at, len);
    }
    // Two-way steps throughout: with the waits overlapped, what counts is how few lines are read.
    for _ in 0..window.halvings() {
        len /= 2;
        for ((at, query), _) in positions.iter_mut().zip(queries).zip(&starts) {
            // SAFETY: this lane's window lies within the table, `at + len` never grows, and the probe is below it.
            let below = unsafe { table.key(*at + len) }.below(query.probe());
            *at = select_unpredictable(below, *at + len, *at);
            prefetch(*at, len);
        }
    }
    let mut misses = 0;
    for (lane, ((at, query), &start)) in positions.iter_mut().zip(queries).zip(&starts).enumerate() {
        // SAFETY: the halvings left exactly `window.lines` lines of this lane's window.
        *at += unsafe { count(isa, table, window.lines, *at, query.probe()) };
        missed[misses % LANES] = lane as u8;
        misses += usize::from(!frame.proves(start, *at));
    }
    misses
}
