//! Tables of parameters in memory.

use crate::parallel;
use bytemuck::Pod;
use rmi_opt_runtime::internal::{Ints, LINE_BYTES};
use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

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
            $crate::model::Words::U16($buffer) => $body,
            $crate::model::Words::U32($buffer) => $body,
            $crate::model::Words::U64($buffer) => $body,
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
    pub fn from_fn(width: usize, len: usize, entry: &(dyn Fn(usize) -> u64 + Sync)) -> Self {
        const CHUNK: usize = 1 << 14;
        let mut words = Self::zeroed(width, len);
        with_words!(&mut words, buffer => parallel::map(buffer.chunks_mut(CHUNK).enumerate(), |(chunk, slots)| {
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

/// An entry of a table whose width is fixed by its field's type.
pub trait Word: Pod {
    fn wrap(buffer: Buffer<Self>) -> Words;
}

macro_rules! word {
    ($($type:ty: $variant:ident),*) => {$(
        impl Word for $type {
            fn wrap(buffer: Buffer<Self>) -> Words {
                Words::$variant(buffer)
            }
        }
    )*};
}
word!(u16: U16, u32: U32, u64: U64);

/// Keeps the tables that a model borrows. It only ever grows.
#[derive(Debug, Default)]
pub struct Arena(OnceLock<Box<(Words, Arena)>>);

impl Arena {
    fn keep(&self, words: Words) -> &Words {
        let (mut last, mut words) = (self, Some(words));
        loop {
            let (kept, next) =
                &**last.0.get_or_init(|| Box::new((words.take().expect("not kept yet"), Self::default())));
            if words.is_none() {
                return kept;
            }
            last = next;
        }
    }

    /// Keeps a table for a field of type [`Ints`].
    pub fn ints(&self, words: Words) -> Ints<'_> {
        self.keep(words).ints()
    }

    /// Keeps a table for a field that is a slice.
    pub fn slice<W: Word>(&self, buffer: Buffer<W>) -> &[W] {
        bytemuck::cast_slice(self.keep(W::wrap(buffer)).as_bytes())
    }

    /// The memory of each table.
    pub fn tables(&self) -> impl Iterator<Item = &[u8]> {
        std::iter::successors(self.0.get(), |link| link.1.0.get()).map(|link| link.0.as_bytes())
    }
}
