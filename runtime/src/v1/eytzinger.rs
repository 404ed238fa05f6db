//! The keys again, in breadth-first tree order.

use super::Ints;
use crate::isa::{Isa, LINE_BYTES};
use crate::key::Key;
use crate::model::Model;
use core::ops::Range;

/// `tree[1..]` holds the keys' ordinals; node `i` has the children `2i` and `2i + 1`.
#[derive(Clone, Copy, Debug)]
pub struct Eytzinger<'a> {
    pub tree: Ints<'a>,
}

impl Eytzinger<'_> {
    /// The levels that are full.
    #[inline(always)]
    fn depth(&self) -> u32 {
        self.tree.len().max(1).ilog2()
    }

    #[inline(always)]
    fn step(&self, node: usize, key: u64) -> usize {
        2 * node + usize::from(self.tree.get(node) < key)
    }

    /// From a slot of the last, partial level to the rank in sorted order.
    #[inline(always)]
    fn rank(&self, node: usize, key: u64) -> usize {
        let first = 1 << self.depth();
        // The slots to the left each stand for one key above, and one more where they are filled.
        let (slot, filled) = (node - first, self.tree.len().saturating_sub(first));
        slot + slot.min(filled) + usize::from((slot < filled) & (self.tree.get(node.min(first + filled - 1)) < key))
    }
}

impl Model for Eytzinger<'_> {
    #[inline(always)]
    fn guess<I: Isa>(&self, _: I, key: u64) -> usize {
        let mut node = 1usize;
        for _ in 0..self.depth() {
            // One line holds all of a node's descendants three or four levels down.
            self.tree.prefetch(node.wrapping_mul(LINE_BYTES / self.tree.width()));
            node = self.step(node, key);
        }
        self.rank(node, key)
    }

    #[inline(always)]
    fn bound<I: Isa>(&self, _: I, _: u64) -> Range<usize> {
        0..usize::MAX
    }

    #[inline(always)]
    fn guess_batch<I: Isa, K: Key>(&self, _: I, queries: &[K], guesses: &mut [usize]) {
        guesses.fill(1);
        for _ in 0..self.depth() {
            for (node, query) in guesses.iter_mut().zip(queries) {
                *node = self.step(*node, query.ordinal());
                self.tree.prefetch(*node);
            }
        }
        for (node, query) in guesses.iter_mut().zip(queries) {
            *node = self.rank(*node, query.ordinal());
        }
    }
}
