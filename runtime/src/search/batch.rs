//! Many lookups at once: the choice among the ways.

use super::guesses::guess_all;
use super::queue::Queue;
use super::single::Single;
use super::staged::Steps;
use super::starter::Starter;
use super::{BatchSearch, Source, staged};
use crate::isa::{Isa, Task};
use crate::keys::{KeyView, Repr};
use crate::models::STAGE;

/// A shorter batch is a loop: the stages first clear 4 KiB of scratch space, and have too few reads to overlap.
const FEW: usize = 24;
/// In a table of more bytes than `LARGE`, each read that overlaps saves far more, so a shorter batch repays the stages.
const FEW_IN_LARGE: usize = 6;
const LARGE: usize = 4 << 20;

/// Whether a batch of this many queries, in a table of `len` keys, is a loop of single lookups.
#[inline(always)]
pub fn is_loop<K>(search: BatchSearch, queries: usize, len: usize) -> bool {
    search == BatchSearch::Loop || queries < if len > LARGE / size_of::<K>() { FEW_IN_LARGE } else { FEW }
}

/// The lower bounds of as many queries as `out` has slots.
pub struct Batch<'a, S, T: KeyView> {
    pub source: &'a S,
    pub table: T,
    pub queries: &'a [T::Key],
    pub out: &'a mut [usize],
}

impl<S: Source, T: KeyView> Task for Batch<'_, S, T> {
    type Output = ();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<I: Isa>(self, isa: I) {
        let Self { source, table, queries, out } = self;
        if !is_loop::<T::Key>(source.spec().batch, queries.len(), table.len()) {
            // SAFETY: `start_guesses` writes only what the starter gives.
            return unsafe {
                in_stages(
                    isa,
                    source,
                    table,
                    queries,
                    out,
                    #[inline(always)]
                    |starter, queries, starts| starter.start_guesses(isa, source.spec().model, queries, starts),
                )
            };
        }
        for (position, &query) in out.iter_mut().zip(queries) {
            *position = Single { source, table, query }.run(isa);
        }
    }
}

/// A batch that is no loop: many queries take each step together. `start_all` is [`Starter::start_guesses`] for the
/// model, and should be `#[inline(always)]`.
///
/// # Safety
/// `start_all` writes nothing but what its starter gives.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn in_stages<I: Isa, S: Source, T: KeyView>(
    isa: I,
    source: &S,
    table: T,
    queries: &[T::Key],
    out: &mut [usize],
    start_all: impl Fn(Starter, &[T::Key], &mut [usize; STAGE]),
) {
    let steps = match source.spec().batch {
        BatchSearch::Direct if !T::Key::WIDE => {
            let mut guesses = [0; STAGE];
            for (queries, out) in queries.chunks(STAGE).zip(out.chunks_mut(STAGE)) {
                guess_all(isa, source, queries, &mut guesses);
                out.iter_mut().zip(&guesses).for_each(|(position, &guess)| *position = guess.min(table.len()));
            }
            return;
        }
        BatchSearch::Staged(span) | BatchSearch::Pipelined(span) => Steps::new(isa, table, source.spec(), span),
        BatchSearch::Bounded | BatchSearch::Direct | BatchSearch::Loop => None,
    };
    let mut queue = Queue::new(isa, source, table, queries);
    match steps {
        // SAFETY: `staged::search` has this function's contract.
        Some(steps) => unsafe { staged::search(source, steps, queries, out, &mut queue, start_all) },
        None => (0..queries.len()).for_each(|slot| queue.push(slot, out)),
    }
    queue.flush(out);
}
