//! The search-tree tops: 32-bit separators, which drop a wide key's low bits, or whole 64-bit ones.

use super::TopKind;
use crate::fit::{Effort, arrays};
use crate::keys::Ordinals;
use rmi_opt_runtime::internal::{NODE_BYTES, Tree};
use rmi_opt_table::{Arena, Fields, Keys};

pub const TREE: TopKind = kind::<4>("tree");
pub const TREE64: TopKind = kind::<8>("tree64");

const fn kind<const WIDTH: usize>(name: &'static str) -> TopKind {
    TopKind {
        name,
        cdfshop: false,
        even: true,
        fit: |profile, leaves, arena| {
            Shape::new(leaves, WIDTH).fit(profile.keys, stride(profile.len(), leaves), arena).into()
        },
        bytes: |_, leaves| Shape::new(leaves, WIDTH).bytes(),
        effort: |profile, leaves| Shape::new(leaves, WIDTH).effort(profile.keys),
    }
}

/// The keys in each leaf but the last.
pub fn stride(len: usize, leaves: u32) -> usize {
    len / leaves as usize + 1
}

/// The levels of a tree.
pub struct Shape {
    /// The bytes of a separator.
    width: usize,
    per_node: usize,
    root: usize,
    /// The room that each level takes, in nodes, the root first.
    levels: Vec<usize>,
}

impl Shape {
    pub fn new(leaves: u32, width: usize) -> Self {
        let per_node = NODE_BYTES / width;
        let (mut root, mut depth) = (leaves as usize, 0);
        while root > 4 * per_node + 1 {
            (root, depth) = (root.div_ceil(per_node + 1), depth + 1);
        }
        let level = |level| (root * (per_node + 1).pow(level)).min((leaves as usize).div_ceil(per_node + 1));
        Self {
            width,
            per_node,
            root,
            levels: [(root - 1).div_ceil(per_node)].into_iter().chain((0..depth).map(level)).collect(),
        }
    }

    fn nodes(&self) -> usize {
        self.levels.iter().sum()
    }

    pub fn bytes(&self) -> usize {
        Tree::SCALAR_BYTES + self.nodes() * NODE_BYTES
    }

    pub fn effort(&self, keys: Keys) -> Effort {
        let root =
            Effort::node(0) * self.levels[0].min(1) as f64 + Effort::operations(2.0 + 2.0 * self.levels[0] as f64);
        // Separators that are narrower than the keys need the query shifted and clamped.
        let reducing = Effort::operations(if self.width < keys.ordinal_bytes() { 7.0 } else { 0.0 });
        reducing + root + self.levels[1..].iter().map(|nodes| Effort::node(nodes * NODE_BYTES)).sum()
    }

    /// How many leaves lie to the left of the separator in `slot`.
    fn leaves_before(&self, mut slot: usize) -> usize {
        let mut level = 0;
        while slot >= self.levels[level] * self.per_node {
            slot -= self.levels[level] * self.per_node;
            level += 1;
        }
        let child = if level == 0 { slot } else { slot + slot / self.per_node };
        (child + 1) * (self.per_node + 1).pow((self.levels.len() - 1 - level) as u32)
    }

    /// The tree whose separators are every `stride`-th key.
    pub fn fit<'a>(&self, keys: Keys, stride: usize, arena: &'a Arena) -> Tree<'a> {
        let separators = keys.len() / stride;
        let (mut low, mut shift) = (0, 0u8);
        if self.width < keys.ordinal_bytes() && separators > 0 {
            // Keys past the last separator need a value above its own.
            low = keys.at(stride - 1);
            while (keys.at(separators * stride - 1) - low) >> shift >= u64::from(u32::MAX) {
                shift += 1;
            }
        }
        let nodes = arrays::from_fn(self.width, self.nodes() * self.per_node, &|slot| match self.leaves_before(slot) {
            before if before <= separators => (keys.at(before * stride - 1) - low) >> shift,
            _ => u64::MAX,
        });
        Tree { low, shift, root: self.root as u8, depth: self.levels.len() as u8 - 1, nodes: arena.ints(nodes) }
    }
}
