//! Separators of equal count under a vector search tree: indifferent to how the keys cluster.

use crate::isa::Isa;
use crate::key::{Key, Probe};
use crate::v1::{Ints, Place, Top};

/// The leaf is the number of separators below `(key - low) >> shift`.
///
/// `nodes` holds the root, of `root` children in up to four cache lines, then `depth` levels of one-line nodes. A node
/// of `n` separators has `n + 1` children. Unused separators are the greatest value; the last level may stop short.
#[derive(Clone, Copy, Debug)]
pub struct Tree<'a> {
    pub low: u64,
    pub shift: u8,
    pub root: u8,
    pub depth: u8,
    pub nodes: Ints<'a>,
}

impl Tree<'_> {
    #[inline(always)]
    fn descend<I: Isa, W: Key>(&self, isa: I, nodes: &[W], ordinal: u64) -> usize {
        let probe = Probe { flip: 0, ordinal };
        let mut width = usize::from(self.root);
        let mut level = width.saturating_sub(1).div_ceil(W::PER_LINE);
        let mut child = match level {
            0 => 0,
            1 => isa.count_lines::<W, 1>(nodes, 0, probe),
            2 => isa.count_lines::<W, 2>(nodes, 0, probe),
            3 => isa.count_lines::<W, 3>(nodes, 0, probe),
            _ => isa.count_lines::<W, 4>(nodes, 0, probe),
        };
        for _ in 0..self.depth {
            let below = isa.count_lines::<W, 1>(nodes, level.wrapping_add(child), probe);
            child = child.wrapping_mul(W::PER_LINE + 1).wrapping_add(below);
            level = level.wrapping_add(width);
            width = width.wrapping_mul(W::PER_LINE + 1);
        }
        child
    }
}

impl Top for Tree<'_> {
    #[inline(always)]
    fn place<I: Isa>(&self, isa: I, key: u64) -> Place {
        let reduced = key.saturating_sub(self.low).wrapping_shr(u32::from(self.shift));
        let leaf = match self.nodes {
            Ints::U32(nodes) => self.descend(isa, nodes, reduced.min(u64::from(u32::MAX))),
            Ints::U64(nodes) => self.descend(isa, nodes, reduced),
            Ints::U16(_) => 0,
        };
        Place { leaf, fraction: 1 << 63 }
    }
}
