//! No model at all.

use super::Predict;
use crate::isa::Isa;
use core::ops::Range;

/// The bound is the whole table.
#[derive(Clone, Copy, Debug)]
pub struct Plain {}

impl Predict for Plain {
    #[inline(always)]
    fn guess<I: Isa>(&self, _: I, _: u64) -> usize {
        0
    }

    #[inline(always)]
    fn bound<I: Isa>(&self, _: I, _: u64) -> Range<usize> {
        0..usize::MAX
    }
}
