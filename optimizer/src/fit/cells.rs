//! Where a monotone function of the key cuts the table.

use crate::model::{AnyTop, Buffer, Words, with_words};
use crate::parallel;
use crate::table::Keys;
use rmi_opt_runtime::internal::{Native, STAGE};
use rmi_opt_runtime::v2::Place;
use std::ops::Range;

/// A function from keys to cells that never falls.
pub trait Cut: Sync {
    fn cell(&self, key: u64) -> usize;

    /// Sets the first of `cells` to those of up to [`STAGE`] keys.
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

/// A table of `entry(first rank)` for each of `cells` cells, then of `entry(keys.len())`.
pub fn table<T: bytemuck::Pod + Send>(
    keys: Keys,
    cut: &dyn Cut,
    cells: usize,
    entry: impl Fn(u32) -> T + Sync,
) -> Buffer<T> {
    let mut buffer = Buffer::zeroed(cells + 1);
    fill(keys, cut, &mut buffer, 1, &|starts, out| {
        out.iter_mut().zip(starts).for_each(|(slot, &start)| *slot = entry(start));
    });
    buffer
}

/// [`table`] in the narrowest width that holds `total`, which is its last entry.
pub fn narrow_table(keys: Keys, cut: &dyn Cut, cells: usize, total: u32, entry: impl Fn(u32) -> u32 + Sync) -> Words {
    let mut words = match Words::width_for(total) {
        2 => Words::U16(table(keys, cut, cells, |rank| entry(rank) as u16)),
        _ => Words::U32(table(keys, cut, cells, entry)),
    };
    with_words!(&mut words, entries => entries[cells] = total as _);
    words
}

/// The first rank of each of `cells`, and of the cell after.
pub fn starts(keys: Keys, cut: &dyn Cut, cells: Range<usize>) -> Vec<u32> {
    let start = keys.partition(0..keys.len(), |key| cut.cell(key) < cells.start);
    let end = keys.partition(start..keys.len(), |key| cut.cell(key) < cells.end);
    let mut starts = vec![start as u32; cells.len() + 1];
    starts[cells.len()] = end as u32;
    bisect(keys, cut, cells.start, &mut starts);
    starts
}

/// Fills in `starts` between its first and last entry. The first is that of the cell `first`.
fn bisect(keys: Keys, cut: &dyn Cut, first: usize, starts: &mut [u32]) {
    let cells = starts.len() - 1;
    let ranks = starts[0] as usize..starts[cells] as usize;
    if cells < 2 {
        return;
    }
    if ranks.len() > cut.sparse() * cells {
        let middle = cells / 2;
        starts[middle] = keys.partition(ranks, |key| cut.cell(key) < first + middle) as u32;
        bisect(keys, cut, first, &mut starts[..=middle]);
        return bisect(keys, cut, first + middle, &mut starts[middle..]);
    }
    // Each key marks the end of its cell; a cell that none marks ends where the one before it does.
    starts[1..].fill(0);
    let mut found = [0; STAGE];
    keys.blocks(ranks, |at, block| {
        for (at, keys) in (at..).step_by(STAGE).zip(block.chunks(STAGE)) {
            cut.cells(keys, &mut found);
            (at + 1..).zip(&found[..keys.len()]).for_each(|(end, cell)| starts[1 + cell - first] = end as u32);
        }
    });
    for cell in 1..=cells {
        starts[cell] = starts[cell].max(starts[cell - 1]);
    }
}
