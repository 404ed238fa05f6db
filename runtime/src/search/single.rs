//! One lookup.

use super::bounded::{branching, halving};
use super::frame::{Frame, count, stays_cached};
use crate::isa::{Isa, Lane, SOON, Task};
use crate::key::Repr;
use crate::table::Table;
use crate::v2::{Search, Source, Window};

/// The lower bound of `query`.
pub struct Single<'a, S, T: Table> {
    pub source: &'a S,
    pub table: T,
    pub query: T::Key,
}

impl<S: Source, T: Table> Task for Single<'_, S, T> {
    type Output = usize;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> usize {
        let Self { source, table, query } = self;
        match source.spec().single {
            _ if !S::MOSTLY_PLAIN => self.any(isa),
            Search::Window(window) if window.is_plain() => {
                let (spec, window) = (source.spec(), Window { fours: 0, eights: 0, ..window });
                let found = in_window(isa, table, spec.table.len, window, spec.guess(isa, query), query);
                found.unwrap_or_else(|| missed(isa, source, table, query))
            }
            _ => any_by_call(isa, source, table, query),
        }
    }
}

#[inline(never)]
fn any_by_call<I: Isa, S: Source, T: Table>(isa: I, source: &S, table: T, query: T::Key) -> usize {
    Single { source, table, query }.any(isa)
}

impl<S: Source, T: Table> Single<'_, S, T> {
    /// Whichever search the spec has.
    #[inline(always)]
    fn any<I: Isa>(self, isa: I) -> usize {
        let Self { source, table, query } = self;
        let spec = source.spec();
        let prefetch = match spec.single {
            Search::Window(window) => {
                let found = in_window(isa, table, spec.table.len, window, spec.guess(isa, query), query);
                return found.unwrap_or_else(|| missed(isa, source, table, query));
            }
            Search::Direct if !T::Key::WIDE => return spec.guess(isa, query).min(table.len()),
            Search::Branching => return branching(table, spec.bound(isa, query), query),
            Search::Uniform => true,
            Search::Halving | Search::Direct => false,
        };
        halving(isa, table, spec.bound(isa, query), query, prefetch)
    }
}

/// The lower bound, if it lies inside the window round `guess`.
#[inline(always)]
fn in_window<I: Isa, T: Table>(
    isa: I,
    table: T,
    len: usize,
    window: Window,
    guess: usize,
    query: T::Key,
) -> Option<usize> {
    let (lines, prefetched) = (window.lines()?, usize::from(window.prefetched));
    let (frame, is_cached) = (Frame::new(table, len, lines)?, stays_cached::<T>(len));
    let start = frame.start(guess)?;
    let (mut at, mut len) = (start, frame.width);
    // SAFETY: `at + len` never grows, so it stays within the table. Every probe is below it, and the steps leave
    // `len` at exactly the lines counted.
    let position = unsafe {
        // Where the window is no constant, this one test spares the narrowest the four below.
        if window.halvings() > 0 {
            let first = start + lines.saturating_sub(prefetched) / 2 * T::Key::PER_LINE;
            for line in 0..prefetched {
                table.prefetch::<SOON>(first + line * T::Key::PER_LINE);
            }
            for _ in 0..window.twos {
                len /= 2;
                at = table.advance(at, len, query);
            }
            for _ in 0..window.fours {
                len /= 4;
                at += parts_below::<T, 4>(table, at, len, query) * len;
            }
            for _ in 0..window.eights {
                len /= 8;
                at += parts_below::<T, 8>(table, at, len, query) * len;
            }
        }
        if usize::from(window.counted) > I::BLOCKS_AT_ONCE && prefetched == 0 && !is_cached {
            (0..window.counted.into()).for_each(|line| table.prefetch::<SOON>(at + line * T::Key::PER_LINE));
        }
        at + count(isa, table, window.counted, at, query)
    };
    frame.proves(start, position).then_some(position)
}

/// Of `PARTS` parts of `len` keys from `at` on, the last that starts below `query`, or else the first.
///
/// # Safety
/// The parts lie within the table, and are not empty.
#[inline(always)]
unsafe fn parts_below<T: Table, const PARTS: usize>(table: T, at: usize, len: usize, query: T::Key) -> usize {
    let mut below = 0;
    for part in 1..PARTS {
        // SAFETY: the probe is the first key of one of the parts.
        below += usize::from(unsafe { table.key(at + part * len) }.below(query));
    }
    below
}

/// The answer lies outside the window: search all that the model cannot rule out.
#[cold]
#[inline(never)]
fn missed<I: Isa, S: Source, T: Table>(isa: I, source: &S, table: T, query: T::Key) -> usize {
    halving(isa, table, source.spec().bound(isa, query), query, true)
}
