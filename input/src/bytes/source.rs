//! A file's bytes: read, mapped, or spooled from a pipe or a decompressor.

use super::sniff::columnar;
use crate::MAX_KEYS;
use crate::options::Format;
use crate::spill::{Spill, Spilled, Workspace};
use memmap2::Mmap;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Deref;
use std::path::Path;

/// A larger file is mapped. That spares memory, but the process dies if the file is cut short meanwhile.
const READ_WHOLE: u64 = 1 << 30;
/// The same where nothing is to be kept in memory, so that a smaller file is copied to the workspace's folder.
const COPY_WHOLE: u64 = 64 << 20;
/// A longer stream goes to a temporary file, so that it need not fit in memory.
const IN_MEMORY: usize = 32 << 20;
/// Room for the most keys, as text.
const MAX_STREAM: u64 = 32 * MAX_KEYS;

pub enum Bytes {
    Mapped(Mmap),
    Memory(Vec<u8>),
    Spooled(Spilled),
    /// A file whose reader fetches just the parts that it needs, and its first bytes, which say that it is one.
    Columnar(#[cfg_attr(not(feature = "parquet"), expect(dead_code))] File, [u8; 8]),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Memory(bytes) => bytes,
            Self::Spooled(bytes) => bytes,
            Self::Columnar(_, start) => start,
        }
    }
}

impl Bytes {
    pub fn open(path: &Path, format: Option<Format>, work: Workspace) -> io::Result<Self> {
        if path == Path::new("-") {
            return Self::spool(&mut io::stdin().lock(), work);
        }
        let mut file = File::open(path)?;
        let (metadata, mut bytes, mut start) = (file.metadata()?, Vec::new(), [0; 8]);
        if metadata.is_file() && metadata.len() >= 8 {
            file.read_exact(&mut start).and_then(|()| file.rewind())?;
            if columnar(&start).is_some_and(|found| format.is_none_or(|given| given == found)) {
                return Ok(Self::Columnar(file, start));
            }
        }
        let is_small = metadata.len() <= if work.folder.is_some() { COPY_WHOLE } else { READ_WHOLE };
        if !metadata.is_file() || metadata.len() == 0 || is_small && work.folder.is_some() {
            Self::spool(&mut file, work)
        } else if is_small && bytes.try_reserve_exact(metadata.len() as usize).is_ok() {
            file.read_to_end(&mut bytes).map(|_| Self::Memory(bytes))
        } else {
            // SAFETY: the map is only read. That nothing changes so large a table meanwhile is a documented condition.
            unsafe { Mmap::map(&file) }.map(Self::Mapped)
        }
    }

    pub fn spool(stream: &mut dyn Read, work: Workspace) -> io::Result<Self> {
        let mut spill =
            if work.folder.is_some() { work.spill() } else { Spill::new(Some((std::env::temp_dir(), IN_MEMORY))) };
        let (mut buffer, mut total) = (vec![0; 1 << 16], 0);
        while total < MAX_STREAM {
            match stream.read(&mut buffer) {
                Ok(0) => return spill.finish().map(Self::Spooled).map_err(io::Error::other),
                Ok(len) => total += spill.push(&buffer[..len]).map(|()| len as u64).map_err(io::Error::other)?,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Err(io::Error::other(format!("it is longer than a table of {MAX_KEYS} keys, the limit")))
    }
}
