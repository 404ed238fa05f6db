//! Storage for a module's tables: literals, or the bytes of a `.params` file.

use crate::key::Key;

/// Starts its contents on a cache line.
#[derive(Debug)]
#[repr(C, align(64))]
pub struct Aligned<T: ?Sized>(pub T);

/// The start of a `.params` file: a name and the format's version. A little-endian hash of the tables follows.
pub const PARAMS_MAGIC: [u8; 16] = *b"rmi-opt params\x01\0";

/// The bytes of a `.params` file. Its checks run at compile time, and fail the build.
#[derive(Clone, Copy, Debug)]
pub struct Params(&'static Aligned<[u8]>);

impl Params {
    pub const fn new(file: &'static Aligned<[u8]>, len: usize, hash: u64) -> Self {
        assert!(u16::from_le(1) == 1, "a .params file needs a little-endian target");
        let (bytes, hash) = (&file.0, hash.to_le_bytes());
        let mut belongs = bytes.len() == len && len >= 24;
        let mut i = 0;
        while belongs && i < 24 {
            belongs = bytes[i] == if i < 16 { PARAMS_MAGIC[i] } else { hash[i - 16] };
            i += 1;
        }
        assert!(belongs, "the .params file does not belong to this module; generate both again with rmi-opt");
        Self(file)
    }

    pub const fn u16s(self, offset: usize, len: usize) -> &'static [u16] {
        // SAFETY: any bits are a valid `u16`.
        unsafe { self.cast(offset, len) }
    }

    pub const fn table<K: Key>(self, offset: usize, len: usize) -> &'static [K] {
        // SAFETY: any bits are a valid key.
        unsafe { self.cast(offset, len) }
    }

    /// # Safety
    /// Any bits are a valid `T`.
    pub(crate) const unsafe fn cast<T>(self, offset: usize, len: usize) -> &'static [T] {
        let bytes = self.0.0.split_at(offset).1;
        assert!(offset.is_multiple_of(align_of::<T>()) && len <= bytes.len() / size_of::<T>());
        // SAFETY: the file starts on a cache line, and the offset's alignment and the length were just checked.
        unsafe { core::slice::from_raw_parts(bytes.as_ptr().cast(), len) }
    }
}
