//! Keys of up to 64 bits. Each has an ordinal of its own, and is counted in vectors.

use super::{Key, KeyType, Repr};
use crate::isa::{Lane, Order};

macro_rules! integer {
    ($key:ty, $word:ty, $type:ident, $order:ident) => {
        impl Key for $key {}

        impl Lane for $key {
            const ORDER: Order = Order::$order;

            #[inline(always)]
            fn bits(self) -> u64 {
                self as $word as u64
            }

            #[inline(always)]
            fn below(self, query: Self) -> bool {
                self < query
            }
        }

        impl Repr for $key {
            const TYPE: KeyType = KeyType::$type;
            const LOWEST: Self = <$key>::MIN;
            const HIGHEST: Self = <$key>::MAX;

            #[inline(always)]
            fn ordinal(self) -> u64 {
                (self ^ Self::MIN).bits()
            }

            #[inline(always)]
            fn from_ordinal(ordinal: u64) -> Self {
                ordinal as Self ^ Self::MIN
            }

            #[inline(always)]
            fn successor(self) -> Option<Self> {
                self.checked_add(1)
            }
        }
    };
}

macro_rules! float {
    ($key:ty, $word:ty, $type:ident) => {
        impl Key for $key {}

        impl Lane for $key {
            const ORDER: Order = Order::Float;

            #[inline(always)]
            fn bits(self) -> u64 {
                self.to_bits() as u64
            }

            #[inline(always)]
            fn below(self, query: Self) -> bool {
                self < query
            }
        }

        impl Repr for $key {
            const TYPE: KeyType = KeyType::$type;
            const LOWEST: Self = <$key>::NEG_INFINITY;
            const HIGHEST: Self = <$key>::INFINITY;

            #[inline(always)]
            fn ordinal(self) -> u64 {
                const SIGN: $word = 1 << (<$word>::BITS - 1);
                // Nothing is below NaN, as nothing is below the least key. Neither zero is below -0.0.
                let bits = if self.is_nan() { Self::LOWEST.to_bits() } else { self.to_bits() };
                let bits = if bits == 0 { SIGN } else { bits };
                (bits ^ ((bits >> (<$word>::BITS - 1)).wrapping_neg() | SIGN)) as u64
            }

            #[inline(always)]
            fn from_ordinal(ordinal: u64) -> Self {
                const SIGN: $word = 1 << (<$word>::BITS - 1);
                let word = ordinal as $word;
                Self::from_bits(if word >= SIGN { word ^ SIGN } else { !word })
            }

            #[inline(always)]
            fn successor(self) -> Option<Self> {
                (self != Self::HIGHEST).then(|| self.next_up())
            }
        }
    };
}

integer!(u32, u32, U32, Unsigned);
integer!(u64, u64, U64, Unsigned);
integer!(i32, u32, I32, Signed);
integer!(i64, u64, I64, Signed);
// These are the integers of their width under another name: one layout, one `KeyType`, one model.
#[cfg(target_pointer_width = "64")]
integer!(usize, u64, U64, Unsigned);
#[cfg(target_pointer_width = "64")]
integer!(isize, u64, I64, Signed);
#[cfg(target_pointer_width = "32")]
integer!(usize, u32, U32, Unsigned);
#[cfg(target_pointer_width = "32")]
integer!(isize, u32, I32, Signed);
float!(f32, u32, F32);
float!(f64, u64, F64);

#[cfg(test)]
mod tests {
    use super::*;

    fn orders_as_less_than<K: Key>(values: &[K]) {
        for &a in values {
            assert_eq!(K::from_ordinal(a.ordinal()), a);
            for &b in values {
                assert_eq!(a.ordinal() < b.ordinal(), a < b, "{a:?} < {b:?}");
                assert_eq!(b.successor().is_none_or(|next| a.below(next)), a <= b, "{a:?} <= {b:?}");
            }
        }
    }

    #[test]
    fn ordinals_and_successors_keep_the_order() {
        orders_as_less_than(&[0, 1, 1 << 31, u32::MAX]);
        orders_as_less_than(&[0, 1, 1 << 63, u64::MAX]);
        orders_as_less_than(&[i32::MIN, -1, 0, 1, i32::MAX]);
        orders_as_less_than(&[i64::MIN, -1, 0, 1, i64::MAX]);
        orders_as_less_than(&[0, 1, usize::MAX / 2 + 1, usize::MAX]);
        orders_as_less_than(&[isize::MIN, -1, 0, 1, isize::MAX]);
        orders_as_less_than(&[f32::NEG_INFINITY, -2.5, -1e-45, -0.0, 0.0, 1e-45, 3.0, f32::MAX, f32::INFINITY]);
        orders_as_less_than(&[f64::NEG_INFINITY, -2.5, -5e-324, -0.0, 0.0, 5e-324, 3.0, f64::MAX, f64::INFINITY]);
    }

    #[test]
    fn nan_has_the_ordinal_of_the_least_key() {
        assert_eq!([f64::NAN.ordinal(), (-f64::NAN).ordinal()], [f64::LOWEST.ordinal(); 2]);
    }
}
