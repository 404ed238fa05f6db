//! Opening a SOSD file for querying.

use crate::huge_pages::HUGE_PAGE;
use crate::keys::Key;
use core::marker::PhantomData;
use core::ops::{Deref, Range};
use memmap2::{Mmap, MmapMut};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

const HEADER: usize = 8;

/// The keys of a SOSD file: a little-endian `u64` count, then that many little-endian keys. Dereferences to `[K]`.
///
/// ```no_run
/// # mod ids { include!("../tests/fixtures/ids.rs"); }
/// let keys = rmi_opt_runtime::SosdFile::<ids::Key>::load("ids_uint64")?;
/// let index = ids::bind(&keys)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct SosdFile<K> {
    memory: Mmap,
    keys: Range<usize>,
    key: PhantomData<K>,
}

impl<K: Key> SosdFile<K> {
    /// Maps the file, so that only the pages searched are read.
    ///
    /// # Safety
    /// Nothing may change or truncate the file while the value lives.
    ///
    /// # Errors
    /// If the file cannot be read, or its size is not what its header promises for keys of type `K`. Also
    /// for `u128`, which the 8-byte header leaves unaligned.
    pub unsafe fn map(path: impl AsRef<Path>) -> io::Result<Self> {
        let (file, bytes) = Self::open(path.as_ref())?;
        if align_of::<K>() > HEADER {
            let cause = "a SOSD file's u128 keys are not aligned, so it cannot be mapped; use SosdFile::load";
            return Err(io::Error::new(io::ErrorKind::Unsupported, cause));
        }
        // SAFETY: the caller keeps the file unchanged.
        let memory = unsafe { Mmap::map(&file) }?;
        Ok(Self { memory, keys: HEADER..HEADER + bytes, key: PhantomData })
    }

    /// Reads the keys into memory, onto huge pages where Linux grants them. Huge pages speed up a large table.
    ///
    /// # Errors
    /// As [`map`](Self::map), or if there is not enough memory.
    pub fn load(path: impl AsRef<Path>) -> io::Result<Self> {
        let (mut file, bytes) = Self::open(path.as_ref())?;
        let mut memory = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE)?;
        // Ordinary pages serve as well, only slower.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        let start = memory.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        file.read_exact(&mut memory[start..start + bytes])?;
        Ok(Self { memory: memory.make_read_only()?, keys: start..start + bytes, key: PhantomData })
    }

    /// The file, read up to its keys, and their size.
    fn open(path: &Path) -> io::Result<(File, usize)> {
        if cfg!(target_endian = "big") {
            return Err(io::Error::new(io::ErrorKind::Unsupported, "SOSD files need a little-endian target"));
        }
        let mut file = File::open(path)?;
        let mut header = [0; HEADER];
        file.read_exact(&mut header)?;
        let (count, held) = (u64::from_le_bytes(header), file.metadata()?.len().saturating_sub(HEADER as u64));
        match isize::try_from(held) {
            Ok(bytes) if count.checked_mul(size_of::<K>() as u64) == Some(held) => Ok((file, bytes as usize)),
            _ => {
                let (path, key) = (path.display(), K::TYPE);
                let cause = std::format!(
                    "{path} promises {count} keys, but holds {held} bytes; is it all of a table of {key}?"
                );
                Err(io::Error::new(io::ErrorKind::InvalidData, cause))
            }
        }
    }
}

impl<K: Key> Deref for SosdFile<K> {
    type Target = [K];

    fn deref(&self) -> &[K] {
        let bytes = &self.memory[self.keys.clone()];
        // SAFETY: the bytes start on a page, or 8 past it if that is aligned enough, and any bits are a valid key.
        unsafe { core::slice::from_raw_parts(bytes.as_ptr().cast(), bytes.len() / size_of::<K>()) }
    }
}

impl<K: Key> AsRef<[K]> for SosdFile<K> {
    fn as_ref(&self) -> &[K] {
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn maps_and_loads_but_refuses_another_width() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&[3u64, 5, 7, u64::MAX].map(u64::to_le_bytes).concat()).unwrap();
        // SAFETY: nothing else knows the file.
        assert_eq!(*unsafe { SosdFile::<u64>::map(file.path()) }.unwrap(), [5, 7, u64::MAX]);
        assert_eq!(*SosdFile::<u64>::load(file.path()).unwrap(), [5, 7, u64::MAX]);
        assert_eq!(SosdFile::<u32>::load(file.path()).unwrap_err().kind(), io::ErrorKind::InvalidData);
    }

    #[test]
    fn wide_keys_are_loaded_but_never_mapped_out_of_alignment() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&[1u64, 5, 1].map(u64::to_le_bytes).concat()).unwrap();
        assert_eq!(*SosdFile::<u128>::load(file.path()).unwrap(), [5 + (1 << 64)]);
        // SAFETY: nothing else knows the file.
        let mapped = unsafe { SosdFile::<u128>::map(file.path()) }.map(|keys| keys[0]).map_err(|error| error.kind());
        // The keys start at byte 8, which is enough on some 32-bit targets.
        assert_eq!(mapped, if align_of::<u128>() > 8 { Err(io::ErrorKind::Unsupported) } else { Ok(5 + (1 << 64)) });
    }
}
