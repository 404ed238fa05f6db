//! Where a monotone function of the key cuts the table.

use crate::keys::Ordinals;
use rmi_opt_runtime::internal::{Native, Place, STAGE};
use rmi_opt_table::{AnyTop, Array, Keys, parallel};
use std::hint::select_unpredictable;
use std::ops::Range;

/// The searches that take their steps together: about as many reads as a core can have under way.
const TOGETHER: usize = 64;

/// A function from keys to cells that never falls.
pub trait Cut: Sync {
    fn cell(&self, key: u64) -> usize;

    /// Writes the cell of each of up to [`STAGE`] keys to the start of `cells`.
    fn cells(&self, keys: &[u64], cells: &mut [usize; STAGE]) {
        cells.iter_mut().zip(keys).for_each(|(cell, &key)| *cell = self.cell(key));
    }

    /// With more keys to a cell than this, binary searches beat reading every key.
    fn sparse(&self) -> usize {
        128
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

    fn sparse(&self) -> usize {
        // Any top but a line takes about as long for a key that is read as for a step of a search.
        if matches!(self.top, AnyTop::Line(_)) { 128 } else { 16 }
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
pub fn starts(keys: Keys, cut: &dyn Cut, cells: Range<usize>) -> Vec<u32> {
    let start = keys.partition(0..keys.len(), |key| cut.cell(key) < cells.start);
    let end = keys.partition(start..keys.len(), |key| cut.cell(key) < cells.end);
    let mut starts = vec![start as u32; cells.len() + 1];
    starts[cells.len()] = end as u32;
    // Stretches of cells that have a start at each end, and none yet between. Each round halves them, or reads them.
    let mut stretches = vec![(0, cells.len())];
    while !stretches.is_empty() {
        let (mut halves, mut searches) = (Vec::new(), Vec::new());
        for (from, to) in stretches.into_iter().filter(|(from, to)| to - from > 1) {
            let (ranks, middle) = (starts[from] as usize..starts[to] as usize, usize::midpoint(from, to));
            if ranks.len() > cut.sparse() * (to - from) {
                halves.extend([(from, middle), (middle, to)]);
                searches.push((cells.start + middle, ranks));
            } else {
                read(keys, cut, cells.start + from, &mut starts[from..=to]);
            }
        }
        searches.chunks_mut(TOGETHER).for_each(|searches| search(keys, cut, searches));
        searches.iter().for_each(|(cell, ranks)| starts[cell - cells.start] = ranks.start as u32);
        stretches = halves;
    }
    starts
}

/// Narrows each range to nothing, at the first rank of its cell. The searches take each step together, so that their
/// reads overlap.
fn search(keys: Keys, cut: &dyn Cut, searches: &mut [(usize, Range<usize>)]) {
    let middle = |ranks: &Range<usize>| usize::midpoint(ranks.start, ranks.end);
    let (mut open, mut probes): (Vec<_>, _) = (searches.iter_mut().collect(), [0; TOGETHER]);
    while !open.is_empty() {
        probes.iter_mut().zip(&open).for_each(|(probe, (_, ranks))| *probe = keys.at(middle(ranks)));
        for ((cell, ranks), &probe) in open.iter_mut().zip(&probes) {
            let (below, above) = (ranks.start..middle(ranks), middle(ranks) + 1..ranks.end);
            *ranks = select_unpredictable(cut.cell(probe) < *cell, above, below);
        }
        open.retain(|(_, ranks)| !ranks.is_empty());
    }
}

/// Fills in `starts` between its first and last entry from all their keys. The first entry is for the cell `first`.
fn read(keys: Keys, cut: &dyn Cut, first: usize, starts: &mut [u32]) {
    let (ranks, mut found) = (starts[0] as usize..starts[starts.len() - 1] as usize, [0; STAGE]);
    // Each key marks the end of its cell; a cell that none marks ends where the one before it does.
    starts[1..].fill(0);
    keys.blocks(ranks, |at, block| {
        for (at, keys) in (at..).step_by(STAGE).zip(block.chunks(STAGE)) {
            cut.cells(keys, &mut found);
            (at + 1..).zip(&found[..keys.len()]).for_each(|(end, cell)| starts[1 + cell - first] = end as u32);
        }
    });
    for cell in 1..starts.len() {
        starts[cell] = starts[cell].max(starts[cell - 1]);
    }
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
