//! How far apart two keys are.

use super::{Key, KeyType, Repr};

/// An integer that orders as the distance between two keys does: the distance itself, or among floats its bits.
///
/// Arrays count as their first 16 bytes.
#[inline(always)]
pub fn distance<K: Key>(a: K, b: K) -> u128 {
    match K::TYPE {
        // Equal infinities have no difference.
        KeyType::F32 | KeyType::F64 if a == b => 0,
        KeyType::F32 => (f32::from_ordinal(a.ordinal()) - f32::from_ordinal(b.ordinal())).abs().to_bits().into(),
        KeyType::F64 => (f64::from_ordinal(a.ordinal()) - f64::from_ordinal(b.ordinal())).abs().to_bits().into(),
        _ => a.lead().abs_diff(b.lead()),
    }
}
