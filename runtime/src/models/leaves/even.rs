//! Leaves of equal count, which need no table.

use crate::models::{Leaves, Place};
use core::ops::Range;

/// For a tree whose separators are every `stride`-th key. If it drops their low bits, it may place a key too early,
/// but never `key + grain`.
#[derive(Clone, Copy, Debug)]
pub struct Even {
    pub stride: u32,
    pub grain: u64,
}

impl Leaves for Even {
    #[inline(always)]
    fn guess(&self, place: Place, _: u64) -> usize {
        place.leaf.wrapping_mul(self.stride as usize).wrapping_add(self.stride as usize / 2)
    }

    #[inline(always)]
    fn bound(&self, place: Place, _: u64) -> Range<usize> {
        let start = place.leaf.wrapping_mul(self.stride as usize);
        start..start.wrapping_add(self.stride as usize).wrapping_sub(1)
    }

    #[inline(always)]
    fn prefetch(&self, _: usize) {}

    #[inline(always)]
    fn grain(&self) -> u64 {
        self.grain
    }

    #[inline(always)]
    fn table_bytes(&self) -> usize {
        0
    }
}
