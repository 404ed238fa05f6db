//! The search-tree tops: 32-bit separators, which drop a wide key's low bits, or whole 64-bit ones.

use super::TopKind;
use crate::Profile;
use crate::judge::read;
use crate::layer::{Layer, Words, layer, view};
use rmi_opt_runtime::internal::LINE_BYTES;

view!(Tree<'a> { low, shift, root, depth, nodes });

pub const TREE: TopKind = kind::<4>("tree");
pub const TREE64: TopKind = kind::<8>("tree64");

const fn kind<const WIDTH: usize>(name: &'static str) -> TopKind {
    TopKind {
        name,
        cdfshop: false,
        even: true,
        fit: |profile, leaves| fit(profile, leaves, WIDTH),
        bytes: |_, leaves| 11 + Shape::new(leaves, WIDTH).lines() * LINE_BYTES,
        effort: |_, leaves| {
            let shape = Shape::new(leaves, WIDTH);
            let levels = shape.levels[1..].iter().map(|lines| 15.0 + read(lines * LINE_BYTES));
            4.0 + shape.levels[0] as f64 + levels.sum::<f64>()
        },
    }
}

/// The keys in each leaf but the last.
pub fn stride(len: usize, leaves: u32) -> usize {
    len / leaves as usize + 1
}

struct Shape {
    per_line: usize,
    root: usize,
    /// The cache lines of each level, the root first.
    levels: Vec<usize>,
}

impl Shape {
    fn new(leaves: u32, width: usize) -> Self {
        let per_line = LINE_BYTES / width;
        let (mut root, mut depth) = (leaves as usize, 0);
        while root > 4 * per_line + 1 {
            (root, depth) = (root.div_ceil(per_line + 1), depth + 1);
        }
        let level = |level| (root * (per_line + 1).pow(level)).min((leaves as usize).div_ceil(per_line + 1));
        Self {
            per_line,
            root,
            levels: [(root - 1).div_ceil(per_line)].into_iter().chain((0..depth).map(level)).collect(),
        }
    }

    fn lines(&self) -> usize {
        self.levels.iter().sum()
    }

    /// How many leaves lie to the left of the separator in `slot`.
    fn leaves_before(&self, mut slot: usize) -> usize {
        let mut level = 0;
        while slot >= self.levels[level] * self.per_line {
            slot -= self.levels[level] * self.per_line;
            level += 1;
        }
        let child = if level == 0 { slot } else { slot + slot / self.per_line };
        (child + 1) * (self.per_line + 1).pow((self.levels.len() - 1 - level) as u32)
    }
}

fn fit(profile: &Profile, leaves: u32, width: usize) -> Layer {
    let (keys, shape, stride) = (profile.keys, Shape::new(leaves, width), stride(profile.len(), leaves));
    let separators = keys.len() / stride;
    let (mut low, mut shift) = (0, 0u8);
    if width < keys.key_type().bytes() && separators > 0 {
        // Keys past the last separator need a value above its own.
        low = keys.at(stride - 1);
        while (keys.at(separators * stride - 1) - low) >> shift >= u64::from(u32::MAX) {
            shift += 1;
        }
    }
    let nodes = Words::from_fn(width, shape.lines() * shape.per_line, |slot| match shape.leaves_before(slot) {
        before if before <= separators => (keys.at(before * stride - 1) - low) >> shift,
        _ => u64::MAX,
    });
    let (root, depth) = (shape.root as u8, shape.levels.len() as u8 - 1);
    layer!(Tree { low, shift, root, depth, nodes })
}
