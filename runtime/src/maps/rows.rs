//! What the reader, the file's format and the code generator all say of a map's rows.

use core::fmt;

/// The type of a column's values. Each is kept as 64 bits: an integer with any sign extended, a float's own bits, a
/// character's code point, or the number of a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum ValueType {
    U8,
    U16,
    U32,
    U64,
    I8,
    I16,
    I32,
    I64,
    F32,
    F64,
    Bool,
    Char,
    Str,
}

impl ValueType {
    /// Each type with its name, which is Rust's.
    pub const ALL: [(&str, Self); 13] = [
        ("u8", Self::U8),
        ("u16", Self::U16),
        ("u32", Self::U32),
        ("u64", Self::U64),
        ("i8", Self::I8),
        ("i16", Self::I16),
        ("i32", Self::I32),
        ("i64", Self::I64),
        ("f32", Self::F32),
        ("f64", Self::F64),
        ("bool", Self::Bool),
        ("char", Self::Char),
        ("str", Self::Str),
    ];

    /// The type with this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|entry| entry.0.eq_ignore_ascii_case(name)).map(|entry| entry.1)
    }

    /// Its bit, in a set of types.
    pub const fn bit(self) -> u16 {
        1 << self as u16
    }

    /// Whether it is an integer or a float.
    pub fn is_number(self) -> bool {
        !matches!(self, Self::Bool | Self::Char | Self::Str)
    }

    /// For an integer type, whether it is signed, and its bits.
    #[inline]
    pub fn integer(self) -> Option<(bool, u32)> {
        let position = self as u32;
        (position <= Self::I64 as u32).then(|| (position >= Self::I8 as u32, 8 << (position % 4)))
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::ALL[*self as usize].0)
    }
}

/// Why a map of ranges has a row, as the byte that is kept for it. Each range runs up to the next row's key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Origin {
    /// One of the user's ranges starts here.
    Start,
    /// A range goes on here, after another that overlaps it.
    Resumed,
    /// No range covers the keys from here on.
    Gap,
}
