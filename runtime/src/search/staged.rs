//! A batch's window search in stages. All its steps are two-way: the waits overlap, and two-way steps read least.
//!
//! Each stage is a plain loop over all its queries, since a table may be out of cache. Taking a few queries through the
//! whole window in registers, or guessing eight at once with a gather, is faster only in a table that fits L2. A rolling
//! pipeline has 0.84 to 0.91 of the stages' throughput.

use super::frame::{Frame, stays_cached};
use super::guesses::guess_all;
use super::queue::Queue;
use super::starter::{Ahead, Starter};
use super::{Source, Span, Spec};
use crate::isa::{Isa, Task, unlikely};
use crate::keys::{KeyView, Repr};
use crate::models::{Predict, STAGE, by_fours};

/// In a table that stays in the cache, a stage takes this many halvings, which saves storing and loading each query's place between them.
const GROUP: u8 = 3;

/// The steps that take one query through a [`Span`]. Each starts loading what the next reads.
#[derive(Clone, Copy)]
pub struct Steps<I, T> {
    isa: I,
    table: T,
    span: Span,
    frame: Frame,
    counted: u8,
    is_cached: bool,
    /// Whether the window is all the whole lines of the table, so that there is nothing to guess.
    is_whole: bool,
    is_exact: bool,
}

impl<I: Isa, T: KeyView> Steps<I, T> {
    /// `None` if the span is invalid, or longer than the table.
    #[inline(always)]
    pub fn new(isa: I, table: T, spec: Spec<impl Predict>, span: Span) -> Option<Self> {
        let (counted, len) = (span.counted()?, spec.table.len);
        let frame = Frame::new::<T::Key>(table.len(), len, span.lines as usize).filter(|frame| frame.starts > 0)?;
        let is_cached = stays_cached::<T::Key>(len);
        let is_whole = span.lines as usize == len / T::Key::PER_LINE;
        let is_exact = !is_whole && frame.is_exact::<T::Key>(spec.model);
        Some(Self { isa, table, span, frame, counted, is_cached, is_whole, is_exact })
    }

    /// How far a window's probe lies from its start, after `halvings`.
    #[inline(always)]
    fn half(self, halvings: u8) -> usize {
        self.span.after(halvings) / 2 * T::Key::PER_LINE
    }

    /// What is read after `halvings`.
    #[inline(always)]
    fn ahead(self, halvings: u8) -> Ahead {
        let (skipped, lines) = if halvings < self.span.halvings { (self.half(halvings), 1) } else { (0, self.counted) };
        Ahead::new(self.table, skipped, if self.is_cached { 0 } else { lines })
    }

    #[inline(always)]
    fn starter(self) -> Starter {
        Starter { frame: self.frame, phase: self.table.phase(), ahead: self.ahead(0) }
    }

    /// The start of the window round `guess`.
    #[inline(always)]
    fn start(self, guess: usize) -> usize {
        self.starter().start(guess)
    }

    /// Takes each query through the next `COUNT` halvings, and then starts loading what is `ahead`.
    ///
    /// # Safety
    /// Each query's entry of `ats` is what [`Steps::start`] gave, after the halvings `0..done` in order. The span has
    /// `COUNT` halvings left.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn halve_all<const COUNT: u8>(
        self,
        ats: &mut [usize; STAGE],
        done: u8,
        queries: Fours<T::Key>,
        ahead: Ahead,
    ) {
        queries.each::<I>(
            #[inline(always)]
            |i, query| {
                let mut at = ats[i];
                for step in 0..COUNT {
                    // SAFETY: the probe is the first key of the upper half of what is left of a window within the table.
                    at = unsafe { self.table.advance_in_batch(at, self.half(done + step), query) };
                }
                ats[i] = at;
                ahead.load(at);
            },
        );
    }
}

/// The queries of a stage, in whole fours.
#[derive(Clone, Copy)]
struct Fours<'a, K>(&'a [[K; 4]]);

impl<K: Copy> Fours<'_, K> {
    #[inline(always)]
    fn each<I: Isa>(self, mut each: impl FnMut(usize, K)) {
        let queries = self.0.as_flattened();
        // SAFETY: their number is a multiple of four already, so `by_fours` stays below it.
        by_fours::<I>(
            queries.len(),
            #[inline(always)]
            |i| each(i, unsafe { *queries.get_unchecked(i) }),
        );
    }
}

/// Counts the last lines of a stage. It lists in `missed` the queries that the windows from `starts` miss, and counts them.
///
/// One is made only once each of its `ats` has taken all the halvings.
struct Counts<'a, T: KeyView> {
    table: T,
    /// `None` if no window can miss.
    frame: Option<Frame>,
    counted: u8,
    starts: &'a [usize; STAGE],
    ats: &'a [usize; STAGE],
    queries: Fours<'a, T::Key>,
    positions: &'a mut [usize],
    missed: &'a mut [u8; STAGE],
}

impl<T: KeyView> Counts<'_, T> {
    #[inline(always)]
    fn of<I: Isa, const LINES: usize>(self, isa: I) -> usize {
        let Self { table, frame, starts, ats, queries, positions, missed, .. } = self;
        let (positions, mut misses) = (&mut positions[..4 * queries.0.len()], 0);
        queries.each::<I>(
            #[inline(always)]
            |i, query| {
                // SAFETY: the halvings leave `LINES` lines from each of `ats`, and there is a position for each query.
                let position = unsafe {
                    let position = ats[i] + table.count::<I, LINES>(isa, ats[i], query);
                    *positions.get_unchecked_mut(i) = position;
                    position
                };
                if frame.is_some_and(|frame| !frame.proves(starts[i], position)) {
                    missed[misses % STAGE] = i as u8;
                    misses += 1;
                    unlikely();
                }
            },
        );
        misses
    }
}

impl<T: KeyView> Task for Counts<'_, T> {
    type Output = usize;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<I: Isa>(self, isa: I) -> usize {
        match self.counted {
            1 => self.of::<I, 1>(isa),
            2 => self.of::<I, 2>(isa),
            3 => self.of::<I, 3>(isa),
            _ => self.of::<I, 4>(isa),
        }
    }
}

/// Takes [`STAGE`] queries through the model, then through each halving, then through the count.
///
/// # Safety
/// As for [`in_stages`](super::in_stages).
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn search<I: Isa, S: Source, T: KeyView>(
    source: &S,
    steps: Steps<I, T>,
    all_queries: &[T::Key],
    out: &mut [usize],
    queue: &mut Queue<I, S, T>,
    start_all: impl Fn(Starter, &[T::Key], &mut [usize; STAGE]),
) {
    let (mut starts, mut ats, mut missed) = ([0; STAGE], [0; STAGE], [0u8; STAGE]);
    let mut next = 0;
    while next < all_queries.len() {
        // The last few queries are a stage with some that are answered already.
        let first = next.min(all_queries.len().saturating_sub(4));
        let fours = Fours(all_queries[first..all_queries.len().min(first + STAGE)].as_chunks().0);
        let queries = fours.0.as_flattened();
        if queries.is_empty() {
            return (0..all_queries.len()).for_each(|slot| queue.push(slot, out));
        }
        next = first + queries.len();
        if steps.is_whole {
            starts.fill(steps.start(0));
        } else if T::Key::WIDE {
            guess_all(steps.isa, source, queries, &mut ats);
            starts.iter_mut().zip(&ats[..queries.len()]).for_each(|(start, &guess)| *start = steps.start(guess));
        } else {
            start_all(steps.starter(), queries, &mut starts);
        }
        ats = starts;
        let grouped = if steps.is_cached { steps.span.halvings / GROUP * GROUP } else { 0 };
        // SAFETY: `starts` holds only what `start` gave, or zero, where a window fits too. The halvings come in order.
        unsafe {
            for group in 0..grouped / GROUP {
                steps.halve_all::<GROUP>(&mut ats, group * GROUP, fours, Ahead::NOTHING);
            }
            for done in grouped..steps.span.halvings {
                steps.ahead(done + 1).unswitch(
                    #[inline(always)]
                    |ahead| steps.halve_all::<1>(&mut ats, done, fours, ahead),
                );
            }
        }
        let misses = steps.isa.resolve(Counts {
            table: steps.table,
            frame: (!steps.is_exact).then_some(steps.frame),
            counted: steps.counted,
            starts: &starts,
            ats: &ats,
            queries: fours,
            positions: &mut out[first..],
            missed: &mut missed,
        });
        missed.iter().take(misses).for_each(|&i| queue.push(first + usize::from(i), out));
    }
}
