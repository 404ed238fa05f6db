//! Bytes that are appended, and then read: in memory, or in a temporary file that is then mapped.

use super::{Buffer, NoRoom, Workspace};
use bytemuck::{cast_slice, cast_slice_mut};
use memmap2::MmapMut;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

/// With a folder, a buffer of more bytes than this goes to a file.
pub const HELD: usize = 1 << 20;

impl Workspace<'_> {
    /// The memory of these numbers.
    pub fn collect(self, numbers: impl Iterator<Item = u32>) -> Result<Buffer, NoRoom> {
        self.joined(numbers.map(u32::to_ne_bytes))
    }

    pub(super) fn joined(self, mut pieces: impl Iterator<Item = impl AsRef<[u8]>>) -> Result<Buffer, NoRoom> {
        let mut spill = self.spill();
        pieces.try_for_each(|piece| spill.push(piece.as_ref())).and_then(|()| spill.finish())
    }

    /// An empty spill for something that grows with the rows.
    pub fn spill(self) -> Spill {
        Spill::new(self.folder.map(|folder| (folder.into(), HELD)))
    }

    /// A spill for a whole input. Where there is no folder, one of over `most` bytes goes to the system's.
    pub fn spool(self, most: usize) -> Spill {
        if self.folder.is_some() { self.spill() } else { Spill::new(Some((std::env::temp_dir(), most))) }
    }
}

/// Bytes that are appended, and then become a [`Buffer`].
pub struct Spill {
    /// As `u128`, for the alignment.
    words: Vec<u128>,
    /// The number of bytes in `words`.
    held: usize,
    /// The folder for the file, and the most bytes to hold.
    limit: Option<(PathBuf, usize)>,
    file: Option<File>,
}

impl Spill {
    fn new(limit: Option<(PathBuf, usize)>) -> Self {
        Self { words: Vec::new(), held: 0, limit, file: None }
    }

    /// Appends the bytes.
    #[inline]
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), NoRoom> {
        if self.held + bytes.len() > size_of_val(&self.words[..]) {
            self.make_room(bytes.len())?;
        }
        cast_slice_mut(&mut self.words)[self.held..][..bytes.len()].copy_from_slice(bytes);
        self.held += bytes.len();
        Ok(())
    }

    /// The bytes that are in memory, which with no folder are all.
    #[inline]
    pub fn held(&self) -> &[u8] {
        &cast_slice(&self.words)[..self.held]
    }

    /// Memory is touched a little at a time, so that room which is never used takes none.
    #[cold]
    fn make_room(&mut self, more: usize) -> Result<(), NoRoom> {
        if self.limit.as_ref().is_some_and(|limit| self.held >= limit.1) {
            self.write_out()?;
        }
        let words = (self.held + more.max(1 << 12)).div_ceil(size_of::<u128>()).max(self.words.len());
        self.words.try_reserve(words - self.words.len()).map_err(|_| NoRoom::InMemory)?;
        self.words.resize(words, 0);
        Ok(())
    }

    fn write_out(&mut self) -> Result<(), NoRoom> {
        let Some((folder, _)) = &self.limit else { return Ok(()) };
        let mut write = || {
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile_in(folder)?),
            };
            file.write_all(&cast_slice(&self.words)[..std::mem::take(&mut self.held)])
        };
        write().map_err(|error| NoRoom::InFolder(folder.clone(), error))
    }

    /// All that was appended.
    pub fn finish(mut self) -> Result<Buffer, NoRoom> {
        if self.file.is_some() {
            self.write_out()?;
        }
        let (Some(file), Some((folder, _))) = (&self.file, &self.limit) else {
            return Ok(Buffer::Heap(self.words, 0..self.held));
        };
        // SAFETY: the file has no name, so nothing else can change it.
        let map = unsafe { MmapMut::map_mut(file) }.map_err(|error| NoRoom::InFolder(folder.clone(), error))?;
        Ok(Buffer::Scratch(map))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_gives_back_what_memory_does_and_holds_little_meanwhile() {
        let folder = tempfile::tempdir().unwrap();
        for (limit, count) in [(None, 9000), (Some(5000), 0), (Some(5000), 100), (Some(5000), 9000)] {
            let mut spill = Spill::new(limit.map(|limit| (folder.path().into(), limit)));
            (0..count).for_each(|i: u32| spill.push(&[i.to_le_bytes(); 5].concat()).unwrap());
            assert_eq!(spill.words.len() > 1000, limit.is_none());
            assert!(spill.finish().unwrap().numbers::<u32>().iter().copied().eq((0..5 * count).map(|i| i / 5)));
        }
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
