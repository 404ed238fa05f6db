//! The key types with their order-preserving map to unsigned integers, and sorted tables of keys.

mod address;
mod distance;
mod hash;
mod held;
mod hex;
mod identity;
mod lens;
mod narrow;
mod stored;
mod text;
mod view;
mod wide;

pub use address::{IPV4_START, ipv4_key, ipv4_of, ipv6_key};
pub use distance::{Measured, distance};
pub(crate) use hash::hash;
pub use held::{Held, Parted, key_at};
pub use hex::{Digits, Hex, NotHex};
pub use identity::{Identity, Mismatch, checksum, sample_hash};
pub use lens::Lens;
pub use stored::{FileKey, KeyForm, Stored};
pub use text::{Text, read_text, write_text};
use view::Sealed;
pub use view::{Bare, Holder, KeyView, Records};

use crate::isa::{LINE_BYTES, Lane};
use core::fmt;

/// A type that a table can be sorted by: `u32`, `u64`, `u128`, `i32`, `i64`, `f32`, `f64`, or an array of 16, 20,
/// 24, 28 or 32 bytes.
///
/// `usize` and `isize` are keys too. Each has the [`KeyType`] of the integer that is as wide on the target.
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
    /// `u128`
    U128,
    /// `[u8; 16]`
    Bytes16,
    /// `[u8; 20]`
    Bytes20,
    /// `[u8; 24]`
    Bytes24,
    /// `[u8; 28]`
    Bytes28,
    /// `[u8; 32]`
    Bytes32,
}

impl KeyType {
    /// Every key type.
    pub const ALL: &[Self] = &[
        Self::U32,
        Self::U64,
        Self::I32,
        Self::I64,
        Self::F32,
        Self::F64,
        Self::U128,
        Self::Bytes16,
        Self::Bytes20,
        Self::Bytes24,
        Self::Bytes28,
        Self::Bytes32,
    ];

    /// The type's name: as in Rust for a number, and such as `bytes20` for an array.
    #[must_use]
    pub const fn name(self) -> &'static str {
        match self {
            Self::U32 => "u32",
            Self::U64 => "u64",
            Self::I32 => "i32",
            Self::I64 => "i64",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::U128 => "u128",
            Self::Bytes16 => "bytes16",
            Self::Bytes20 => "bytes20",
            Self::Bytes24 => "bytes24",
            Self::Bytes28 => "bytes28",
            Self::Bytes32 => "bytes32",
        }
    }

    /// The size of one key.
    #[must_use]
    pub const fn bytes(self) -> usize {
        crate::with_key_type!(self, K => size_of::<K>())
    }

    #[doc(hidden)]
    pub const fn is_wide(self) -> bool {
        crate::with_key_type!(self, K => K::WIDE)
    }

    #[doc(hidden)]
    pub const fn is_integer(self) -> bool {
        matches!(self, Self::U32 | Self::U64 | Self::I32 | Self::I64 | Self::U128)
    }

    #[doc(hidden)]
    pub const fn is_array(self) -> bool {
        self.is_wide() && !matches!(self, Self::U128)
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
        $crate::with_key_type!(@ $key_type, $K, $body, U32 u32, U64 u64, I32 i32, I64 i64, F32 f32, F64 f64,
            U128 u128, Bytes16 [u8; 16], Bytes20 [u8; 20], Bytes24 [u8; 24], Bytes28 [u8; 28], Bytes32 [u8; 32])
    };
    (@ $key_type:expr, $K:ident, $body:expr, $($variant:ident $type:ty),*) => {
        match $key_type {
            $($crate::KeyType::$variant => {
                type $K = $type;
                $body
            })*
            #[allow(unreachable_patterns, reason = "other crates have to allow for more")]
            _ => panic!("a key type is missing from `with_key_type!`"),
        }
    };
}

/// The workings of [`Key`]. Every implementor is plain data, valid in any bit pattern.
pub trait Repr: Lane + Default + PartialOrd + fmt::Debug + Send + Sync + 'static {
    /// This type's name.
    const TYPE: KeyType;
    /// The keys in one cache line, rounded down to a power of two.
    const PER_LINE: usize = 1 << (LINE_BYTES / size_of::<Self>()).ilog2();
    /// Whether it has more than 64 bits, so that different keys can share an ordinal.
    const WIDE: bool = size_of::<Self>() > 8;
    /// The least key.
    const LOWEST: Self;
    /// The greatest key.
    const HIGHEST: Self;

    /// An unsigned integer that orders as the key does; of a wide key, the leading 64 bits.
    fn ordinal(self) -> u64;
    /// The least key with this ordinal, from `LOWEST` to `HIGHEST`.
    fn from_ordinal(ordinal: u64) -> Self;
    /// The least greater key, if there is one.
    fn successor(self) -> Option<Self>;

    /// The ordinal of a narrow key, and the leading 128 bits of a wide one.
    #[inline(always)]
    fn lead(self) -> u128 {
        self.ordinal().into()
    }

    /// The least key with this [`Repr::lead`].
    #[inline(always)]
    fn from_lead(lead: u128) -> Self {
        Self::from_ordinal(lead as u64)
    }

    /// What a table's checksum takes of the key. It depends on all of its bits, and is part of the formats.
    #[inline(always)]
    fn digest(self) -> u64 {
        self.ordinal()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_type_is_listed_with_its_own_type() {
        for &key_type in KeyType::ALL {
            assert_eq!(with_key_type!(key_type, K => (K::TYPE, size_of::<K>())), (key_type, key_type.bytes()));
        }
    }
}
