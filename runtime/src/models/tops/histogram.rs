//! Bins of equal count, found by binary search.

use crate::isa::Isa;
use crate::models::math::distance;
use crate::models::{Ints, Place, Top};

/// `pivots` holds each leaf's first key, then the table's last.
#[derive(Clone, Copy, Debug)]
pub struct Histogram<'a> {
    pub pivots: Ints<'a>,
}

impl Top for Histogram<'_> {
    #[inline(always)]
    fn place<I: Isa>(&self, _: I, key: u64) -> Place {
        let leaf = self.pivots.upper_bound(1..self.pivots.len().saturating_sub(1), key) - 1;
        let (from, to) = self.pivots.pair(leaf);
        Place::of_share(distance(from, key) / (distance(from, to) + 1.0), 1).after(leaf)
    }
}
