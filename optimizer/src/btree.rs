//! A static B+ tree with vector nodes: the classic index that benchmarks compare with.

use crate::Buffer;
use bytemuck::Pod;
use rmi_opt_runtime::internal::{Isa, Native};
use rmi_opt_runtime::{InstructionSet, Key};

/// Nodes of two cache lines, over an aligned copy of the keys.
pub struct BTree<K> {
    /// The levels, from the keys up to the root.
    nodes: Buffer<K>,
    /// The first line of each level above the keys, the root first.
    levels: Vec<usize>,
    isa: Native,
}

impl<K: Key + Pod> BTree<K> {
    const NODE: usize = 2 * K::PER_LINE;

    /// Builds the tree over sorted keys.
    pub fn new(keys: &[K]) -> Self {
        let above = |&nodes: &usize| (nodes > 1).then(|| nodes.div_ceil(Self::NODE + 1));
        let counts: Vec<usize> = std::iter::successors(Some(keys.len().div_ceil(Self::NODE)), above).collect();
        let mut nodes = Buffer::zeroed(counts.iter().sum::<usize>() * Self::NODE);
        let (mut levels, mut first, mut covered) = (Vec::new(), 0, Self::NODE);
        for (height, count) in counts.into_iter().enumerate() {
            for (i, slot) in nodes[first..first + count * Self::NODE].iter_mut().enumerate() {
                // A separator is the first key under the child to its right.
                let position = if height == 0 { i } else { (i + i / Self::NODE + 1).saturating_mul(covered) };
                *slot = keys.get(position).copied().unwrap_or(K::HIGHEST);
            }
            if height > 0 {
                levels.insert(0, first / K::PER_LINE);
                covered *= Self::NODE + 1;
            }
            first += count * Self::NODE;
        }
        Self { nodes, levels, isa: Native(InstructionSet::best()) }
    }

    /// The bytes above the keys.
    pub fn bytes(&self) -> usize {
        self.levels.last().map_or(0, |&line| size_of_val(&self.nodes[line * K::PER_LINE..]))
    }

    /// As `partition_point` gives.
    #[inline(always)]
    pub fn lower_bound(&self, key: K) -> usize {
        let (nodes, mut node) = (&self.nodes[..], 0);
        for first in &self.levels {
            node = node * (Self::NODE + 1) + self.isa.count_blocks::<K, 2>(nodes, first + 2 * node, key);
        }
        node * Self::NODE + self.isa.count_blocks::<K, 2>(nodes, 2 * node, key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_partition_point() {
        for len in [1, 16, 17, 272, 273, 5000] {
            let keys: Vec<u64> = (0..len).map(|i| i / 3 * 2).collect();
            let tree = BTree::new(&keys);
            for query in (0..len).chain([u64::MAX]) {
                assert_eq!(tree.lower_bound(query), keys.partition_point(|&key| key < query));
            }
        }
    }
}
