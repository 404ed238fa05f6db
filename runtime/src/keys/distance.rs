//! How far apart two keys are.

use super::{FileKey, Key, KeyType, Repr};
use core::net::IpAddr;

/// Keys that lie a distance apart, and so have a nearest row and a tolerance: numbers and addresses.
pub trait Measured: FileKey {
    /// The type of a tolerance: an unsigned integer as wide as the key, or the key's own type of float.
    type Distance;

    /// As [`distance`] counts it.
    #[doc(hidden)]
    fn counted(distance: Self::Distance) -> u128;
}

macro_rules! measured {
    ($($key:ty: $of:ty),*; |$distance:ident| $counted:block) => {$(
        impl Measured for $key {
            type Distance = $of;

            #[inline]
            #[track_caller]
            fn counted($distance: $of) -> u128 $counted
        }
    )*};
}
measured!(u32: u32, i32: u32, u64: u64, i64: u64, u128: u128, IpAddr: u128; |distance| { distance as u128 });
measured!(f32: f32, f64: f64; |distance| {
    assert!(distance >= 0.0, "a tolerance is a distance, so it cannot be {distance}");
    distance.abs().to_bits().into()
});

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
