//! A search tree over even leaves, as one model: a static B+ tree.

use super::{Even, Ints, Leaves, Packed, PackedNode, Place, Predict, Rmi, Top, Tree};
use crate::isa::Isa;
use crate::keys::Key;
use core::ops::Range;

/// It guesses as the [`Rmi`] that it is made from does. It also knows how far off it can be.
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
    fn guess_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], mut each: impl FnMut(usize, usize)) {
        self.tree.each_leaf(
            isa,
            queries,
            self.packed,
            #[inline(always)]
            |i, leaf, key| each(i, self.guess_under(isa, leaf, key)),
        );
    }
}
