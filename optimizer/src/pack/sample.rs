//! What a packing would come to, from the lines of a few keys.

use super::packer::Packer;
use super::{Naming, Values};
use crate::fit::cells::Cut;
use crate::keys::Ordinals;
use rmi_opt_runtime::internal::LINE_BYTES;
use std::ops::Range;

/// The most keys of one named line that are laid out. Any levels above so many keys are estimated.
const MOST_KEYS: usize = 4096;

/// Positions spread over a table, in no pattern that its keys could share.
fn positions(len: usize, count: usize) -> impl Iterator<Item = usize> {
    let (mut random, len, count) = (fastrand::Rng::with_seed(0), len as u64, count as u64);
    (0..count).map(move |i| ((i * len + random.u64(..len)) / count) as usize)
}

/// An estimate of a packing.
#[derive(Clone, Copy, Debug)]
pub struct Sketch {
    /// The size of all its lines.
    pub bytes: usize,
    /// The shares of the keys whose lookups read one line, two lines, and so on.
    pub by_depth: [f64; Packer::DEPTHS],
}

impl Values<'_> {
    /// About the size of the leaves, were each as full as its lanes allow.
    pub fn least_bytes(self) -> usize {
        const SAMPLES: usize = 256;
        let (len, layout) = (self.keys.len(), Packer::new(self, None));
        let leaves_a_key = positions(len, SAMPLES).map(|start| {
            let (end, _) = layout.leaf_end(start..len);
            let last = self.keys.lead(end - 1);
            let with_repeats = crate::keys::gallop(0..len, end, 1, |position| self.keys.lead(position) <= last);
            1.0 / (with_repeats - start) as f64
        });
        (leaves_a_key.sum::<f64>() / SAMPLES as f64 * len as f64 * LINE_BYTES as f64) as usize
    }
}

impl Naming<'_> {
    /// Lays out the named lines of some keys.
    pub fn sketch(&self) -> Sketch {
        let (len, per_line) = (self.packing.len, self.packing.len / self.packing.named + 1);
        let samples = if per_line > self.values.widths().lanes() { 64 } else { (len / 1024).clamp(512, 2048) };
        let named: Vec<_> = positions(len, samples).map(|at| (self.cell(self.values.keys.at(at)), at)).collect();
        let (mut under, mut by_depth) = (0.0, [0.0; _]);
        for alike in named.chunk_by(|a, b| a.0 == b.0) {
            let (line, position) = alike[alike.len() / 2];
            let first_of = |line| self.values.keys.gallop(position, per_line / 2 + 1, |key| self.cell(key) < line);
            let (layout, keys, above) = self.lay_out_near(position, first_of(line)..first_of(line + 1));
            let weight = alike.len() as f64 / (samples * keys) as f64;
            under += weight * layout.used as f64 * len as f64;
            for (depth, &count) in layout.by_depth.iter().enumerate() {
                by_depth[(depth + above).min(Packer::DEPTHS - 1)] += weight * count as f64;
            }
        }
        Sketch { bytes: (self.packing.named + under as usize).saturating_mul(LINE_BYTES), by_depth }
    }

    /// Packs the keys of a named line that lie near `position`. Gives their lines, their number, and the levels above.
    fn lay_out_near(&self, position: usize, all: Range<usize>) -> (Packer<'_>, usize, usize) {
        let (len, mut layout) = (all.len().min(MOST_KEYS), Packer::new(self.values, None));
        let first = position.saturating_sub(len / 2).clamp(all.start, all.end - len);
        layout.root(first..first + len);
        let is_one_run = self.values.at(all.start) == self.values.at(all.end - 1);
        // The top node of so few keys has room for several times as many.
        let above = if is_one_run { 0 } else { (all.len() / len * 5).ilog(self.values.widths().lanes()) as usize };
        (layout, len, above)
    }
}
