//! Many lookups at once: the choice among the ways.

use super::guesses::guess_all;
use super::queue::Queue;
use super::single::Single;
use super::staged::Steps;
use super::{pipelined, staged};
use crate::isa::{Isa, Task};
use crate::key::Repr;
use crate::model::STAGE;
use crate::table::Table;
use crate::v2::{BatchSearch, Source};

/// A shorter batch is a loop: the stages first clear 4 KiB of scratch space, and have too few reads to overlap.
const FEW: usize = 24;

/// The lower bounds of as many queries as `out` has slots.
pub struct Batch<'a, S, T: Table> {
    pub source: &'a S,
    pub table: T,
    pub queries: &'a [T::Key],
    pub out: &'a mut [usize],
}

impl<S: Source, T: Table> Task for Batch<'_, S, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { source, table, queries, out } = self;
        let search = if queries.len() < FEW { BatchSearch::Loop } else { source.spec().batch };
        let steps = match search {
            BatchSearch::Loop => {
                for (position, &query) in out.iter_mut().zip(queries) {
                    *position = Single { source, table, query }.run(isa);
                }
                return;
            }
            BatchSearch::Direct if !T::Key::WIDE => {
                let mut guesses = [0; STAGE];
                for (queries, out) in queries.chunks(STAGE).zip(out.chunks_mut(STAGE)) {
                    guess_all(isa, source, queries, &mut guesses);
                    out.iter_mut().zip(&guesses).for_each(|(position, &guess)| *position = guess.min(table.len()));
                }
                return;
            }
            BatchSearch::Staged(span) | BatchSearch::Pipelined(span) => {
                Steps::new(isa, table, source.spec().table.len, span)
            }
            BatchSearch::Bounded | BatchSearch::Direct => None,
        };
        let mut queue = Queue::new(isa, source, table, queries);
        match (steps, source.spec().batch) {
            (Some(steps), BatchSearch::Pipelined(_)) => pipelined::search(source, steps, queries, out, &mut queue),
            (Some(steps), _) => staged::search(source, steps, queries, out, &mut queue),
            (None, _) => (0..queries.len()).for_each(|slot| queue.push(slot, out)),
        }
        queue.flush(out);
    }
}
