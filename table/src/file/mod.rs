//! A table's file: a header, a description in JSON, aligned arrays, and a checksum.
//! docs/reference/file-formats.md has each field.

mod description;
mod earlier;
mod json;
#[cfg(feature = "train")]
mod write;

use crate::layout::name_fields;
use crate::memory::{Array, Buffer};
use crate::part::{Part, PartKeys};
use crate::table::Table;
use json::{ALIGNMENT, Json};
use rmi_opt_runtime::KeyType::{U32, U64, U128};
use rmi_opt_runtime::internal::{Identity, MAX_KEYS, Widths};
use serde_json::Value;
use std::fs::File;
use std::io::{self, Read};
use xxhash_rust::xxh3::xxh3_64;

/// How a table's file starts.
pub const MAGIC: &[u8] = b"rmi-opt model\0";
const VERSION: u16 = 4;
/// The first version whose arrays are aligned, and so are used where they lie.
const ALIGNED: u16 = 3;
/// The magic string, the version, and the description's length.
const HEADER: usize = MAGIC.len() + 2 + 8;

/// Why a file gave no table.
#[derive(Debug)]
pub enum OpenError {
    /// The file could not be read, or memory cannot hold it.
    Io(io::Error),
    /// The file is damaged, or is another kind of file. The text says which.
    Damaged(&'static str),
    /// The file has this format, which only a later release knows.
    Newer(u16),
}

impl OpenError {
    /// The description makes no sense.
    pub const UNREADABLE: Self = Self::Damaged("it is damaged or truncated, or of a kind that needs a newer rmi-opt");
}

impl From<io::Error> for OpenError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// An index file or a saved model, open.
pub struct TableFile {
    /// What the file holds. Its arrays lie in the file's bytes, unless the format is 1 or 2.
    pub table: Table,
    bytes: Array,
}

/// A file cut into its pieces.
struct Sections {
    version: u16,
    description: Value,
    arrays: Array,
}

impl TableFile {
    /// Reads a file into memory, and checks its checksum.
    pub fn read(mut file: &File) -> Result<Self, OpenError> {
        // A table of keys given in a model's place may be huge, so it is not read.
        let mut start = Vec::new();
        file.take(HEADER as u64).read_to_end(&mut start)?;
        version(&start)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            file.read_to_end(&mut start)?;
            return Self::copy(&start);
        }
        Self::filled(usize::try_from(metadata.len()).unwrap_or(usize::MAX), &mut start.chain(file))
    }

    /// Copies a file's bytes, and checks its checksum.
    pub fn copy(mut bytes: &[u8]) -> Result<Self, OpenError> {
        Self::filled(bytes.len(), &mut bytes)
    }

    /// Maps a file, and reads only its description.
    ///
    /// # Safety
    /// Nothing may change or truncate the file while the result, or any array of its table, lives.
    pub unsafe fn map(file: &File) -> Result<Self, OpenError> {
        // SAFETY: the caller keeps the file unchanged.
        let bytes = Array::new(Buffer::Mapped(unsafe { memmap2::Mmap::map(file) }?), 1);
        // An earlier format is read whole, and its keys are trusted as its map is laid out.
        if version(bytes.as_bytes())? < ALIGNED {
            check_sum(bytes.as_bytes())?;
        }
        Self::open(bytes)
    }

    /// Reads every byte, and fails unless the bytes have the checksum that they were written with.
    pub fn check_sum(&self) -> Result<(), OpenError> {
        check_sum(self.bytes.as_bytes())
    }

    fn filled(len: usize, from: &mut dyn Read) -> Result<Self, OpenError> {
        let mut bytes = Buffer::try_zeroed(len)?;
        from.read_exact(&mut bytes)?;
        check_sum(&bytes)?;
        Self::open(Array::new(bytes, 1))
    }

    fn open(bytes: Array) -> Result<Self, OpenError> {
        if cfg!(target_endian = "big") {
            return Err(io::Error::new(io::ErrorKind::Unsupported, "index files need a little-endian target").into());
        }
        let sections = Sections::of(&bytes, version(bytes.as_bytes())?).ok_or(OpenError::UNREADABLE)?;
        let table = match sections.version {
            VERSION => {
                Table::from_json(&sections.description, &sections.arrays).and_then(sound).ok_or(OpenError::UNREADABLE)
            }
            _ => earlier::open(sections),
        };
        Ok(Self { table: table?, bytes })
    }
}

impl Sections {
    fn of(bytes: &Array, version: u16) -> Option<Self> {
        let (body, _checksum) = bytes.as_bytes().split_last_chunk::<8>()?;
        let len = u64::from_le_bytes(*body.get(..HEADER)?.last_chunk()?);
        let end = HEADER.checked_add(len.try_into().ok()?)?;
        let description: Value = serde_json::from_slice(body.get(HEADER..end)?).ok()?;
        let start = if version < ALIGNED { end } else { end.next_multiple_of(ALIGNMENT) };
        let len =
            body.len().checked_sub(start).filter(|&len| version < ALIGNED || description["table_bytes"] == len)?;
        Some(Self { version, description, arrays: bytes.part(start, 1, len)? })
    }
}

/// A table that was read, with its fields named, if its parts agree with each other. Lookups rely on that.
fn sound(mut table: Table) -> Option<Table> {
    let Table { identity: Identity { key_type, len, .. }, ref parts, ref columns, ref ranges, .. } = table;
    let types: Vec<_> = parts.iter().map(|part| part.identity.key_type).collect();
    let has_families = |[low, ipv4, _]: &[Part; 3]| {
        key_type == U128
            && types == [U128, U32, U128]
            && table.has_keys()
            && low.packing().is_none()
            && ipv4.identity.len > 0
    };
    let is_sound = (1..=MAX_KEYS).contains(&(len as u64))
        && (types == [key_type] || table.families().is_some_and(has_families))
        && parts.iter().all(has_its_keys)
        && parts.iter().try_fold(0, |sum, part| part.identity.len.checked_add(sum)) == Some(len)
        && table.key_form().takes(table.key_type())
        && table.groups.as_ref().is_none_or(|groups| key_type == U64 && !columns.is_empty() && groups.is_sound(len))
        && (columns.is_empty() || table.has_keys())
        && table.schema.values.len() == columns.len()
        && ranges.as_ref().is_none_or(|ranges| !columns.is_empty() && ranges.rows <= len);
    name_fields(&mut table.columns);
    is_sound.then_some(table)
}

/// Whether any keys that a part holds are as many as it says, and suit its type.
fn has_its_keys(part: &Part) -> bool {
    let Identity { key_type, len, .. } = part.identity;
    match &part.keys {
        None => true,
        Some(PartKeys::Plain(keys)) => len.checked_mul(key_type.bytes()) == Some(keys.as_bytes().len()),
        Some(PartKeys::Packed(packed)) => {
            let packing = packed.packing();
            packing.len == len && key_type.is_integer() && key_type.is_wide() == (packing.widths == Widths::Wide)
        }
    }
}

fn version(bytes: &[u8]) -> Result<u16, OpenError> {
    let rest = bytes.strip_prefix(MAGIC).ok_or(OpenError::Damaged("not an rmi-opt model"))?;
    match rest.first_chunk().map_or(0, |version| u16::from_le_bytes(*version)) {
        0 => Err(OpenError::UNREADABLE),
        version @ ..=VERSION => Ok(version),
        version => Err(OpenError::Newer(version)),
    }
}

fn check_sum(bytes: &[u8]) -> Result<(), OpenError> {
    version(bytes)?;
    match bytes.split_last_chunk() {
        Some((body, sum)) if xxh3_64(body) == u64::from_le_bytes(*sum) => Ok(()),
        _ => Err(OpenError::Damaged("it is damaged or truncated: its checksum is wrong")),
    }
}
