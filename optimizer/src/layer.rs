//! Owned parameters: the fields of one of the runtime's structs, by name.

use bytemuck::Pod;
use rmi_opt_runtime::internal::{LINE_BYTES, Value};
use rmi_opt_runtime::v1::Ints;
use std::ops::{Deref, DerefMut};

/// A table that starts on a cache line, as it does in a generated module.
#[derive(Debug)]
pub struct Buffer<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Pod> Buffer<T> {
    /// `len` zeros.
    pub fn zeroed(len: usize) -> Self {
        let mut storage = vec![T::zeroed(); len + LINE_BYTES / size_of::<T>()];
        let start = storage.as_ptr().addr().wrapping_neg() % LINE_BYTES / size_of::<T>();
        storage.truncate(start + len);
        Self { storage, start }
    }
}

impl<T: Pod> From<&[T]> for Buffer<T> {
    fn from(values: &[T]) -> Self {
        let mut buffer = Self::zeroed(values.len());
        buffer.copy_from_slice(values);
        buffer
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}

/// The owner of an [`Ints`].
#[derive(Debug)]
#[allow(missing_docs)]
pub enum Words {
    U16(Buffer<u16>),
    U32(Buffer<u32>),
    U64(Buffer<u64>),
}

/// Evaluates `$body` with `$buffer` bound to the typed buffer of a [`Words`].
macro_rules! with_words {
    ($words:expr, $buffer:ident => $body:expr) => {
        match $words {
            $crate::layer::Words::U16($buffer) => $body,
            $crate::layer::Words::U32($buffer) => $body,
            $crate::layer::Words::U64($buffer) => $body,
        }
    };
}
pub(crate) use with_words;

impl Words {
    /// `len` zeros of `width` bytes each.
    pub fn zeroed(width: usize, len: usize) -> Self {
        match width {
            2 => Self::U16(Buffer::zeroed(len)),
            4 => Self::U32(Buffer::zeroed(len)),
            _ => Self::U64(Buffer::zeroed(len)),
        }
    }

    /// The low `width` bytes of `entry(i)` for each `i` below `len`.
    pub fn from_fn(width: usize, len: usize, entry: impl Fn(usize) -> u64 + Sync) -> Self {
        use rayon::prelude::*;
        const CHUNK: usize = 1 << 14;
        let mut words = Self::zeroed(width, len);
        with_words!(&mut words, buffer => buffer.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, slots)| {
            slots.iter_mut().zip(chunk * CHUNK..).for_each(|(slot, i)| *slot = entry(i) as _);
        }));
        words
    }

    /// The narrowest width, of two or four bytes, that holds `greatest`.
    pub(crate) fn width_for(greatest: u32) -> usize {
        if greatest <= u32::from(u16::MAX) { 2 } else { 4 }
    }

    /// The entries of `width` bytes each in `bytes`, which is a whole number of them.
    pub fn from_bytes(width: usize, bytes: &[u8]) -> Self {
        let mut words = Self::zeroed(width, bytes.len() / width);
        with_words!(&mut words, buffer => bytemuck::cast_slice_mut(buffer).copy_from_slice(bytes));
        words
    }

    /// The entries' memory.
    pub fn as_bytes(&self) -> &[u8] {
        with_words!(self, buffer => bytemuck::cast_slice(buffer))
    }

    /// The runtime's view.
    pub fn ints(&self) -> Ints<'_> {
        match self {
            Self::U16(buffer) => Ints::U16(buffer),
            Self::U32(buffer) => Ints::U32(buffer),
            Self::U64(buffer) => Ints::U64(buffer),
        }
    }
}

/// The owner of a [`Value`].
#[derive(Debug)]
#[allow(missing_docs)]
pub enum Field {
    U8(u8),
    U32(u32),
    U64(u64),
    F64(f64),
    Ints(Words),
    Slice(Words),
}

impl Field {
    /// The code generator's view.
    pub fn value(&self) -> Value<'_> {
        match self {
            Self::U8(value) => Value::U8(*value),
            Self::U32(value) => Value::U32(*value),
            Self::U64(value) => Value::U64(*value),
            Self::F64(value) => Value::F64(*value),
            Self::Ints(words) => Value::Ints(words.ints()),
            Self::Slice(words) => Value::Slice(words.ints()),
        }
    }
}

/// The type of a field of one of the runtime's structs.
pub(crate) trait FromField<'a>: Sized {
    fn from_field(field: &'a Field) -> Option<Self>;
}

macro_rules! conversions {
    ($($owned:ty, $view:ty, $name:ident: ($($field:tt)*) => $read:expr;)*) => {$(
        impl From<$owned> for Field {
            fn from($name: $owned) -> Self {
                $($field)*
            }
        }

        impl<'a> FromField<'a> for $view {
            fn from_field(field: &'a Field) -> Option<Self> {
                if let $($field)* = field { Some($read) } else { None }
            }
        }
    )*};
}

conversions! {
    u8, u8, value: (Field::U8(value)) => *value;
    u32, u32, value: (Field::U32(value)) => *value;
    u64, u64, value: (Field::U64(value)) => *value;
    f64, f64, value: (Field::F64(value)) => *value;
    Words, Ints<'a>, words: (Field::Ints(words)) => words.ints();
    Buffer<u16>, &'a [u16], buffer: (Field::Slice(Words::U16(buffer))) => buffer;
    Buffer<u32>, &'a [u32], buffer: (Field::Slice(Words::U32(buffer))) => buffer;
    Buffer<u64>, &'a [u64], buffer: (Field::Slice(Words::U64(buffer))) => buffer;
}

/// One of the runtime's structs as data, which is how models are saved and turned into source.
#[derive(Debug)]
pub struct Layer {
    /// The struct's name.
    pub name: String,
    /// Its fields, in order.
    pub fields: Vec<(String, Field)>,
}

impl Layer {
    /// What it adds to the model's bytes.
    pub fn bytes(&self) -> usize {
        self.fields.iter().map(|(_, field)| field.value().bytes()).sum()
    }
}

/// One of the runtime's structs, borrowed from a [`Layer`].
pub(crate) trait View<'a>: Sized {
    /// `None` unless the layer has exactly this struct's name and fields.
    fn view(layer: &'a Layer) -> Option<Self>;
}

/// Makes a [`Layer`] from what looks like the runtime's struct, with owned tables.
macro_rules! layer {
    ($name:ident { $($field:ident),* }) => {
        $crate::layer::Layer {
            name: stringify!($name).into(),
            fields: vec![$((stringify!($field).into(), $field.into())),*],
        }
    };
}
pub(crate) use layer;

/// Implements [`View`] for one of the runtime's structs.
macro_rules! view {
    ($name:ident $(<$life:lifetime>)? { $($field:ident),* }) => {
        impl<'a> $crate::layer::View<'a> for rmi_opt_runtime::v1::$name $(<$life>)? {
            fn view(layer: &'a $crate::layer::Layer) -> Option<Self> {
                #[allow(unused_mut)]
                let mut fields = layer.fields.iter();
                let view = Self {$(
                    $field: $crate::layer::FromField::from_field(
                        &fields.next().filter(|(name, _)| name == stringify!($field))?.1,
                    )?,
                )*};
                (layer.name == stringify!($name) && fields.len() == 0).then_some(view)
            }
        }
    };
}
pub(crate) use view;
