//! Entries of one width, in a buffer that other arrays may share.

use super::Buffer;
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use rmi_opt_runtime::internal::Ints;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// Keys, parameters or codes that no longer change. A clone shares the memory.
#[derive(Clone)]
pub struct Array {
    buffer: Arc<Buffer>,
    bytes: Range<usize>,
    width: usize,
}

impl Array {
    /// All of a buffer, as entries of `width` bytes.
    pub fn new(buffer: Buffer, width: usize) -> Self {
        Self { bytes: 0..buffer.len(), buffer: Arc::new(buffer), width }
    }

    /// A copy of these entries.
    pub fn of<T: Pod>(entries: &[T]) -> Self {
        Self::new(cast_slice(entries).into(), size_of::<T>())
    }

    /// `len` entries, which are zeros until `fill` writes them.
    pub fn filled<T: Pod>(len: usize, fill: impl FnOnce(&mut [T])) -> Self {
        let mut buffer = Buffer::zeroed(len * size_of::<T>());
        fill(cast_slice_mut(&mut buffer));
        Self::new(buffer, size_of::<T>())
    }

    /// `len` entries of `width` bytes from the byte `at` on, if the array has them. `at` has to suit their alignment.
    pub fn part(&self, at: usize, width: usize, len: usize) -> Option<Self> {
        let start = self.bytes.start.checked_add(at)?;
        let end = start.checked_add(len.checked_mul(width)?).filter(|&end| end <= self.bytes.end && width > 0)?;
        Some(Self { buffer: self.buffer.clone(), bytes: start..end, width })
    }

    /// The bytes of one entry.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The entries' memory.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.buffer[self.bytes.clone()]
    }

    /// The entries' memory to write to, unless another array shares the buffer.
    pub fn as_bytes_mut(&mut self) -> Option<&mut [u8]> {
        Some(&mut Arc::get_mut(&mut self.buffer)?[self.bytes.clone()])
    }

    /// The entries as numbers. In a damaged file they may have another width, and are then wrong, but cause no panic.
    #[inline]
    pub fn numbers<T: Pod>(&self) -> &[T] {
        cast_slice(&self.as_bytes()[..self.bytes.len() / size_of::<T>() * size_of::<T>()])
    }

    /// The runtime's view of unsigned integers.
    pub fn ints(&self) -> Ints<'_> {
        match self.width {
            1 => Ints::U8(self.numbers()),
            2 => Ints::U16(self.numbers()),
            4 => Ints::U32(self.numbers()),
            _ => Ints::U64(self.numbers()),
        }
    }
}

/// A copy.
impl From<Ints<'_>> for Array {
    fn from(ints: Ints) -> Self {
        Self::new(ints.as_bytes().into(), ints.width())
    }
}

/// No entries.
impl Default for Array {
    fn default() -> Self {
        Self::new(Buffer::default(), 1)
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{} entries of {} bytes]", self.bytes.len() / self.width, self.width)
    }
}
