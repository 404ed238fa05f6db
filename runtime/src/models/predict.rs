//! What the searches ask of a model.

use crate::isa::Isa;
use crate::keys::Key;
use core::ops::Range;

/// The queries that go through one stage of a batch together.
///
/// A line is prefetched a whole stage before it is read, so a stage has to last longer than a read from memory with its
/// page walk, some 300 ns: 128 queries at 3 ns each do. Their lines, up to four each, fit the first-level cache.
/// Out of cache, stages of 64 are 14% slower. Stages of 256 are 3% slower in any table.
pub const STAGE: usize = 128;

/// Tables of parameters up to this size stay in the first-level cache, so a batch does not stop to prefetch them.
pub const CACHED_BYTES: usize = 32 << 10;

/// Calls `each` for the first `len` slots of a stage, with `len` rounded up to a multiple of four.
///
/// The compiler does not unroll a loop that holds assembly or a rare branch. A stage's loops are so short that
/// counting their turns would be a quarter of the work.
#[inline(always)]
pub fn by_fours<I: Isa>(len: usize, mut each: impl FnMut(usize)) {
    let groups = len.min(STAGE).div_ceil(4);
    if !I::IS_USUAL || cfg!(debug_assertions) {
        return (0..4 * groups).for_each(each);
    }
    for first in (0..groups).map(|group| 4 * group) {
        each(first);
        each(first + 1);
        each(first + 2);
        each(first + 3);
    }
}

/// Gives `each` the number and the item of each of up to [`STAGE`] items, in a loop that [`by_fours`] unrolls.
#[inline(always)]
pub fn each_of<I: Isa, T: Copy>(items: &[T], mut each: impl FnMut(usize, T)) {
    by_fours::<I>(
        items.len(),
        #[inline(always)]
        |i| {
            if let Some(&item) = items.get(i) {
                each(i, item);
            }
        },
    );
}

/// Approximates the lower bound of a key's ordinal. Damaged parameters give wrong numbers, never a panic.
pub trait Predict {
    /// The likeliest position. It may be anything: the searches check it.
    fn guess<I: Isa>(&self, isa: I, key: u64) -> usize;

    /// `start <= lower bound <= end`, for every key, stored or not. The end may lie past the table's.
    fn bound<I: Isa>(&self, isa: I, key: u64) -> Range<usize>;

    /// The most that a guess for a narrow key can be off by, if the model is built to know that.
    #[inline(always)]
    fn greatest_error(&self) -> Option<usize> {
        None
    }

    /// Gives `each` the number and the [`Predict::guess`] of each of up to [`STAGE`] queries, in order.
    ///
    /// A model that reads large tables takes all the queries through one of them at a time, prefetching for the next.
    #[inline(always)]
    fn guess_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], mut each: impl FnMut(usize, usize)) {
        for (i, query) in queries.iter().enumerate() {
            each(i, self.guess(isa, query.ordinal()));
        }
    }
}
