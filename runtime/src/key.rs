//! The six key types, and their order-preserving map to unsigned integers.

use crate::isa::{LINE_BYTES, Lane, Order};
use core::fmt;

/// A type that a table can be sorted by: `u32`, `u64`, `i32`, `i64`, `f32` or `f64`.
///
/// Floats compare as `<` does, so `-0.0` equals `0.0`. Tables hold no NaN.
pub trait Key: Repr {}

/// Names a [`Key`] type at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KeyType {
    /// `u32`
    U32,
    /// `u64`
    U64,
    /// `i32`
    I32,
    /// `i64`
    I64,
    /// `f32`
    F32,
    /// `f64`
    F64,
}

impl KeyType {
    /// Every key type.
    pub const ALL: &[Self] = &[Self::U32, Self::U64, Self::I32, Self::I64, Self::F32, Self::F64];

    /// The type's name in Rust.
    #[must_use]
    pub const fn name(self) -> &'static str {
        match self {
            Self::U32 => "u32",
            Self::U64 => "u64",
            Self::I32 => "i32",
            Self::I64 => "i64",
            Self::F32 => "f32",
            Self::F64 => "f64",
        }
    }

    /// The size of one key.
    #[must_use]
    pub const fn bytes(self) -> usize {
        match self {
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }
}

impl fmt::Display for KeyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Evaluates `$body` with `$K` as the type that a [`KeyType`] names. It is the one place that lists them all.
#[doc(hidden)]
#[macro_export]
macro_rules! with_key_type {
    ($key_type:expr, $K:ident => $body:expr) => {
        $crate::with_key_type!(@ $key_type, $K, $body, U32 u32, U64 u64, I32 i32, I64 i64, F32 f32, F64 f64)
    };
    (@ $key_type:expr, $K:ident, $body:expr, $($variant:ident $type:ty),*) => {
        match $key_type {
            $($crate::KeyType::$variant => {
                type $K = $type;
                $body
            })*
            #[allow(unreachable_patterns, reason = "other crates have to allow for more")]
            other => unreachable!("{other} is missing from `with_key_type!`"),
        }
    };
}

/// The workings of [`Key`]. Every implementor is plain data, valid in any bit pattern.
pub trait Repr: Lane + Default + PartialOrd + fmt::Debug + Send + Sync + 'static {
    /// This type's name.
    const TYPE: KeyType;
    /// The keys in one cache line.
    const PER_LINE: usize = LINE_BYTES / size_of::<Self>();
    /// The least key.
    const LOWEST: Self;
    /// The greatest key.
    const HIGHEST: Self;

    /// An unsigned integer that orders as the key does. Models see nothing else.
    fn ordinal(self) -> u64;
    /// The inverse of [`Repr::ordinal`], from `LOWEST` to `HIGHEST`.
    fn from_ordinal(ordinal: u64) -> Self;
    /// The least greater key, if there is one.
    fn successor(self) -> Option<Self>;
}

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
        orders_as_less_than(&[f32::NEG_INFINITY, -2.5, -1e-45, -0.0, 0.0, 1e-45, 3.0, f32::MAX, f32::INFINITY]);
        orders_as_less_than(&[f64::NEG_INFINITY, -2.5, -5e-324, -0.0, 0.0, 5e-324, 3.0, f64::MAX, f64::INFINITY]);
    }

    #[test]
    fn every_key_type_is_listed_with_its_own_type() {
        for &key_type in KeyType::ALL {
            assert_eq!(with_key_type!(key_type, K => (K::TYPE, size_of::<K>())), (key_type, key_type.bytes()));
        }
    }

    #[test]
    fn nan_has_the_ordinal_of_the_least_key() {
        assert_eq!([f64::NAN.ordinal(), (-f64::NAN).ordinal()], [f64::LOWEST.ordinal(); 2]);
    }
}
