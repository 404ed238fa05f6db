//! An RMI whose leaves have two bytes each, and a whole rank for each block of them.

use super::{Compact16, Ints, Leaves, Place, Predict, Rmi, SLOW_BYTES, Top};
use crate::isa::Isa;
use crate::keys::Key;
use core::ops::Range;

/// It guesses as its [`Rmi`] does. The blocks' ranks are a sixteenth of the leaves' size, and give a rough guess sooner.
#[derive(Clone, Copy, Debug)]
pub struct Based<'a, T>(pub Rmi<T, Compact16<'a>>);

/// Shows `load` the 64 positions round the guess of a place's block, in eights, if the leaves are slow to read.
#[inline(always)]
pub fn foresee_by_block(leaves: Compact16, Place { leaf, fraction }: Place, load: impl Fn(usize)) {
    const BITS: u32 = Compact16::BLOCK.ilog2();
    if size_of_val(leaves.ranks) > SLOW_BYTES {
        let block = Place { leaf: leaf >> BITS, fraction: (leaf as u64) << (u64::BITS - BITS) | fraction >> BITS };
        let first = Ints::U32(leaves.bases).interpolate(block).leaf.wrapping_sub(28);
        (0..8).for_each(|eighth| load(first.wrapping_add(8 * eighth)));
    }
}

impl<T: Top> Predict for Based<'_, T> {
    #[inline(always)]
    fn guess<I: Isa>(&self, isa: I, key: u64) -> usize {
        self.0.guess(isa, key)
    }

    #[inline(always)]
    fn guess_ahead<I: Isa>(&self, isa: I, key: u64, load: impl Fn(usize)) -> usize {
        let place = self.0.top.place(isa, key);
        foresee_by_block(self.0.leaves, place, load);
        self.0.leaves.guess(place, key)
    }

    #[inline(always)]
    fn bound<I: Isa>(&self, isa: I, key: u64) -> Range<usize> {
        self.0.bound(isa, key)
    }

    #[inline(always)]
    fn guess_batch<I: Isa, K: Key>(&self, isa: I, queries: &[K], each: impl FnMut(usize, usize)) {
        self.0.guess_batch(isa, queries, each);
    }
}
