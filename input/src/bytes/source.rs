//! A file's bytes: read, mapped, or spooled from a pipe or a decompressor.

use crate::MAX_KEYS;
use memmap2::Mmap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Deref;
use std::path::Path;

/// A larger file is mapped. That spares memory, but the process dies if the file is cut short meanwhile.
const READ_WHOLE: u64 = 1 << 30;
/// A longer stream goes to a temporary file, so that it need not fit in memory.
const IN_MEMORY: usize = 32 << 20;
/// Room for the most keys, as text.
const MAX_STREAM: u64 = 32 * MAX_KEYS;

pub enum Bytes {
    Mapped(Mmap),
    Memory(Vec<u8>),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Memory(bytes) => bytes,
        }
    }
}

impl Bytes {
    pub fn open(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Self::spool(&mut io::stdin().lock());
        }
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        let mut bytes = Vec::new();
        if !metadata.is_file() || metadata.len() == 0 {
            Self::spool(&mut file)
        } else if metadata.len() <= READ_WHOLE && bytes.try_reserve_exact(metadata.len() as usize).is_ok() {
            file.read_to_end(&mut bytes).map(|_| Self::Memory(bytes))
        } else {
            Self::map(&file)
        }
    }

    fn map(file: &File) -> io::Result<Self> {
        // SAFETY: the map is only read. That nothing changes so large a table meanwhile is a documented condition.
        unsafe { Mmap::map(file) }.map(Self::Mapped)
    }

    pub fn spool(stream: &mut dyn Read) -> io::Result<Self> {
        let mut start = Vec::new();
        if (&mut *stream).take(IN_MEMORY as u64).read_to_end(&mut start)? < IN_MEMORY {
            return Ok(Self::Memory(start));
        }
        let hint = |error: io::Error| match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::NotFound | io::ErrorKind::PermissionDenied => {
                io::Error::new(error.kind(), format!("{error}; set TMPDIR to a folder with room for the table"))
            }
            _ => error,
        };
        let mut file = tempfile::tempfile().map_err(hint)?;
        file.write_all(&start).map_err(hint)?;
        drop(start);
        let mut out = io::BufWriter::with_capacity(1 << 20, &file);
        if io::copy(&mut stream.take(MAX_STREAM), &mut out).map_err(hint)? == MAX_STREAM {
            return Err(io::Error::other(format!("it is longer than a table of {MAX_KEYS} keys, the limit")));
        }
        out.into_inner().map_err(|error| hint(error.into_error()))?;
        Self::map(&file)
    }
}
