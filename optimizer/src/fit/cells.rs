//! Where a monotone function of the key cuts the table.

use crate::keys::Ordinals;
use rmi_opt_runtime::internal::{Native, Place, STAGE};
use rmi_opt_table::{AnyTop, Array, Keys, parallel};
use std::hint::select_unpredictable;
use std::ops::Range;

/// A function from keys to cells that never falls.
pub trait Cut: Sync {
    fn cell(&self, key: u64) -> usize;

    /// Writes the cell of each of up to [`STAGE`] keys to the start of `cells`.
    fn cells(&self, keys: &[u64], cells: &mut [usize; STAGE]) {
        cells.iter_mut().zip(keys).for_each(|(cell, &key)| *cell = self.cell(key));
    }
}

/// A top's leaves, in cells of `2^shift`.
pub struct ByLeaf<'a> {
    pub top: &'a AnyTop<'a>,
    pub shift: u32,
}

impl Cut for ByLeaf<'_> {
    fn cell(&self, key: u64) -> usize {
        self.top.place_at(key).leaf >> self.shift
    }

    fn cells(&self, keys: &[u64], cells: &mut [usize; STAGE]) {
        let mut places = [Place::default(); STAGE];
        self.top.place_all(Native::best(), keys, &mut places);
        cells.iter_mut().zip(&places).for_each(|(cell, place)| *cell = place.leaf >> self.shift);
    }
}

/// Fills `out`, `width` entries for each cell, in parallel chunks.
///
/// `fill` gets the first rank of each of a chunk's cells and of the cell after, and the chunk's part of `out`.
pub fn fill<T: Send>(keys: Keys, cut: &dyn Cut, out: &mut [T], width: usize, fill: &(dyn Fn(&[u32], &mut [T]) + Sync)) {
    let chunk = (out.len() / width / 16).clamp(16, 1 << 13);
    parallel::map(out.chunks_mut(chunk * width).enumerate(), |(i, out)| {
        fill(&starts(keys, cut, i * chunk..i * chunk + out.len() / width), out);
    });
}

/// An array of `entry(first rank)` for each of `cells` cells, and of the cell after, unless `last` stands there.
pub fn table<T: bytemuck::Pod + Send>(
    keys: Keys,
    cut: &dyn Cut,
    cells: usize,
    last: Option<T>,
    entry: impl Fn(u32) -> T + Sync,
) -> Array {
    Array::filled(cells + 1, |entries| {
        fill(keys, cut, entries, 1, &|starts, out| {
            out.iter_mut().zip(starts).for_each(|(slot, &start)| *slot = entry(start));
        });
        entries[cells] = last.unwrap_or(entries[cells]);
    })
}

/// [`table`] in the narrowest width that holds `total`, which is its last entry.
pub fn narrow_table(keys: Keys, cut: &dyn Cut, cells: usize, total: u32, entry: impl Fn(u32) -> u32 + Sync) -> Array {
    match u16::try_from(total) {
        Ok(total) => table(keys, cut, cells, Some(total), |rank| entry(rank) as u16),
        Err(_) => table(keys, cut, cells, Some(total), entry),
    }
}

/// The first rank of each of `cells`, and of the cell after.
///
/// About one key to a cell is read, at an even stride. A binary search within that stride then finds each rank.
pub fn starts(keys: Keys, cut: &dyn Cut, cells: Range<usize>) -> Vec<u32> {
    let start = keys.partition(0..keys.len(), |key| cut.cell(key) < cells.start);
    let end = keys.partition(start..keys.len(), |key| cut.cell(key) < cells.end);
    let halvings = ((end - start) / cells.len().max(1)).max(1).ilog2();
    let (mut positions, mut ordinals, mut found) = ([0; STAGE], [0; STAGE], [0; STAGE]);
    let mut look_up = |positions: &[usize], found: &mut [usize; STAGE]| {
        keys.gather(positions, &mut ordinals);
        cut.cells(&ordinals[..positions.len()], found);
    };

    // Each key that is read marks an end of its cell. A cell that none marks ends where the one before it does.
    let mut starts = vec![start as u32; cells.len() + 1];
    let count = (end - start) >> halvings;
    for done in (0..count).step_by(STAGE) {
        let positions = &mut positions[..STAGE.min(count - done)];
        positions.iter_mut().zip(done + 1..).for_each(|(position, nth)| *position = start + (nth << halvings) - 1);
        look_up(positions, &mut found);
        positions.iter().zip(found).for_each(|(&last, cell)| starts[1 + cell - cells.start] = last as u32 + 1);
    }
    for cell in 1..starts.len() {
        starts[cell] = starts[cell].max(starts[cell - 1]);
    }

    // The searches of many cells take each step together, so that their reads overlap.
    for (starts, first_cell) in starts.chunks_mut(STAGE).zip((cells.start..).step_by(STAGE)) {
        for step in (0..halvings).rev().map(|halving| 1 << halving) {
            let positions = &mut positions[..starts.len()];
            positions.iter_mut().zip(&*starts).for_each(|(probe, &at)| *probe = end.min(at as usize + step) - 1);
            look_up(positions, &mut found);
            for (((at, &probe), cell), own) in starts.iter_mut().zip(&*positions).zip(found).zip(first_cell..) {
                *at = select_unpredictable(cell < own, probe as u32 + 1, *at);
            }
        }
    }
    starts
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Root;

    impl Cut for Root {
        fn cell(&self, key: u64) -> usize {
            key.isqrt() as usize
        }
    }

    #[test]
    fn cells_start_where_a_plain_search_says_whether_they_are_crowded_or_empty() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut keys: Vec<u64> = (0..300_000).map(|_| random.u64(..1 << 24) >> random.u32(..24)).collect();
        keys.sort_unstable();
        for cells in [0..4096, 0..500, 3..4, 7..7, 100..5000] {
            let expected =
                (cells.start..=cells.end).map(|cell| keys.partition_point(|&key| Root.cell(key) < cell) as u32);
            assert!(starts(Keys::of(&keys), &Root, cells.clone()).into_iter().eq(expected), "{cells:?}");
        }
    }
}
