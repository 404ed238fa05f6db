//! Where a table is made: in memory, or in temporary files that are then mapped.

use super::Buffer;
use std::io;
use std::path::{Path, PathBuf};

/// Why a buffer could not be made.
#[derive(Debug)]
pub enum NoRoom {
    /// Memory cannot hold it.
    InMemory,
    /// A temporary file could not be written in this folder.
    InFolder(PathBuf, io::Error),
}

/// Where a table is made, and whom the reader tells how far it is.
#[derive(Clone, Copy, Default)]
pub struct Workspace<'a> {
    /// With a folder, all that grows with the rows goes to nameless files in it, and not to memory.
    pub folder: Option<&'a Path>,
    /// Is given the pieces that a pass over the rows has read, and about how many there are.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
}

impl Workspace<'_> {
    /// Zeros to write over, from the start of a cache line. A file has them already, so a full disk is an error here and
    /// no signal later.
    pub fn zeros(self, len: usize) -> Result<Buffer, NoRoom> {
        #[cfg(feature = "train")]
        if self.folder.is_some() && len > 2 * super::spill::HELD {
            static PIECE: [u8; 1 << 16] = [0; _];
            return self.joined((0..len).step_by(PIECE.len()).map(|done| &PIECE[..PIECE.len().min(len - done)]));
        }
        Buffer::try_zeroed(len).map_err(|_| NoRoom::InMemory)
    }

    /// A copy that starts on a cache line.
    pub fn copy(self, bytes: &[u8]) -> Result<Buffer, NoRoom> {
        let mut copy = self.zeros(bytes.len())?;
        copy.copy_from_slice(bytes);
        Ok(copy)
    }
}
