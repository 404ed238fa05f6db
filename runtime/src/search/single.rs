//! One lookup.

use super::bounded::{branching, halving};
use super::frame::{Frame, count};
use super::packed::Descent;
use super::preload::{Preload, load_lines, load_middle};
use super::{Search, Source, Spec, Window};
use crate::isa::{Isa, Lane, Task};
use crate::keys::{KeyView, Repr};
use crate::models::Predict;

/// The lower bound of `query`.
#[allow(missing_docs)]
pub struct Single<'a, S, T: KeyView> {
    pub source: &'a S,
    pub table: T,
    pub query: T::Key,
}

impl<S: Source, T: KeyView> Task for Single<'_, S, T> {
    type Output = usize;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<I: Isa>(self, isa: I) -> usize {
        let Self { source, table, query } = self;
        let spec = source.spec();
        if let Some(packing) = table.packing() {
            return Descent::<_, false> { packing, guess: spec.guess(isa, query), query }.run(isa);
        }
        let prefetch = match spec.single {
            Search::Window(window) => {
                let found = round_guess(isa, table, spec, window, query);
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

/// The lower bound, if it lies inside the window round the guess.
#[cfg_attr(not(debug_assertions), inline(always))]
fn round_guess<I: Isa, T: KeyView>(
    isa: I,
    table: T,
    spec: Spec<impl Predict>,
    window: Window,
    query: T::Key,
) -> Option<usize> {
    let frame = Frame::new::<T::Key>(table.len(), spec.table.len, window.lines()?)?;
    let start = frame.start(table.phase(), spec.guess(isa, query))?;
    // A window with no steps is counted at once, so prefetching it would gain nothing.
    if window.halvings() > 0 {
        load_middle(table, window, start, window.prefetched.into());
    }
    let preload = Preload::of::<T::Key>(window, spec.table.len);
    // SAFETY: the frame was just made for this table and this window.
    let position = unsafe { in_window(isa, table, frame, window, preload, start, query) };
    (frame.is_exact::<T::Key>(spec.model) || frame.proves(start, position)).then_some(position)
}

/// The lower bound among the keys of the window from `start`.
///
/// # Safety
/// `start` is from `frame`, which was made for the table's length and for the [`Window::lines`] that `window` has.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn in_window<I: Isa, T: KeyView>(
    isa: I,
    table: T,
    frame: Frame,
    window: Window,
    preload: Preload,
    start: usize,
    query: T::Key,
) -> usize {
    let (mut at, mut len) = (start, frame.width);
    let before_step = |at, len| {
        if len == Preload::last_step(window) * T::Key::PER_LINE && preload == Preload::LastStep {
            load_lines(table, at, Preload::last_step(window));
        }
    };
    // SAFETY: `at + len` never grows, so it stays within the table. Every probe is below it, and the steps leave
    // `len` at exactly the lines counted.
    unsafe {
        for _ in 0..window.twos {
            before_step(at, len);
            len /= 2;
            at = table.advance(at, len, query);
        }
        for _ in 0..window.fours {
            before_step(at, len);
            len /= 4;
            at += parts_below::<T, 4>(table, at, len, query) * len;
        }
        for _ in 0..window.eights {
            before_step(at, len);
            len /= 8;
            at += parts_below::<T, 8>(table, at, len, query) * len;
        }
        if usize::from(window.counted) > I::BLOCKS_AT_ONCE && preload == Preload::Counted {
            load_lines(table, at, window.counted.into());
        }
        at + count(isa, table, window.counted, at, query)
    }
}

/// Of `PARTS` parts of `len` keys from `at` on, the last that starts below `query`, or else the first.
///
/// # Safety
/// The parts lie within the table, and are not empty.
#[inline(always)]
unsafe fn parts_below<T: KeyView, const PARTS: usize>(table: T, at: usize, len: usize, query: T::Key) -> usize {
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
pub fn missed<I: Isa, S: Source, T: KeyView>(isa: I, source: &S, table: T, query: T::Key) -> usize {
    halving(isa, table, source.spec().bound(isa, query), query, true)
}
