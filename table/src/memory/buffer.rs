//! Bytes in memory, or in a file that is mapped.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use memmap2::{Mmap, MmapMut};
use rmi_opt_runtime::internal::{HUGE_PAGE, LINE_BYTES, expect_huge_pages};
use std::io;
use std::ops::{Deref, DerefMut, Range};

/// Bytes that are aligned for any key.
#[derive(Debug)]
pub enum Buffer {
    /// A range of the vector's bytes. The vector has `u128`, for the alignment.
    Heap(Vec<u128>, Range<usize>),
    /// A temporary file.
    Scratch(MmapMut),
    /// A file of the user's, which is only read.
    Mapped(Mmap),
}

impl Buffer {
    /// `len` zeros that start on a cache line, as the tables of a generated module do.
    pub fn zeroed(len: usize) -> Self {
        Self::within(vec![0; (len + LINE_BYTES).div_ceil(size_of::<u128>())], len, LINE_BYTES)
    }

    /// [`Buffer::zeroed`] for a size that memory may not hold. A huge page's worth or more goes onto huge pages.
    pub fn try_zeroed(len: usize) -> io::Result<Self> {
        let alignment = if len < HUGE_PAGE { LINE_BYTES } else { HUGE_PAGE };
        let words = bytemuck::try_zeroed_vec(len.saturating_add(2 * alignment) / size_of::<u128>());
        let words = words.map_err(|()| io::ErrorKind::OutOfMemory)?;
        expect_huge_pages(&words);
        Ok(Self::within(words, len, alignment))
    }

    fn within(words: Vec<u128>, len: usize, alignment: usize) -> Self {
        let start = words.as_ptr().addr().wrapping_neg() % alignment;
        Self::Heap(words, start..start + len)
    }

    /// The bytes as numbers of one size.
    #[inline]
    pub fn numbers<T: Pod>(&self) -> &[T] {
        cast_slice(self)
    }
}

impl Default for Buffer {
    fn default() -> Self {
        Self::Heap(Vec::new(), 0..0)
    }
}

/// A copy that starts on a cache line.
impl From<&[u8]> for Buffer {
    fn from(bytes: &[u8]) -> Self {
        let mut copy = Self::zeroed(bytes.len());
        copy.copy_from_slice(bytes);
        copy
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Heap(words, range) => &cast_slice(words)[range.clone()],
            Self::Scratch(map) => map,
            Self::Mapped(map) => map,
        }
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Heap(words, range) => &mut cast_slice_mut(words)[range.clone()],
            Self::Scratch(map) => map,
            Self::Mapped(_) => unreachable!("a file of the user's is never written to"),
        }
    }
}
