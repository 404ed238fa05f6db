//! Where a monotone function of the key cuts the table.

use crate::Keys;
use crate::any::native;
use crate::layer::{Words, with_words};
use rayon::prelude::*;
use rmi_opt_runtime::v1::{Place, Top};
use std::ops::Range;

/// With more keys to a cell than this, binary searches beat reading every key.
const SPARSE: usize = 96;

/// A function from keys to cells that never falls.
pub trait Cut: Sync {
    fn cell(&self, key: u64) -> usize;

    /// Sets `ends[cell - first]` to the position after the cell's last key in `keys`, which start at `at`.
    fn mark(&self, at: usize, keys: &[u64], first: usize, ends: &mut [u32]);
}

/// A top's leaves, in cells of `2^shift`.
pub struct ByLeaf<T>(pub T, pub u32);

impl<T: Top + Sync> Cut for ByLeaf<T> {
    fn cell(&self, key: u64) -> usize {
        self.0.place(native(), key).leaf >> self.1
    }

    fn mark(&self, at: usize, keys: &[u64], first: usize, ends: &mut [u32]) {
        let mut places = [Place::default(); 64];
        for (at, keys) in (at..).step_by(places.len()).zip(keys.chunks(places.len())) {
            self.0.place_batch(native(), keys, &mut places, |_| {});
            for (end, place) in (at + 1..).zip(&places[..keys.len()]) {
                ends[(place.leaf >> self.1) - first] = end as u32;
            }
        }
    }
}

/// Fills `out`, `width` entries for each cell, in parallel chunks.
///
/// `fill` gets the first rank of each of a chunk's cells and of the cell after, and the chunk's part of `out`.
pub fn fill<T: Send>(
    keys: Keys,
    cut: &dyn Cut,
    (out, width): (&mut [T], usize),
    fill: &(dyn Fn(&[u32], &mut [T]) + Sync),
) {
    let chunk = (out.len() / width / 16).clamp(16, 1 << 13);
    out.par_chunks_mut(chunk * width).enumerate().for_each(|(i, out)| {
        fill(&starts(keys, cut, i * chunk..i * chunk + out.len() / width), out);
    });
}

/// A table of `entry(first rank)` for each of `cells` cells, then of `entry(keys.len())`.
pub fn table(keys: Keys, cut: &dyn Cut, (cells, width): (usize, usize), entry: impl Fn(u32) -> u32 + Sync) -> Words {
    let mut words = Words::zeroed(width, cells + 1);
    with_words!(&mut words, buffer => fill(keys, cut, (buffer, 1), &|starts, out| {
        out.iter_mut().zip(starts).for_each(|(slot, &start)| *slot = entry(start) as _);
    }));
    words
}

/// The first rank of each of `cells`, and of the cell after.
fn starts(keys: Keys, cut: &dyn Cut, cells: Range<usize>) -> Vec<u32> {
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
    if ranks.len() > SPARSE * cells {
        let middle = cells / 2;
        starts[middle] = keys.partition(ranks, |key| cut.cell(key) < first + middle) as u32;
        bisect(keys, cut, first, &mut starts[..=middle]);
        return bisect(keys, cut, first + middle, &mut starts[middle..]);
    }
    // Each key marks the end of its cell; a cell that none marks ends where the one before it does.
    starts[1..].fill(0);
    keys.blocks(ranks, |at, block| cut.mark(at, block, first, &mut starts[1..]));
    for cell in 1..=cells {
        starts[cell] = starts[cell].max(starts[cell - 1]);
    }
}
