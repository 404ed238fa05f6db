//! CDFShop's leaves: a curve and an error bound each.

use super::LeafKind;
use crate::fit::{cells, regression};
use crate::keys::Ordinals;
use rmi_opt_runtime::internal::math::{distance, log2};
use rmi_opt_runtime::internal::{CubicLeaves, Head, Leaves, LinearLeaves, LogLinearLeaves, Place};
use rmi_opt_table::{AnyTop, Array, Buffer, Keys};
use std::ops::Range;

/// The most keys that a curve is fitted to. Its error is measured on them all.
const FIT_KEYS: usize = 256;
/// The most keys that a preview's curve is fitted to.
const PREVIEW_KEYS: usize = 8;

/// How one kind of leaf is fitted.
struct Shape {
    /// The words in a record.
    width: usize,
    /// Gives the curve's parameter words.
    curve: fn(&Leaf) -> [u64; 2],
    /// What is added to the error of a curve that rounding can make dip.
    slack: usize,
}

macro_rules! kind {
    ($name:literal, $type:ident, $curve:ident, $operations:literal, $slack:literal) => {
        LeafKind {
            name: $name,
            cdfshop: true,
            needs_even_top: false,
            fit: |keys, top, leaves, arena| {
                let guess = |words: &[u64], key| $type { words }.guess(Place::default(), key);
                let shape = Shape { width: $type::WIDTH, curve: $curve, slack: $slack };
                $type { words: arena.slice(fit(keys, top, leaves, shape, guess)) }.into()
            },
            bytes: |_, leaves| size_of::<u64>() * (leaves as usize * $type::WIDTH + 1),
            operations: |_| $operations,
            preview: |keys, visit| {
                let words = record(Leaf { keys, ranks: visit.ranks.clone(), most: PREVIEW_KEYS }, $type::WIDTH, $curve);
                $type { words: &words }.guess(Place::default(), visit.key)
            },
        }
    };
}

pub const LINEAR: LeafKind = kind!("linear", LinearLeaves, least_squares, 25.0, 0);
pub const LINEAR_SPLINE: LeafKind = kind!("linear_spline", LinearLeaves, through_ends, 25.0, 0);
pub const CUBIC: LeafKind = kind!("cubic", CubicLeaves, cubic, 48.0, 1);
pub const LOG_LINEAR: LeafKind = kind!("loglinear", LogLinearLeaves, log_linear, 48.0, 0);

/// The keys of a leaf that has some.
struct Leaf<'a> {
    keys: Keys<'a>,
    ranks: Range<usize>,
    most: usize,
}

impl Leaf<'_> {
    fn distance(&self, rank: usize) -> f64 {
        distance(self.keys.at(self.ranks.start), self.keys.at(self.ranks.start + rank))
    }

    /// Evenly spaced keys as (distance, rank within the leaf); equal keys get the first one's rank.
    fn sample(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        let step = self.ranks.len().div_ceil(self.most);
        (step / 2..self.ranks.len()).step_by(step).scan((-1.0, 0.0), |last, rank| {
            let x = self.distance(rank);
            if x != last.0 {
                *last = (x, rank as f64);
            }
            Some(*last)
        })
    }
}

fn pack(low: f64, high: f64) -> u64 {
    u64::from((low as f32).to_bits()) | u64::from((high as f32).to_bits()) << 32
}

fn least_squares(leaf: &Leaf) -> [u64; 2] {
    let (slope, offset) = regression::line(leaf.sample());
    [pack(slope, offset + 0.5), 0]
}

fn through_ends(leaf: &Leaf) -> [u64; 2] {
    let last = leaf.ranks.len() - 1;
    [pack(last as f64 / leaf.distance(last).max(1.0), 0.5), 0]
}

fn log_linear(leaf: &Leaf) -> [u64; 2] {
    let (slope, offset) = regression::line(leaf.sample().map(|(x, rank)| (x, log2(rank + 1.0))));
    [pack(slope, offset), 0]
}

fn cubic(leaf: &Leaf) -> [u64; 2] {
    let last = leaf.ranks.len() - 1;
    let scale = 1.0 / leaf.distance(last).max(1.0);
    let (first, last) = regression::end_slopes(leaf.sample().map(|(x, rank)| (x * scale, rank / last.max(1) as f64)));
    [scale.to_bits(), pack(first, last)]
}

/// A leaf's record without its error, then its end.
fn record(leaf: Leaf, width: usize, curve: fn(&Leaf) -> [u64; 2]) -> [u64; 5] {
    let mut words = [leaf.ranks.start as u64, 0, 0, 0, 0];
    if !leaf.ranks.is_empty() {
        words[1] = leaf.keys.at(leaf.ranks.start);
        words[2..4].copy_from_slice(&curve(&leaf));
    }
    words[width] = leaf.ranks.end as u64;
    words
}

fn fit(keys: Keys, top: &AnyTop, leaves: u32, shape: Shape, guess: impl Fn(&[u64], u64) -> usize + Sync) -> Array {
    let Shape { width, curve, slack } = shape;
    let mut buffer = Buffer::zeroed((leaves as usize * width + 1) * size_of::<u64>());
    let words: &mut [u64] = bytemuck::cast_slice_mut(&mut buffer);
    words[leaves as usize * width] = keys.len() as u64;
    let records = &mut words[..leaves as usize * width];
    cells::fill(keys, &cells::ByLeaf { top, shift: 0 }, records, width, &|starts, records| {
        for (ends, out) in starts.windows(2).zip(records.chunks_exact_mut(width)) {
            let ranks = ends[0] as usize..ends[1] as usize;
            let words = record(Leaf { keys, ranks: ranks.clone(), most: FIT_KEYS }, width, curve);
            let mut error = 0;
            keys.points(ranks, |key, rank| error = error.max(guess(&words, key).abs_diff(rank)));
            out.copy_from_slice(&words[..width]);
            out[0] = Head { start: ends[0], error: (error + slack) as u32 }.word();
        }
    });
    Array::new(buffer, size_of::<u64>())
}
