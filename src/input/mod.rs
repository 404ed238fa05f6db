//! Reading tables in the forms that people have them.

mod binary;
mod column;
mod npy;
mod options;
mod source;
mod text;

pub use options::{ReadOptions, parse_key_type};
pub use text::decode;
#[cfg(feature = "cli")]
pub use {
    binary::{named_type, type_suffix},
    options::{Decimal, Format},
    text::parse_key,
};

use crate::stored::{Saved, Style};
use crate::{Error, Result};
use column::Column;
use rayon::slice::ParallelSliceMut;
use rmi_opt_optimizer::{Keys, Profile, Trained, Words, with_keys};
use rmi_opt_runtime::{Key, KeyType};
use source::Bytes;
use std::path::Path;

/// Why bytes are no table: the cause and the cure.
type Fault = String;

/// What a format's reader found.
struct Parsed {
    keys: Found,
    key_type: KeyType,
    /// The format, for people.
    format: String,
    /// What else people should know.
    notes: Vec<String>,
    /// For text, the line of the first key that is out of order.
    unsorted_line: Option<usize>,
}

impl Parsed {
    fn new(keys: Found, key_type: KeyType, format: impl Into<String>) -> Self {
        Self { keys, key_type, format: format.into(), notes: Vec::new(), unsorted_line: None }
    }
}

enum Found {
    /// Little-endian keys fill the file from this offset on.
    InPlace(usize),
    Converted(Column),
}

enum Storage<'a> {
    File(Bytes, usize),
    Owned(Column),
    Borrowed(&'a [u8]),
}

/// Keys, and where they came from.
pub struct Table<'a> {
    storage: Storage<'a>,
    key_type: KeyType,
    unsorted_line: Option<usize>,
    /// What messages call it.
    pub name: String,
    /// The words of a command that reads it, without any folder.
    pub origin: Vec<String>,
    /// The format that was read.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub format: String,
    /// What was skipped or assumed.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub notes: Vec<String>,
    /// What sorting or dropping repeats did to the positions.
    pub rearranged: Option<String>,
}

impl<'a> Table<'a> {
    /// Reads a file, or standard input for `-`. The order is checked by [`Table::profile`].
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
        let file_name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
        Self::of_bytes(Bytes::open(path).map_err(Error::reading(path))?, name, &file_name, options)
    }

    #[cfg(any(test, fuzzing))]
    pub fn parse(bytes: &[u8], file_name: &str, options: &ReadOptions) -> Result<Self> {
        Self::of_bytes(Bytes::Memory(bytes.into()), file_name.into(), file_name, options)
    }

    fn of_bytes(bytes: Bytes, name: String, file_name: &str, options: &ReadOptions) -> Result<Self> {
        let fault = |reason| Error::Table { name: name.clone(), reason };
        let (bytes, wrapper) = bytes.decompressed(options).map_err(fault)?;
        let Parsed { keys, key_type, mut format, notes, unsorted_line } =
            parse(&bytes, file_name, options).map_err(fault)?;
        let storage = match keys {
            Found::InPlace(start) if bytes[start..].as_ptr().addr().is_multiple_of(key_type.bytes()) => {
                Storage::File(bytes, start)
            }
            Found::InPlace(start) => Storage::Owned(Column::copied(key_type, &bytes[start..]).map_err(fault)?),
            Found::Converted(column) => Storage::Owned(column),
        };
        format.extend(wrapper.map(|wrapper| format!(", in {wrapper}")));
        let dashed = file_name.len() > 1 && file_name.starts_with('-');
        let origin =
            [format!("{}{file_name}", if dashed { "./" } else { "" })].into_iter().chain(options.flags()).collect();
        Self { storage, key_type, unsorted_line, name, origin, format, notes, rearranged: None }.arranged(options)
    }

    /// Keys that are in memory already.
    pub fn of_keys(keys: Keys<'a>, options: &ReadOptions) -> Result<Self> {
        let key_type = keys.key_type();
        if let Some(other) = options.key_type.filter(|&other| other != key_type) {
            return Err(Error::InvalidOption(format!("the keys are {key_type}, not {other}; convert them first")));
        }
        let origin = vec!["DATA".into(), "--key-type".into(), key_type.to_string()];
        let (storage, name, format) = (Storage::Borrowed(keys.as_bytes()), "the table".into(), "memory".into());
        Self { storage, key_type, unsorted_line: None, name, origin, format, notes: Vec::new(), rearranged: None }
            .arranged(options)
    }

    pub fn keys(&self) -> Keys<'_> {
        let bytes = match &self.storage {
            Storage::File(bytes, start) => &bytes[*start..],
            Storage::Owned(column) => column.bytes(),
            Storage::Borrowed(bytes) => bytes,
        };
        Keys::from_bytes(self.key_type, bytes)
    }

    /// Checks that the keys can be indexed, and samples them.
    pub fn profile(&self) -> Result<Profile<'_>> {
        Profile::new(self.keys()).map_err(|error| self.explained(error))
    }

    /// [`Table::profile`], for judging on the user's queries if there are any.
    pub fn profile_with<'b>(&'b self, queries: Option<&'b Table>) -> Result<Profile<'b>> {
        let profile = self.profile()?;
        Ok(match queries {
            Some(queries) => profile.with_queries(queries.keys()),
            None => profile,
        })
    }

    /// What is kept of a training on this table.
    pub fn saved(&self, trained: Trained, embed_keys: bool, style: Style) -> Saved {
        let keys = embed_keys.then(|| Words::from_bytes(self.key_type.bytes(), self.keys().as_bytes()));
        Saved { trained, origin: self.origin.clone(), keys, style }
    }

    /// Reads a file of queries for this table.
    pub fn read_queries(&self, path: &Path) -> Result<Table<'static>> {
        let queries = Table::read(path, &ReadOptions { key_type: Some(self.key_type), ..ReadOptions::default() })?;
        if queries.keys().is_empty() {
            let reason = "it has no queries; give some, or leave out --queries".into();
            return Err(Error::Table { name: queries.name, reason });
        }
        Ok(queries)
    }

    fn explained(&self, error: rmi_opt_optimizer::Error) -> Error {
        let mut error = Error::training(&self.name, error);
        if let Error::Unsorted { reason, .. } = &mut error {
            let as_type = |&&other: &&KeyType| Keys::from_bytes(other, self.keys().as_bytes()).check().is_ok();
            let mut others = KeyType::ALL.iter().filter(|other| other.bytes() == self.key_type.bytes());
            if let Some(line) = self.unsorted_line {
                *reason += &format!(", on line {line}");
            } else if let (Storage::File(..), Some(other)) = (&self.storage, others.find(as_type)) {
                *reason += &format!(" (they would be as {other}: if that is their type, pass --key-type {other})");
            }
        }
        error
    }

    /// Applies `--sort` and `--dedup`.
    fn arranged(mut self, options: &ReadOptions) -> Result<Self> {
        if !options.sort && !options.dedup {
            return Ok(self);
        }
        let unsorted = match self.keys().check() {
            Ok(()) => false,
            Err(rmi_opt_optimizer::Error::Unsorted { .. }) if options.sort => true,
            Err(error) => return Err(self.explained(error)),
        };
        if let Some(position) =
            with_keys!(self.keys(), keys => keys.iter().position(|key| key.partial_cmp(key).is_none()))
        {
            return Err(self.explained(rmi_opt_optimizer::Error::Nan(position)));
        }
        let before = self.keys().len();
        if unsorted || options.dedup {
            let mut column = match std::mem::replace(&mut self.storage, Storage::Borrowed(&[])) {
                Storage::Owned(column) => Ok(column),
                Storage::File(bytes, start) => Column::copied(self.key_type, &bytes[start..]),
                Storage::Borrowed(bytes) => Column::copied(self.key_type, bytes),
            }
            .map_err(|reason| Error::Table { name: self.name.clone(), reason })?;
            let len = with_keys!(self.keys(), none => arrange(none, column.bytes_mut(), options.dedup));
            column.truncate(len);
            self.storage = Storage::Owned(column);
        }
        let dropped = before - self.keys().len();
        let done = match (unsorted, dropped) {
            (false, 0) => "the keys were in order already".into(),
            (true, 0) => "sorted the keys".into(),
            (false, _) => format!("dropped {dropped} repeated keys"),
            (true, _) => format!("sorted the keys and dropped {dropped} repeats"),
        };
        let note = format!("{done}; positions refer to the sorted table, which `rmi-opt convert` writes");
        if unsorted || dropped > 0 {
            self.rearranged = Some(note)
        } else {
            self.notes.push(note)
        }
        Ok(self)
    }
}

/// Sorts `bytes` as keys of the type of `_like`, moves the distinct ones to the front if asked, and counts those kept.
fn arrange<K: Key + bytemuck::Pod>(_like: &[K], bytes: &mut [u8], dedup: bool) -> usize {
    let keys: &mut [K] = bytemuck::cast_slice_mut(bytes);
    // A stable sort keeps 0.0 and -0.0 in the same order on any number of threads.
    if matches!(K::TYPE, KeyType::F32 | KeyType::F64) {
        keys.par_sort_by_key(|key| key.ordinal())
    } else {
        keys.par_sort_unstable_by_key(|key| key.ordinal())
    }
    let mut kept = 1;
    for i in 1..keys.len() {
        if !dedup || keys[i] != keys[kept - 1] {
            keys[kept] = keys[i];
            kept += 1;
        }
    }
    kept
}

fn parse(bytes: &[u8], file_name: &str, options: &ReadOptions) -> Result<Parsed, Fault> {
    use options::Format;
    if bytes.is_empty() {
        return Err("it is empty; an index needs at least one key".into());
    } else if let Some(kind) = foreign(bytes).filter(|_| options.format.is_none() && !binary::is_sosd(bytes)) {
        return Err(format!("it is {kind}; save the keys as CSV, SOSD or .npy"));
    }
    let named_text = [".csv", ".tsv", ".txt"].iter().any(|extension| file_name.to_lowercase().ends_with(extension));
    let format = options.format.or(match () {
        () if binary::is_sosd(bytes) => None,
        () if bytes.starts_with(npy::MAGIC) => Some(Format::Npy),
        () => (named_text && options.key_type.is_none() || text::is_text(bytes)).then_some(Format::Text),
    });
    if format != Some(Format::Text) && (options.column.is_some() || options.decimal.is_some()) {
        return Err("it is binary, so --column and --decimal do not apply; leave them out".into());
    }
    match format {
        Some(Format::Npy) => npy::parse(bytes, options.key_type),
        Some(Format::Text) => text::parse(bytes, options.key_type.or(binary::named_type(file_name)), options),
        _ => binary::parse(bytes, file_name, options),
    }
}

/// Files that people may take for tables.
fn foreign(bytes: &[u8]) -> Option<&'static str> {
    let kinds: [(&[u8], _); 7] = [
        (b"PK\x03\x04", "a zip archive, a spreadsheet or an .npz file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "a spreadsheet"),
        (b"PAR1\x15", "a Parquet file"),
        (b"\xfd7zXZ\0", "compressed with xz, not gzip or zstd"),
        (b"BZh91AY", "compressed with bzip2, not gzip or zstd"),
        (b"SQLite format 3", "an SQLite database"),
        (b"rmi-opt model\0", "a model, not a table"),
    ];
    kinds.into_iter().find(|(magic, _)| bytes.starts_with(magic)).map(|(_, kind)| kind)
}
