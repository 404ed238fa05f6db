//! A search tree over even leaves, as one model: a static B+ tree.

use super::{
    CACHED_BYTES, Even, Ints, Leaves, NODE_BYTES, Packed, PackedNode, Place, Predict, Rmi, STAGE, Top, Tree, by_fours,
};
use crate::isa::{Isa, LATER, prefetch};
use crate::keys::Key;
use core::ops::Range;

/// It guesses as the [`Rmi`] that it is made from does. It also knows how far off it can be, and its batches are quicker.
#[derive(Clone, Copy, Debug)]
pub struct BTree<'a> {
    pub tree: Tree<'a>,
    /// The last level of a [`Packed`] top, or nothing.
    pub packed: &'a [u16],
    pub leaves: Even,
}

impl<'a> BTree<'a> {
    pub const fn of_tree(Rmi { top, leaves }: Rmi<Tree<'a>, Even>) -> Self {
        Self { tree: top, packed: &[], leaves }
    }

    pub const fn of_packed(Rmi { top, leaves }: Rmi<Packed<'a>, Even>) -> Self {
        let Packed { low, shift, root, depth, nodes, packed } = top;
        Self { tree: Tree { low, shift, root, depth, nodes }, packed, leaves }
    }

    #[inline(always)]
    fn with_packed(&self) -> Option<Rmi<Packed<'a>, Even>> {
        let (Tree { low, shift, root, depth, nodes }, packed) = (self.tree, self.packed);
        (!packed.is_empty())
            .then_some(Rmi { top: Packed { low, shift, root, depth, nodes, packed }, leaves: self.leaves })
    }

    /// A key as the separators have it.
    #[inline(always)]
    pub fn reduced<W: Key>(&self, key: u64) -> W {
        let distance = key.saturating_sub(self.tree.low).wrapping_shr(self.tree.shift.into());
        W::from_ordinal(distance.min(W::HIGHEST.ordinal()))
    }

    /// The guess for a key that `tree` has given this leaf.
    #[inline(always)]
    pub fn guess_under<I: Isa>(&self, isa: I, leaf: usize, key: u64) -> usize {
        let mut place = Place { leaf, fraction: 0 };
        if let Some(packed) = self.packed.as_chunks::<{ PackedNode::WORDS }>().0.get(leaf) {
            let only_that_node = Packed { low: 0, shift: 0, root: 1, depth: 0, nodes: Ints::U32(&[]), packed };
            place = only_that_node.place(isa, key).after(leaf * PackedNode::LEAVES);
        }
        self.leaves.guess(place, key)
    }

    /// One level at a time: the counts of different queries then overlap, and so do their cache misses.
    #[inline(always)]
    fn descend_all<I: Isa, W: Key, K: Key>(
        &self,
        isa: I,
        nodes: &[W],
        queries: &[K],
        mut each: impl FnMut(usize, usize),
    ) {
        let Tree { root, depth, .. } = self.tree;
        let queries = &queries[..queries.len().min(STAGE)];
        let (mut reduced, mut places, len) = ([W::HIGHEST; STAGE], [0; STAGE], queries.len());
        reduced.iter_mut().zip(queries).for_each(|(slot, query)| *slot = self.reduced(query.ordinal()));
        // The first node of the next level, and the nodes that it has room for.
        let (mut first, mut width) = (usize::from(root.saturating_sub(1)).div_ceil(W::PER_BLOCK), usize::from(root));
        match first {
            0 => {}
            1 => through_root::<I, W, 1>(isa, nodes, len, &reduced, &mut places),
            2 => through_root::<I, W, 2>(isa, nodes, len, &reduced, &mut places),
            3 => through_root::<I, W, 3>(isa, nodes, len, &reduced, &mut places),
            _ => through_root::<I, W, 4>(isa, nodes, len, &reduced, &mut places),
        }
        let level = |first: usize| nodes.get(first.wrapping_mul(W::PER_BLOCK)..).unwrap_or_default();
        for left in (0..depth).rev() {
            let here = level(first);
            (first, width) = (first.wrapping_add(width), width.wrapping_mul(W::PER_BLOCK + 1));
            let (next, bytes): (*const [i8; NODE_BYTES], _) = match left {
                0 => (self.packed.as_ptr().cast(), size_of_val(self.packed)),
                _ => (level(first).as_ptr().cast(), width.saturating_mul(NODE_BYTES)),
            };
            if bytes > CACHED_BYTES {
                let load = |node| prefetch::<LATER>(next.wrapping_add(node).cast());
                through_level(isa, here, len, &reduced, &mut places, load);
            } else {
                through_level(isa, here, len, &reduced, &mut places, drop);
            }
        }
        by_fours::<I>(
            len,
            #[inline(always)]
            |i| {
                if let Some(query) = queries.get(i) {
                    each(i, self.guess_under(isa, places[i], query.ordinal()));
                }
            },
        );
    }
}

#[inline(always)]
fn through_root<I: Isa, W: Key, const NODES: usize>(
    isa: I,
    nodes: &[W],
    len: usize,
    queries: &[W; STAGE],
    places: &mut [usize; STAGE],
) {
    by_fours::<I>(
        len,
        #[inline(always)]
        |i| places[i] = isa.count_blocks::<W, NODES>(nodes, 0, queries[i]),
    );
}

/// Takes each query from its node of a level to its node of the next, and shows that one to `load`.
#[inline(always)]
fn through_level<I: Isa, W: Key>(
    isa: I,
    level: &[W],
    len: usize,
    queries: &[W; STAGE],
    places: &mut [usize; STAGE],
    load: impl Fn(usize),
) {
    by_fours::<I>(
        len,
        #[inline(always)]
        |i| {
            let below = isa.count_blocks::<W, 1>(level, places[i], queries[i]);
            places[i] = places[i].wrapping_mul(W::PER_BLOCK + 1).wrapping_add(below);
            load(places[i]);
        },
    );
}

impl Predict for BTree<'_> {
    #[inline(always)]
    fn guess<I: Isa>(&self, isa: I, key: u64) -> usize {
        self.guess_under(isa, self.tree.place(isa, key).leaf, key)
    }

    #[inline(always)]
    fn bound<I: Isa>(&self, isa: I, key: u64) -> Range<usize> {
        match self.with_packed() {
            Some(model) => model.bound(isa, key),
            None => Rmi { top: self.tree, leaves: self.leaves }.bound(isa, key),
        }
    }

    /// Half a leaf, if no separator has lost a bit.
    #[inline(always)]
    fn greatest_error(&self) -> Option<usize> {
        (self.tree.shift == 0 && self.packed.is_empty()).then_some(self.leaves.stride as usize / 2)
    }

    #[inline(always)]
    fn guess_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], each: impl FnMut(usize, usize)) {
        match self.tree.nodes {
            Ints::U32(nodes) => self.descend_all(isa, nodes, queries, each),
            Ints::U64(nodes) => self.descend_all(isa, nodes, queries, each),
            Ints::U8(_) | Ints::U16(_) => {}
        }
    }
}
