//! A model as plain data: how the optimizer hands it to the code generator.

use super::Ints;

/// The value of a field of a model's struct.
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

impl<'a> Value<'a> {
    /// The memory of the field's table, if it is one.
    #[must_use]
    pub fn table(self) -> Option<&'a [u8]> {
        let (Self::Ints(ints) | Self::Slice(ints)) = self else { return None };
        Some(ints.as_bytes())
    }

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
