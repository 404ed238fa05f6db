//! Batches of ascending queries. Where they lie close together, the model places only a few, and their answers
//! bound the rest.

use super::bounded::halving;
use crate::isa::{Isa, Task};
use crate::keys::KeyView;

/// The queries from one anchor to the next: at [`DENSE`] keys each, two halvings and a count then place any of them.
const GROUP: usize = 16;
/// The groups that are judged dense or sparse together. Their anchors make a batch of useful length.
const GROUPS: usize = 64;
/// Up to this many keys a query, the span between anchors is narrower than a typical window.
const DENSE: usize = 3;

/// The lower bounds of as many queries as `out` has slots. `batch` answers queries in any order.
pub struct Sorted<'a, T: KeyView, B> {
    pub batch: B,
    pub table: T,
    pub queries: &'a [T::Key],
    pub out: &'a mut [usize],
}

impl<T: KeyView, B: Fn(&[T::Key], &mut [usize])> Task for Sorted<'_, T, B> {
    type Output = ();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<I: Isa>(self, isa: I) {
        let Self { batch, table, queries, out } = self;
        for (queries, out) in queries.chunks(GROUP * GROUPS).zip(out.chunks_mut(GROUP * GROUPS)) {
            let (last, mut ends) = (queries.len() - 1, [0; 2]);
            batch(&[queries[0], queries[last]], &mut ends);
            let ascending = || queries.iter().zip(&queries[1..]).fold(true, |all, (a, b)| all & (a <= b));
            if ends[1].wrapping_sub(ends[0]) > DENSE * queries.len() || !ascending() {
                batch(queries, out);
                continue;
            }
            let anchors: [T::Key; GROUPS + 1] = core::array::from_fn(|group| queries[last.min(group * GROUP)]);
            let mut bounds = [0; GROUPS + 1];
            batch(&anchors, &mut bounds);
            for ((queries, out), ends) in queries.chunks(GROUP).zip(out.chunks_mut(GROUP)).zip(bounds.windows(2)) {
                for (position, &query) in out.iter_mut().zip(queries) {
                    *position = halving(isa, table, ends[0]..ends[1], query, false);
                }
            }
        }
    }
}
