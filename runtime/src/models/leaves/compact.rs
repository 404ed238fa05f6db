//! Leaves that store only their first rank. The top's fraction interpolates up to the next leaf's.

use crate::models::{Ints, Leaves, Place};
use core::ops::Range;

/// Four bytes a leaf: its first rank. The table's length comes last.
#[derive(Clone, Copy, Debug)]
pub struct Compact<'a> {
    pub ranks: &'a [u32],
}

impl Leaves for Compact<'_> {
    #[inline(always)]
    fn guess(&self, place: Place, _: u64) -> usize {
        Ints::U32(self.ranks).interpolate(place).leaf
    }

    #[inline(always)]
    fn bound(&self, place: Place, _: u64) -> Range<usize> {
        let (start, end) = Ints::U32(self.ranks).pair(place.leaf);
        start as usize..end as usize
    }

    #[inline(always)]
    fn prefetch(&self, leaf: usize) {
        Ints::U32(self.ranks).prefetch_at(leaf);
    }

    #[inline(always)]
    fn table_bytes(&self) -> usize {
        size_of_val(self.ranks)
    }
}

/// Two bytes a leaf: the low half of its first rank.
///
/// `bases` holds the whole first rank of each block of leaves, then the table's length; it is empty if no rank has a
/// high half. A block of 65,536 keys or more is its leaves' bound.
#[derive(Clone, Copy, Debug)]
pub struct Compact16<'a> {
    pub ranks: &'a [u16],
    pub bases: &'a [u32],
}

impl Compact16<'_> {
    /// The leaves in a block.
    pub const BLOCK: usize = 32;

    /// A leaf's first rank and number of keys.
    #[inline(always)]
    fn extent(&self, leaf: usize) -> (usize, u64) {
        let (from, to) = Ints::U16(self.ranks).pair(leaf);
        if self.bases.is_empty() {
            return (from as usize, to.wrapping_sub(from));
        }
        let base = Ints::U32(self.bases).get(leaf / Self::BLOCK);
        ((base + (from.wrapping_sub(base) & 0xffff)) as usize, to.wrapping_sub(from) & 0xffff)
    }
}

impl Leaves for Compact16<'_> {
    #[inline(always)]
    fn guess(&self, place: Place, _: u64) -> usize {
        let (start, len) = self.extent(place.leaf);
        Place::scaled(place.fraction, len).after(start).leaf
    }

    #[inline(always)]
    fn bound(&self, place: Place, _: u64) -> Range<usize> {
        let (from, to) = Ints::U32(self.bases).pair(place.leaf / Self::BLOCK);
        if to.wrapping_sub(from) > 0xffff {
            return from as usize..to as usize;
        }
        let (start, len) = self.extent(place.leaf);
        start..start.wrapping_add(len as usize)
    }

    #[inline(always)]
    fn prefetch(&self, leaf: usize) {
        Ints::U16(self.ranks).prefetch_at(leaf);
        Ints::U32(self.bases).prefetch_at(leaf / Self::BLOCK);
    }

    #[inline(always)]
    fn table_bytes(&self) -> usize {
        size_of_val(self.ranks) + size_of_val(self.bases)
    }
}
