//! A static B+ tree with vector nodes: the classic index that benchmarks compare with.

use crate::Buffer;
use bytemuck::Pod;
use rmi_opt_runtime::internal::{Isa, Native};
use rmi_opt_runtime::{InstructionSet, Key};

/// Nodes of two cache lines, over an aligned copy of the keys.
pub struct BTree<K> {
    /// From the root down to the keys.
    levels: Vec<Buffer<K>>,
    isa: Native,
}

impl<K: Key + Pod> BTree<K> {
    const NODE: usize = 2 * K::PER_LINE;

    /// Builds the tree over sorted keys.
    pub fn new(keys: &[K]) -> Self {
        let level = |nodes: usize, position: &dyn Fn(usize) -> usize| {
            let mut level = Buffer::zeroed(nodes * Self::NODE);
            level
                .iter_mut()
                .enumerate()
                .for_each(|(i, slot)| *slot = keys.get(position(i)).copied().unwrap_or(K::HIGHEST));
            level
        };
        let (mut nodes, mut covered) = (keys.len().div_ceil(Self::NODE), Self::NODE);
        let mut levels = vec![level(nodes, &|i| i)];
        while nodes > 1 {
            nodes = nodes.div_ceil(Self::NODE + 1);
            // A separator is the first key under the child to its right.
            levels.push(level(nodes, &|i| (i + i / Self::NODE + 1).saturating_mul(covered)));
            covered *= Self::NODE + 1;
        }
        levels.reverse();
        Self { levels, isa: Native(InstructionSet::best()) }
    }

    /// The bytes above the keys.
    pub fn bytes(&self) -> usize {
        self.levels.iter().rev().skip(1).map(|level| size_of_val(&level[..])).sum()
    }

    /// As `partition_point` gives.
    #[inline(always)]
    pub fn lower_bound(&self, key: K) -> usize {
        let Some((keys, inner)) = self.levels.split_last() else { return 0 };
        let count = |level: &[K], node: usize| self.isa.count_lines::<K, 2>(level, 2 * node, key.probe());
        let node = inner.iter().fold(0, |node, level| node * (Self::NODE + 1) + count(level, node));
        node * Self::NODE + count(keys, node)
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
