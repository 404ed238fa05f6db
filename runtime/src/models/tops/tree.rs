//! Separators of equal count under a vector search tree: indifferent to how the keys cluster.

use crate::isa::{BLOCK_BYTES, Isa};
use crate::keys::Key;
use crate::models::{CACHED_BYTES, Ints, Place, STAGE, Top};

/// The leaf is the number of separators below `(key - low) >> shift`.
///
/// `nodes` holds the root, of `root` children in the room of up to four nodes, then `depth` levels of nodes. A node
/// of `n` separators has `n + 1` children. Unused separators are the greatest value; the last level may stop short.
#[derive(Clone, Copy, Debug)]
pub struct Tree<'a> {
    pub low: u64,
    pub shift: u8,
    pub root: u8,
    pub depth: u8,
    pub nodes: Ints<'a>,
}

/// The size of a node. It is part of the format, whatever a cache line's size may be.
pub const NODE_BYTES: usize = 64;
const _: () = assert!(NODE_BYTES == BLOCK_BYTES, "a node is counted as one block");

/// The separators in a node.
const fn separators<W>() -> usize {
    NODE_BYTES / size_of::<W>()
}

/// A level of the tree: the node that it starts at, and the nodes that it has room for.
#[derive(Clone, Copy)]
struct Level {
    first: usize,
    width: usize,
}

impl Level {
    #[inline(always)]
    fn next<W: Key>(self) -> Self {
        Self { first: self.first.wrapping_add(self.width), width: self.width.wrapping_mul(separators::<W>() + 1) }
    }

    /// From a node of this level to its child in the next.
    #[inline(always)]
    fn step<I: Isa, W: Key>(self, isa: I, nodes: &[W], node: usize, ordinal: u64) -> usize {
        let from_here = nodes.get(self.first.wrapping_mul(separators::<W>())..).unwrap_or_default();
        let below = isa.count_blocks::<W, 1>(from_here, node, W::from_ordinal(ordinal));
        node.wrapping_mul(separators::<W>() + 1).wrapping_add(below)
    }
}

const MIDDLE: u64 = 1 << 63;

impl Tree<'_> {
    /// The key as a separator.
    #[inline(always)]
    fn reduce<W: Key>(&self, key: u64) -> u64 {
        key.saturating_sub(self.low).wrapping_shr(u32::from(self.shift)).min(W::HIGHEST.ordinal())
    }

    #[inline(always)]
    fn below_root<W: Key>(&self) -> Level {
        Level {
            first: usize::from(self.root.saturating_sub(1)).div_ceil(separators::<W>()),
            width: usize::from(self.root),
        }
    }

    #[inline(always)]
    fn root_step<I: Isa, W: Key>(&self, isa: I, nodes: &[W], ordinal: u64) -> usize {
        let query = W::from_ordinal(ordinal);
        match self.below_root::<W>().first {
            0 => 0,
            1 => isa.count_blocks::<W, 1>(nodes, 0, query),
            2 => isa.count_blocks::<W, 2>(nodes, 0, query),
            3 => isa.count_blocks::<W, 3>(nodes, 0, query),
            _ => isa.count_blocks::<W, 4>(nodes, 0, query),
        }
    }

    #[inline(always)]
    fn descend<I: Isa, W: Key>(&self, isa: I, nodes: &[W], key: u64, ties: bool) -> usize {
        let ordinal = self.reduce::<W>(key).saturating_add(ties.into()).min(W::HIGHEST.ordinal());
        let mut level = self.below_root::<W>();
        let mut node = self.root_step(isa, nodes, ordinal);
        for _ in 0..self.depth {
            (node, level) = (level.step(isa, nodes, node, ordinal), level.next::<W>());
        }
        node
    }

    /// `ties` puts the key after the separators that it equals once both are reduced.
    #[inline(always)]
    fn leaf<I: Isa>(&self, isa: I, key: u64, ties: bool) -> usize {
        match self.nodes {
            Ints::U32(nodes) => self.descend(isa, nodes, key, ties),
            Ints::U64(nodes) => self.descend(isa, nodes, key, ties),
            Ints::U8(_) | Ints::U16(_) => 0,
        }
    }

    /// The latest leaf that `key` may belong in, whatever bits were dropped.
    #[inline(always)]
    pub(crate) fn leaf_after_ties<I: Isa>(&self, isa: I, key: u64) -> usize {
        self.leaf(isa, key, self.shift > 0)
    }

    /// One level at a time: the counts of different queries then overlap, and so do their cache misses.
    #[inline(always)]
    fn descend_all<I: Isa, W: Key, K: Key>(
        &self,
        isa: I,
        nodes: &[W],
        queries: &[K],
        mut each: impl FnMut(usize, Place),
    ) {
        if self.depth == 0 {
            for (i, query) in queries.iter().enumerate() {
                each(i, Place { leaf: self.descend(isa, nodes, query.ordinal(), false), fraction: MIDDLE });
            }
            return;
        }
        let prefetch = |level: Level, node: usize| {
            if level.width > CACHED_BYTES / NODE_BYTES {
                self.nodes.prefetch_at(level.first.wrapping_add(node).wrapping_mul(separators::<W>()));
            }
        };
        // Each query's node, and its reduced key.
        let (mut paths, mut level) = ([(0, 0); STAGE], self.below_root::<W>());
        let paths = &mut paths[..queries.len().min(STAGE)];
        for (path, query) in paths.iter_mut().zip(queries) {
            let reduced = self.reduce::<W>(query.ordinal());
            *path = (self.root_step(isa, nodes, reduced), reduced);
        }
        for _ in 1..self.depth {
            for (node, reduced) in &mut *paths {
                *node = level.step(isa, nodes, *node, *reduced);
                prefetch(level.next::<W>(), *node);
            }
            level = level.next::<W>();
        }
        for (i, &(node, reduced)) in paths.iter().enumerate() {
            each(i, Place { leaf: level.step(isa, nodes, node, reduced), fraction: MIDDLE });
        }
    }
}

impl Top for Tree<'_> {
    #[inline(always)]
    fn place<I: Isa>(&self, isa: I, key: u64) -> Place {
        Place { leaf: self.leaf(isa, key, false), fraction: MIDDLE }
    }

    #[inline(always)]
    fn place_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], each: impl FnMut(usize, Place)) {
        match self.nodes {
            Ints::U32(nodes) => self.descend_all(isa, nodes, queries, each),
            Ints::U64(nodes) => self.descend_all(isa, nodes, queries, each),
            Ints::U8(_) | Ints::U16(_) => {}
        }
    }
}
