//! Batches of ascending queries. Where they lie close together, the model places only a few, and the answers to
//! those bound the rest.

use super::bounded::halving;
use crate::Index;
use crate::isa::{Isa, Task};
use crate::model::Source;
use crate::table::Table;

/// The queries from one anchor to the next.
const GROUP: usize = 16;
/// The groups that are judged dense or sparse together.
const GROUPS: usize = 64;
/// Up to this many keys a query, the span between anchors is quicker to search than the model's window.
const DENSE: usize = 3;

/// The lower bounds of as many queries as `out` has slots.
pub struct Sorted<'a, S, T: Table> {
    pub index: &'a Index<S, T>,
    pub queries: &'a [T::Key],
    pub out: &'a mut [usize],
}

impl<S: Source, T: Table> Task for Sorted<'_, S, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { index, queries, out } = self;
        let table = index.table.view();
        for (queries, out) in queries.chunks(GROUP * GROUPS).zip(out.chunks_mut(GROUP * GROUPS)) {
            let last = queries.len() - 1;
            let span = index.lower_bound(queries[last]).wrapping_sub(index.lower_bound(queries[0]));
            let ascending = || queries.iter().zip(&queries[1..]).fold(true, |all, (a, b)| all & (a <= b));
            if span > DENSE * queries.len() || !ascending() {
                index.lower_bound_batch(queries, out);
                continue;
            }
            let anchors: [T::Key; GROUPS + 1] = core::array::from_fn(|group| queries[last.min(group * GROUP)]);
            let mut bounds = [0; GROUPS + 1];
            index.lower_bound_batch(&anchors, &mut bounds);
            for ((queries, out), ends) in queries.chunks(GROUP).zip(out.chunks_mut(GROUP)).zip(bounds.windows(2)) {
                for (position, &query) in out.iter_mut().zip(queries) {
                    *position = halving(isa, &table, ends[0]..ends[1], query, false);
                }
            }
        }
    }
}
