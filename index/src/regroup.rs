//! Answering a very large batch one part of the table at a time, so that each part's pages are found only once.

use rmi_opt_runtime::Key;
use rmi_opt_runtime::internal::{KeyView, LATER, LINE_BYTES, Lens, prefetch};
use std::collections::HashSet;
use std::ops::RangeInclusive;

/// Queries are dealt to all the parts at once, and with more that would itself miss the cache.
const PARTS: usize = 512;
/// The equal pieces of the key space that name a query's part. Their table fits the second-level cache.
const CELLS: usize = 1 << 16;
/// The queries that are dealt together. Fewer find too little in the cache, and more take memory for little gain.
const BLOCK: RangeInclusive<usize> = 1 << 18..=1 << 22;

/// A batch method, for queries of `K`.
type Batch<'a, K, A> = &'a dyn Fn(&[K], &mut [A]);

/// Whether a table of `K` and a batch are large enough. At 80 MB, regrouping gave 0.65x to 1.2x on a Zen 4.
#[inline]
pub fn may_pay<K>(keys: usize, queries: usize) -> bool {
    queries >= 500_000 && keys >= (128 << 20) / size_of::<K>()
}

/// Has `batch` answer all of `queries`, regrouped where that pays.
#[inline]
pub fn answer<T: KeyView, A: Copy + Default>(
    table: T,
    lens: Lens,
    queries: &[T::Key],
    answers: &mut [A],
    batch: Batch<T::Key, A>,
) {
    if may_pay::<T::Key>(table.len(), queries.len()) {
        let parts = Parts::new(table, lens);
        if parts.scatter(queries) {
            // Fresh memory is slow to touch, so it serves four blocks where it can.
            let most = (queries.len() / 4).clamp(*BLOCK.start(), *BLOCK.end());
            return parts.answer(queries, answers, queries.len().div_ceil(queries.len().div_ceil(most)), batch);
        }
    }
    batch(queries, answers);
}

/// Which part of the table a key belongs to, roughly. It decides only the order of the work, never an answer.
struct Parts {
    lens: Lens,
    low: u64,
    shift: u32,
    of_cell: Vec<u16>,
}

impl Parts {
    fn new(table: impl KeyView, lens: Lens) -> Self {
        // The first part and the last are left open, so far outliers take up no cells.
        let firsts = (1..PARTS).filter_map(|part| table.get(table.len() / PARTS * part));
        let firsts: Vec<u64> = firsts.map(|key| lens.ordinal(key)).collect();
        let [low, high] = [firsts.first(), firsts.last()].map(|end| end.copied().unwrap_or(0));
        let shift = (high.saturating_sub(low) / CELLS as u64).checked_ilog2().map_or(0, |bits| bits + 1);
        let mut parts = Self { lens, low, shift, of_cell: Vec::with_capacity(CELLS) };
        for (part, first) in (0..).zip(firsts) {
            parts.of_cell.resize(parts.cell(first), part);
        }
        parts.of_cell.resize(CELLS, PARTS as u16 - 1);
        parts
    }

    #[inline(always)]
    fn cell(&self, ordinal: u64) -> usize {
        (ordinal.saturating_sub(self.low) >> self.shift).min(CELLS as u64 - 1) as usize
    }

    #[inline(always)]
    fn of(&self, key: impl Key) -> u16 {
        self.of_cell[self.cell(self.lens.ordinal(key))]
    }

    /// Whether a sample of the queries hops among the parts and seldom repeats. Others find their keys in the cache.
    fn scatter<K: Key>(&self, queries: &[K]) -> bool {
        const SAMPLE: usize = 2048;
        let pairs = queries.windows(2).step_by(queries.len().div_ceil(SAMPLE));
        let stays = pairs.clone().filter(|pair| self.of(pair[0]) == self.of(pair[1])).count();
        let distinct: HashSet<u64> = pairs.clone().map(|pair| self.lens.ordinal(pair[0])).collect();
        stays < pairs.len() / 4 && pairs.len() - distinct.len() < pairs.len() / 32
    }

    /// Deals out `block` queries at a time, has `batch` answer those, and gathers the answers in the same order.
    #[inline(never)]
    fn answer<K: Key, A: Copy + Default>(&self, queries: &[K], answers: &mut [A], block: usize, batch: Batch<K, A>) {
        let (mut parts, mut dealt, mut found) = (vec![0; block], vec![K::default(); block], vec![A::default(); block]);
        for (queries, answers) in queries.chunks(block).zip(answers.chunks_mut(block)) {
            let (mut counts, mut total) = ([0; PARTS], 0);
            for (&query, part) in queries.iter().zip(&mut parts) {
                *part = self.of(query);
                counts[usize::from(*part) % PARTS] += 1;
            }
            let starts = counts.map(|count| {
                total += count;
                total - count
            });
            places(starts, &parts, &mut dealt, queries, |slot, &query| *slot = query);
            batch(&dealt[..queries.len()], &mut found[..queries.len()]);
            places(starts, &parts, &mut found, answers, |slot, answer| *answer = *slot);
        }
    }
}

/// Gives `visit` each item with the next slot of its part.
#[inline(always)]
fn places<S, I: IntoIterator>(
    mut next: [u32; PARTS],
    parts: &[u16],
    slots: &mut [S],
    items: I,
    visit: impl Fn(&mut S, I::Item),
) {
    for (item, &part) in items.into_iter().zip(parts) {
        let next = &mut next[usize::from(part) % PARTS];
        let slot = &mut slots[*next as usize];
        // The processor cannot follow this many streams by itself.
        prefetch::<LATER>(std::ptr::from_ref(slot).cast::<i8>().wrapping_add(LINE_BYTES));
        visit(slot, item);
        *next += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rmi_opt_runtime::internal::Bare;
    use std::cell::Cell;

    fn squares() -> Vec<u64> {
        (0..100_000).map(|i| i * i).chain([u64::MAX]).collect()
    }

    fn shuffled(keys: &[u64]) -> Vec<u64> {
        (0..keys.len()).map(|i| keys[i * 38_197 % keys.len()]).collect()
    }

    #[test]
    fn a_batch_sees_the_parts_in_turn_and_its_answers_return_to_their_queries() {
        let (keys, jumps) = (squares(), Cell::new(0));
        let (queries, mut answers) = (shuffled(&keys), vec![0; keys.len()]);
        Parts::new(Bare(&keys), Lens::LEADING).answer(&queries, &mut answers, 40_000, &|queries, answers| {
            answers.iter_mut().zip(queries).for_each(|(at, query)| *at = keys.partition_point(|key| key < query));
            jumps.set(jumps.get() + answers.windows(2).filter(|at| at[0].abs_diff(at[1]) > 1000).count());
        });
        assert!(answers.iter().map(|&at| keys[at]).eq(queries));
        assert_eq!(jumps.get(), 0);
    }

    #[test]
    fn every_batch_of_a_large_index_is_exact() {
        let index = crate::OwnedIndex::new((0..17_000_000).map(|i| i / 2 * 3).collect::<Vec<u64>>()).unwrap();
        let queries: Vec<u64> = (0..600_001).map(|i| i * 7_368_787 % 25_500_100).chain([u64::MAX]).collect();
        let parts = Parts::new(Bare(index.keys()), Lens::LEADING);
        assert!(may_pay::<u64>(index.len(), queries.len()) && parts.scatter(&queries));
        let (mut lower, mut found) = (vec![0; queries.len()], vec![None; queries.len()]);
        index.lower_bound_batch(&queries, &mut lower);
        index.find_batch(&queries, &mut found);
        for ((query, lower), found) in queries.iter().zip(lower).zip(found) {
            let expected = index.keys().partition_point(|key| key < query);
            assert_eq!((lower, found), (expected, (index.keys().get(expected) == Some(query)).then_some(expected)));
        }
    }

    #[test]
    fn queries_that_are_in_order_or_few_of_a_kind_are_left_as_they_are() {
        let keys = squares();
        let (parts, queries) = (Parts::new(Bare(&keys), Lens::LEADING), shuffled(&keys));
        assert!(parts.scatter(&queries) && !parts.scatter(&keys) && !parts.scatter(&queries[..1000].repeat(99)));
    }

    #[test]
    fn keys_that_are_equal_or_out_of_order_have_parts_too() {
        for keys in [vec![], vec![7; 9000], shuffled(&squares())] {
            let parts = Parts::new(Bare(&keys), Lens::LEADING);
            assert!([0, 7, 1 << 30, u64::MAX].iter().all(|&key| usize::from(parts.of(key)) < PARTS));
        }
    }
}
