//! A model as plain data: how the optimizer hands it to the code generator.

use crate::v1::Ints;

/// The value of a field of one of the structs of [`crate::v1`].
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Value<'a> {
    U8(u8),
    U32(u32),
    U64(u64),
    F64(f64),
    /// A field of type [`Ints`].
    Ints(Ints<'a>),
    /// A field that is a plain slice.
    Slice(Ints<'a>),
}

impl Value<'_> {
    /// What the field adds to the model's bytes.
    #[must_use]
    pub fn bytes(&self) -> usize {
        match self {
            Self::U8(_) => 1,
            Self::U32(_) => 4,
            Self::U64(_) | Self::F64(_) => 8,
            Self::Ints(ints) | Self::Slice(ints) => ints.len() * ints.width(),
        }
    }
}
