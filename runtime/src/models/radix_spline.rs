//! RadixSpline.

use super::math::distance;
use super::{Ints, Predict};
use crate::isa::Isa;
use core::ops::Range;

/// A spline through (`keys`, `ranks`), within `error` of every rank.
///
/// `radix[p]` counts the knots whose `(key - first key) >> shift` is below `p`.
#[derive(Clone, Copy, Debug)]
pub struct RadixSpline<'a> {
    pub error: u32,
    pub shift: u8,
    pub radix: Ints<'a>,
    pub keys: Ints<'a>,
    pub ranks: &'a [u32],
}

impl Predict for RadixSpline<'_> {
    #[inline(always)]
    fn guess<I: Isa>(&self, _: I, key: u64) -> usize {
        let (low, last) = (self.keys.get(0), self.keys.len().saturating_sub(1));
        let key = key.min(self.keys.get(last)).max(low);
        let (from, to) = self.radix.pair((key - low).wrapping_shr(u32::from(self.shift)) as usize);
        let knot = self.keys.upper_bound(from as usize..to as usize, key).min(last).saturating_sub(1);
        let (left, right) = self.keys.pair(knot);
        let (start, end) = Ints::U32(self.ranks).pair(knot);
        let slope = f64::from(end.wrapping_sub(start) as u32) / distance(left, right);
        (start + u64::from((slope * distance(left, key)) as u32)) as usize
    }

    /// Rounding down loses up to one rank, and a key between stored ones gains one.
    #[inline(always)]
    fn bound<I: Isa>(&self, isa: I, key: u64) -> Range<usize> {
        let (guess, error) = (self.guess(isa, key), self.error as usize);
        guess.saturating_sub(error)..guess.saturating_add(error).saturating_add(2)
    }
}
