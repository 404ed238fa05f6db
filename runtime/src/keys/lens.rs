//! Which 64 bits of a wide key a model sees.
#![allow(missing_docs)]

use super::Key;

/// A wide key's ordinal is `(lead - low) >> shift`, held within 64 bits, where `lead` is its leading 128 bits.
///
/// So the bits that all of a table's keys share take up none of the 64. A narrow key needs no lens, and ignores it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lens {
    pub low: u128,
    pub shift: u8,
}

impl Lens {
    /// The leading 64 bits, which takes no arithmetic and no parameters.
    pub const LEADING: Self = Self { low: 0, shift: 64 };

    #[inline(always)]
    pub fn ordinal<K: Key>(self, key: K) -> u64 {
        if !K::WIDE {
            return key.ordinal();
        }
        key.lead().saturating_sub(self.low).wrapping_shr(self.shift.into()).min(u64::MAX.into()) as u64
    }

    /// What it adds to a model's bytes.
    pub fn bytes(self) -> usize {
        if self == Self::LEADING { 0 } else { size_of_val(&self.low) + size_of_val(&self.shift) }
    }
}
