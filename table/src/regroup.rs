//! Answering a very large batch one region of the table at a time, so that each region's pages are found only once.

use rmi_opt_runtime::Key;
use rmi_opt_runtime::internal::{KeyView, LATER, LINE_BYTES, Lens, prefetch};
use std::collections::HashSet;
use std::ops::RangeInclusive;

/// Queries are dealt to all the regions at once, and with more that would itself miss the cache.
const REGIONS: usize = 512;
/// The equal pieces of the key space that name a query's region. Their table fits the second-level cache.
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
        let regions = Regions::new(table, lens);
        if regions.scatter(queries) {
            // Fresh memory is slow to touch, so it serves four blocks where it can.
            let most = (queries.len() / 4).clamp(*BLOCK.start(), *BLOCK.end());
            return regions.answer(queries, answers, queries.len().div_ceil(queries.len().div_ceil(most)), batch);
        }
    }
    batch(queries, answers);
}

/// Which region of the table a key belongs to, roughly. It decides only the order of the work, never an answer.
struct Regions {
    lens: Lens,
    low: u64,
    shift: u32,
    of_cell: Vec<u16>,
}

impl Regions {
    fn new(table: impl KeyView, lens: Lens) -> Self {
        // The first region and the last are left open, so far outliers take up no cells.
        let firsts = (1..REGIONS).filter_map(|region| table.get(table.len() / REGIONS * region));
        let firsts: Vec<u64> = firsts.map(|key| lens.ordinal(key)).collect();
        let [low, high] = [firsts.first(), firsts.last()].map(|end| end.copied().unwrap_or(0));
        let shift = (high.saturating_sub(low) / CELLS as u64).checked_ilog2().map_or(0, |bits| bits + 1);
        let mut regions = Self { lens, low, shift, of_cell: Vec::with_capacity(CELLS) };
        for (region, first) in (0..).zip(firsts) {
            regions.of_cell.resize(regions.cell(first), region);
        }
        regions.of_cell.resize(CELLS, REGIONS as u16 - 1);
        regions
    }

    #[inline(always)]
    fn cell(&self, ordinal: u64) -> usize {
        (ordinal.saturating_sub(self.low) >> self.shift).min(CELLS as u64 - 1) as usize
    }

    #[inline(always)]
    fn of(&self, key: impl Key) -> u16 {
        self.of_cell[self.cell(self.lens.ordinal(key))]
    }

    /// Whether a sample of the queries hops among the regions and seldom repeats. Others find their keys in the cache.
    fn scatter<K: Key>(&self, queries: &[K]) -> bool {
        const SAMPLE: usize = 2048;
        let pairs = queries.windows(2).step_by(queries.len().div_ceil(SAMPLE));
        let stays = pairs.clone().filter(|pair| self.of(pair[0]) == self.of(pair[1])).count();
        let distinct: HashSet<u64> = pairs.clone().map(|pair| self.lens.ordinal(pair[0])).collect();
        stays < pairs.len() / 4 && pairs.len() - distinct.len() < pairs.len() / 32
    }

    /// Deals out `block` queries at a time, has `batch` answer them, and puts the answers back in order.
    #[inline(never)]
    fn answer<K: Key, A: Copy + Default>(&self, queries: &[K], answers: &mut [A], block: usize, batch: Batch<K, A>) {
        let (mut regions, mut dealt, mut found) =
            (vec![0; block], vec![K::default(); block], vec![A::default(); block]);
        for (queries, answers) in queries.chunks(block).zip(answers.chunks_mut(block)) {
            let (mut counts, mut total) = ([0; REGIONS], 0);
            for (&query, region) in queries.iter().zip(&mut regions) {
                *region = self.of(query);
                counts[usize::from(*region) % REGIONS] += 1;
            }
            let starts = counts.map(|count| {
                total += count;
                total - count
            });
            places(starts, &regions, &mut dealt, queries, |slot, &query| *slot = query);
            batch(&dealt[..queries.len()], &mut found[..queries.len()]);
            places(starts, &regions, &mut found, answers, |slot, answer| *answer = *slot);
        }
    }
}

/// Gives `visit` each item with the next slot of its region.
#[inline(always)]
fn places<S, I: IntoIterator>(
    mut next: [u32; REGIONS],
    regions: &[u16],
    slots: &mut [S],
    items: I,
    visit: impl Fn(&mut S, I::Item),
) {
    for (item, &region) in items.into_iter().zip(regions) {
        let next = &mut next[usize::from(region) % REGIONS];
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
    fn a_batch_sees_the_regions_in_turn_and_its_answers_return_to_their_queries() {
        let (keys, jumps) = (squares(), Cell::new(0));
        let (queries, mut answers) = (shuffled(&keys), vec![0; keys.len()]);
        Regions::new(Bare(&keys), Lens::LEADING).answer(&queries, &mut answers, 40_000, &|queries, answers| {
            answers.iter_mut().zip(queries).for_each(|(at, query)| *at = keys.partition_point(|key| key < query));
            jumps.set(jumps.get() + answers.windows(2).filter(|at| at[0].abs_diff(at[1]) > 1000).count());
        });
        assert!(answers.iter().map(|&at| keys[at]).eq(queries));
        assert_eq!(jumps.get(), 0);
    }

    #[test]
    fn queries_that_are_in_order_or_few_of_a_kind_are_left_as_they_are() {
        let keys = squares();
        let (regions, queries) = (Regions::new(Bare(&keys), Lens::LEADING), shuffled(&keys));
        assert!(regions.scatter(&queries) && !regions.scatter(&keys) && !regions.scatter(&queries[..1000].repeat(99)));
    }

    #[test]
    fn keys_that_are_equal_or_out_of_order_have_regions_too() {
        for keys in [vec![], vec![7; 9000], shuffled(&squares())] {
            let regions = Regions::new(Bare(&keys), Lens::LEADING);
            assert!([0, 7, 1 << 30, u64::MAX].iter().all(|&key| usize::from(regions.of(key)) < REGIONS));
        }
    }
}
