//! A straight line in integer arithmetic.

use crate::isa::{Isa, unlikely};
use crate::models::{Place, Top};

/// Maps `low..=low + span` onto the leaves from `first` on, at `scale / 2^64` leaves for each key value.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub low: u64,
    pub span: u64,
    pub scale: u64,
    pub first: u32,
}

/// The line through leaf zero, which other tops start with.
#[inline(always)]
pub(super) fn stretch(key: u64, low: u64, span: u64, scale: u64) -> Place {
    // A predicted branch takes half the operations of two clamps. `low + span` never passes the greatest value.
    let mut offset = key.wrapping_sub(low);
    if offset > span {
        unlikely();
        offset = if key < low { 0 } else { span };
    }
    Place::scaled(offset, scale)
}

impl Top for Line {
    #[inline(always)]
    fn place<I: Isa>(&self, _: I, key: u64) -> Place {
        stretch(key, self.low, self.span, self.scale).after(self.first as usize)
    }
}
