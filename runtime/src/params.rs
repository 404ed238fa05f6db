//! Storage for a module's tables: literals, or the bytes of a `.params` file.
#![allow(missing_docs)]

use crate::keys::{Key, hash};

/// Starts its contents on a cache line.
#[derive(Debug)]
#[repr(C, align(64))]
pub struct Aligned<T: ?Sized>(pub T);

/// The start of a `.params` file: a name and the format's version. A little-endian hash of the tables follows.
pub const PARAMS_MAGIC: [u8; 16] = *b"rmi-opt params\x01\0";

/// The checksum of the bytes from `offset` on, which is a multiple of 8. A change within any one word changes it.
///
/// The checksums of a file's parts add up, wrapping, to the file's. Zeros add nothing.
pub fn params_checksum(offset: usize, bytes: &[u8]) -> u64 {
    let ((words, rest), mut last) = (bytes.as_chunks(), [0; 8]);
    last[..rest.len()].copy_from_slice(rest);
    let each = |(at, &word)| hash(at, u64::from_le_bytes(word)).wrapping_sub(hash(at, 0));
    (offset / 8..).zip(words.iter().chain([&last])).map(each).fold(0, u64::wrapping_add)
}

/// The bytes of a `.params` file. The checks of `new` run at compile time, and fail the build.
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

    /// The checksum of every byte. It is too slow to take at compile time.
    pub fn checksum(self) -> u64 {
        params_checksum(0, &self.0.0)
    }

    pub const fn u8s(self, offset: usize, len: usize) -> &'static [u8] {
        // SAFETY: any bits are a valid `u8`.
        unsafe { self.cast(offset, len) }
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
    const unsafe fn cast<T>(self, offset: usize, len: usize) -> &'static [T] {
        let bytes = self.0.0.split_at(offset).1;
        assert!(offset.is_multiple_of(align_of::<T>()) && len <= bytes.len() / size_of::<T>());
        // SAFETY: the file starts on a cache line, and the offset's alignment and the length were just checked.
        unsafe { core::slice::from_raw_parts(bytes.as_ptr().cast(), len) }
    }
}
