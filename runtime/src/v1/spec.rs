//! All that a generated module bakes in.

use crate::isa::Isa;
use crate::key::KeyType;
use crate::model::Predict;
use core::ops::Range;

/// The table that a model was trained on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity {
    pub key_type: KeyType,
    pub len: usize,
    /// Of a sample of the keys.
    pub fingerprint: u64,
    /// Of all the keys.
    pub checksum: u64,
}

/// No model: the bound is the whole table.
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
