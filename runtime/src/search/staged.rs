//! A batch's window search in stages. All its steps are two-way: with the waits overlapped, those read the fewest lines.

use super::frame::{Frame, count, stays_cached};
use super::guesses::guess_all;
use super::queue::Queue;
use crate::isa::{Isa, LATER, unlikely};
use crate::key::Repr;
use crate::model::{Predict, STAGE};
use crate::table::Table;
use crate::v2::{Source, Span};

/// In a table that stays in the cache, a stage takes this many halvings, which saves storing and loading each query's place between them.
const GROUP: u8 = 3;

/// The steps that take one query through a [`Span`]. Each starts loading what the next reads.
#[derive(Clone, Copy)]
pub struct Steps<I, T> {
    pub isa: I,
    pub table: T,
    pub span: Span,
    frame: Frame,
    counted: u8,
    is_cached: bool,
}

impl<I: Isa, T: Table> Steps<I, T> {
    /// `None` if the span is invalid, or longer than the table.
    #[inline(always)]
    pub fn new(isa: I, table: T, expected_len: usize, span: Span) -> Option<Self> {
        let (counted, is_cached) = (span.counted()?, stays_cached::<T>(expected_len));
        Some(Self {
            isa,
            table,
            span,
            frame: Frame::new(table, expected_len, span.lines as usize).filter(|frame| frame.start(0).is_some())?,
            counted,
            is_cached,
        })
    }

    /// How far a window's probe lies from its start, after `halvings`.
    #[inline(always)]
    fn half(self, halvings: u8) -> usize {
        self.span.after(halvings) / 2 * T::Key::PER_LINE
    }

    #[inline(always)]
    fn prefetch(self, at: usize, halvings: u8) {
        if self.is_cached {
            return;
        } else if halvings < self.span.halvings {
            return self.table.prefetch::<LATER>(at + self.half(halvings));
        }
        self.table.prefetch::<LATER>(at);
        for line in 1..4 {
            if line < self.counted {
                self.table.prefetch::<LATER>(at + usize::from(line) * T::Key::PER_LINE);
            }
        }
    }

    /// The start of the window round `guess`.
    #[inline(always)]
    pub fn start(self, guess: usize) -> usize {
        let start = self.frame.start(guess).unwrap_or(0);
        self.prefetch(start, 0);
        start
    }

    /// The start of the half that holds the answer.
    ///
    /// # Safety
    /// `at` is what [`Steps::start`] gave, after the halvings `0..done` in order.
    #[inline(always)]
    pub unsafe fn halve(self, at: usize, done: u8, query: T::Key) -> usize {
        // SAFETY: the probe is the first key of the upper half of what is left of a window within the table.
        let at = unsafe { self.table.advance_in_batch(at, self.half(done), query) };
        self.prefetch(at, done + 1);
        at
    }

    /// Takes each query through the next `COUNT` halvings.
    ///
    /// # Safety
    /// As for [`Steps::halve`], for each of `ats`. The span has that many halvings left.
    #[inline(always)]
    unsafe fn halve_all<const COUNT: u8>(self, ats: &mut [usize], done: u8, queries: &[T::Key]) {
        for (at, &query) in ats.iter_mut().zip(queries) {
            for step in 0..COUNT {
                // SAFETY: the caller vouches for the first, and the others follow it in order.
                *at = unsafe { self.halve(*at, done + step, query) };
            }
        }
    }

    /// Counts the last lines. The result is the lower bound if [`Steps::missed`] says no.
    ///
    /// # Safety
    /// `at` is what [`Steps::start`] gave, after all the halvings in order.
    #[inline(always)]
    pub unsafe fn finish(self, at: usize, query: T::Key) -> usize {
        // SAFETY: the halvings leave exactly these lines of a window within the table.
        at + unsafe { count(self.isa, self.table, self.counted, at, query) }
    }

    /// Whether the answer may lie outside the window from `start`.
    #[inline(always)]
    pub fn missed(self, start: usize, position: usize) -> bool {
        !self.frame.proves(start, position)
    }
}

/// Takes [`STAGE`] queries through the model, then through each halving, then through the count.
#[inline(always)]
pub fn search<I: Isa, S: Source, T: Table>(
    source: &S,
    steps: Steps<I, T>,
    all_queries: &[T::Key],
    out: &mut [usize],
    queue: &mut Queue<I, S, T>,
) {
    let (mut starts, mut ats, mut missed) = ([0; STAGE], [0; STAGE], [0u8; STAGE]);
    for (first, queries) in (0..).step_by(STAGE).zip(all_queries.chunks(STAGE)) {
        if steps.span.lines as usize == source.spec().table.len / T::Key::PER_LINE {
            // The window is the whole table, so there is nothing to guess.
            starts.fill(steps.start(0));
        } else if T::Key::WIDE {
            guess_all(steps.isa, source, queries, &mut ats);
            starts.iter_mut().zip(&ats[..queries.len()]).for_each(|(start, &guess)| *start = steps.start(guess));
        } else {
            // In one loop, the model's arithmetic goes on while the prefetches wait for their pages.
            source.spec().model.guess_batch(
                steps.isa,
                queries,
                #[inline(always)]
                |i, guess| starts[i % STAGE] = steps.start(guess),
            );
        }
        let ats = &mut ats[..queries.len()];
        ats.copy_from_slice(&starts[..queries.len()]);
        let grouped = if steps.is_cached { steps.span.halvings / GROUP * GROUP } else { 0 };
        // SAFETY: `starts` holds only what `start` gave, or zero, where a window fits too. The halvings come in order.
        unsafe {
            for group in 0..grouped / GROUP {
                steps.halve_all::<GROUP>(ats, group * GROUP, queries);
            }
            for done in grouped..steps.span.halvings {
                steps.halve_all::<1>(ats, done, queries);
            }
        }
        let (positions, mut misses) = (&mut out[first..][..queries.len()], 0);
        for (i, (&at, &query)) in ats.iter().zip(queries).enumerate() {
            // SAFETY: every query has taken all its halvings.
            let position = unsafe { steps.finish(at, query) };
            positions[i] = position;
            if steps.missed(starts[i % STAGE], position) {
                missed[misses % STAGE] = i as u8;
                misses += 1;
                unlikely();
            }
        }
        missed.iter().take(misses).for_each(|&i| queue.push(first + usize::from(i), out));
    }
}
