//! Where a monotone function of the key cuts the table.

use crate::Keys;
use crate::layer::{Words, with_words};
use rayon::prelude::*;
use std::ops::Range;

/// With more keys to a cell than this, binary searches beat reading every key.
const SPARSE: usize = 48;

/// Fills `out`, `width` entries for each cell, in parallel chunks.
///
/// `fill` gets the first rank of each of a chunk's cells and of the cell after, and the chunk's part of `out`.
pub fn fill<T: Send>(
    keys: Keys,
    cell_of: &(impl Fn(u64) -> usize + Sync),
    (out, width): (&mut [T], usize),
    fill: &(dyn Fn(&[u32], &mut [T]) + Sync),
) {
    let chunk = (out.len() / width / 16).clamp(16, 1 << 13);
    out.par_chunks_mut(chunk * width).enumerate().for_each(|(i, out)| {
        fill(&starts(keys, cell_of, i * chunk..i * chunk + out.len() / width), out);
    });
}

/// A table of `entry(first rank)` for each of `cells` cells, then of `entry(keys.len())`.
pub fn table(
    keys: Keys,
    cell_of: &(impl Fn(u64) -> usize + Sync),
    (cells, width): (usize, usize),
    entry: impl Fn(u32) -> u32 + Sync,
) -> Words {
    let mut words = Words::zeroed(width, cells + 1);
    with_words!(&mut words, buffer => fill(keys, cell_of, (buffer, 1), &|starts, out| {
        out.iter_mut().zip(starts).for_each(|(slot, &start)| *slot = entry(start) as _);
    }));
    words
}

/// The first rank of each of `cells`, and of the cell after.
fn starts(keys: Keys, cell_of: &impl Fn(u64) -> usize, cells: Range<usize>) -> Vec<u32> {
    let start = keys.partition(0..keys.len(), |key| cell_of(key) < cells.start);
    let end = keys.partition(start..keys.len(), |key| cell_of(key) < cells.end);
    let mut starts = vec![start as u32; cells.len() + 1];
    starts[cells.len()] = end as u32;
    bisect(keys, cell_of, cells.start, &mut starts);
    starts
}

/// Fills in `starts` between its first and last entry. The first is that of the cell `first`.
fn bisect(keys: Keys, cell_of: &impl Fn(u64) -> usize, first: usize, starts: &mut [u32]) {
    let cells = starts.len() - 1;
    let ranks = starts[0] as usize..starts[cells] as usize;
    if cells < 2 {
        return;
    }
    if ranks.len() > SPARSE * cells {
        let middle = cells / 2;
        starts[middle] = keys.partition(ranks, |key| cell_of(key) < first + middle) as u32;
        bisect(keys, cell_of, first, &mut starts[..=middle]);
        return bisect(keys, cell_of, first + middle, &mut starts[middle..]);
    }
    // Each key marks the end of its cell; a cell that none marks ends where the one before it does.
    starts[1..].fill(0);
    keys.blocks(ranks, |at, block| {
        for (end, &key) in (at + 1..).zip(block) {
            starts[cell_of(key) - first + 1] = end as u32;
        }
    });
    for cell in 1..=cells {
        starts[cell] = starts[cell].max(starts[cell - 1]);
    }
}
