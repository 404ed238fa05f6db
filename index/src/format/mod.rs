//! The model file: a header, a description in JSON, aligned tables, and a checksum. docs/file-formats.md has each field.
//!
//! Training writes one, and a module, an `IndexFile` and the command all take their tables from that.

mod blocks;
mod contents;
mod earlier;
mod memory;
mod names;
mod pack;
mod places;
mod read;
mod write;

pub use contents::{Contents, Draft, Families, Field, Indexes, NO_NONE, Part, type_bit};

use crate::{FileError, FileReason};
use memory::Memory;
use serde_json::Value;
use std::fs::File;
use std::io::{self, Read, Write};
use xxhash_rust::xxh3::xxh3_64;

/// How a model file starts.
pub const MAGIC: &[u8] = b"rmi-opt model\0";
const VERSION: u16 = 4;
/// The first version whose tables are aligned, and so are used where they lie.
const ALIGNED: u16 = 3;
/// The magic string, the version, and the description's length.
const HEADER: usize = MAGIC.len() + 2 + 8;
/// Each table starts at a multiple of this: a cache line.
const ALIGNMENT: usize = 64;

self_cell::self_cell!(
    struct Parsed {
        owner: Memory,
        #[covariant]
        dependent: Contents,
    }
);

/// A model file, with a view of its tables. One of format 1 or 2 is converted as it opens.
pub struct ModelFile(Parsed);

/// A file cut into its parts.
struct Frame<'a> {
    version: u16,
    description: Value,
    tables: &'a [u8],
}

impl ModelFile {
    /// Reads a file into memory, and checks its checksum.
    pub fn read(mut file: &File) -> Result<Self, FileError> {
        // A table given in a model's place may be huge, so it is not read.
        let mut start = Vec::new();
        file.take(HEADER as u64).read_to_end(&mut start)?;
        version(&start)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            file.read_to_end(&mut start)?;
            return Self::copy(&start);
        }
        let len = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
        Self::checked(Memory::filled(len, |bytes| start.chain(file).take(metadata.len()).read_to_end(bytes).map(drop))?)
    }

    /// Copies a file's bytes, and checks its checksum.
    pub fn copy(bytes: &[u8]) -> Result<Self, FileError> {
        Self::checked(Memory::copied(bytes)?)
    }

    /// Maps a file, and reads only its description.
    ///
    /// # Safety
    /// Nothing may change or truncate the file while the result lives.
    pub unsafe fn map(file: &File) -> Result<Self, FileError> {
        // SAFETY: the caller keeps the file unchanged.
        Self::of(Memory::Mapped(unsafe { memmap2::Mmap::map(file) }?))
    }

    /// Lays a draft out in memory.
    pub fn of_draft(draft: &Draft) -> Result<Self, FileError> {
        let layout = write::Layout::of(draft);
        Self::of(Memory::filled(layout.len(), |bytes| layout.write(bytes))?)
    }

    fn checked(memory: Memory) -> Result<Self, FileError> {
        check_sum(&memory)?;
        Self::of(memory)
    }

    fn of(memory: Memory) -> Result<Self, FileError> {
        if cfg!(target_endian = "big") {
            return Err(io::Error::new(io::ErrorKind::Unsupported, "index files need a little-endian target").into());
        } else if version(&memory)? < ALIGNED {
            // No `verify` could find damage once the file is converted.
            check_sum(&memory)?;
            return Frame::of(&memory)
                .and_then(|frame| earlier::converted(&frame))
                .unwrap_or_else(|| Err(unreadable()));
        }
        Parsed::try_new(memory, |memory| Frame::of(memory).and_then(read::contents).ok_or_else(unreadable)).map(Self)
    }

    /// What it holds.
    #[inline]
    pub fn contents(&self) -> &Contents<'_> {
        self.0.borrow_dependent()
    }

    /// Its bytes.
    pub fn bytes(&self) -> &[u8] {
        self.0.borrow_owner()
    }

    /// Reads every byte, and fails unless they have the checksum that they were written with.
    pub fn check_sum(&self) -> Result<(), FileError> {
        check_sum(self.bytes())
    }

    /// Writes it again, with these of the description's fields replaced.
    pub fn write_with(&self, about: &Value, out: &mut dyn Write) -> io::Result<()> {
        let Contents { description, tables, .. } = self.contents();
        write::framed(&write::merged(description.clone(), about), out, |out| out.write_all(tables))
    }
}

impl Draft<'_> {
    /// Writes the file, a little at a time.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        write::Layout::of(self).write(out)
    }
}

impl<'a> Frame<'a> {
    fn of(bytes: &'a [u8]) -> Option<Self> {
        let (version, (body, _checksum)) = (version(bytes).ok()?, bytes.split_last_chunk::<8>()?);
        let len = u64::from_le_bytes(*body.get(..HEADER)?.last_chunk()?);
        let end = HEADER.checked_add(len.try_into().ok()?)?;
        let description = serde_json::from_slice(body.get(HEADER..end)?).ok()?;
        let start = if version < ALIGNED { end } else { end.next_multiple_of(ALIGNMENT) };
        Some(Self { version, description, tables: body.get(start..)? })
    }
}

fn version(bytes: &[u8]) -> Result<u16, FileError> {
    let rest = bytes.strip_prefix(MAGIC).ok_or_else(|| FileError::new(FileReason::Damaged, "not an rmi-opt model"))?;
    match rest.first_chunk().map_or(0, |version| u16::from_le_bytes(*version)) {
        0 => Err(unreadable()),
        version @ ..=VERSION => Ok(version),
        version => Err(FileError::new(
            FileReason::NewerFormat { version },
            format!("format version {version} is newer than this rmi-opt-index reads"),
        )),
    }
}

fn check_sum(bytes: &[u8]) -> Result<(), FileError> {
    version(bytes)?;
    match bytes.split_last_chunk() {
        Some((body, sum)) if xxh3_64(body) == u64::from_le_bytes(*sum) => Ok(()),
        _ => Err(FileError::new(FileReason::Damaged, "it is damaged or truncated: its checksum is wrong")),
    }
}

fn unreadable() -> FileError {
    FileError::new(FileReason::Damaged, "it is damaged or truncated, or of a kind that needs a newer rmi-opt")
}
