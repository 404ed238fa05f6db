//! The last stage: a table in order, with the values of a map if there are any.

mod columns;
mod doubts;
mod families;
mod files;
mod order;
mod ranges;

use crate::bytes::Bytes;
use crate::error::{Error, Note};
use crate::keys::{AnyKey, Dates, KeyColumn, KeySlice, Meaning};
use crate::options::{Kind, ReadOptions};
use crate::spill::{Spilled, Workspace};
use crate::typed::{Ends, RangeEnd, ValueColumn};
use files::Opened;
use rmi_opt_runtime::KeyType;
use std::path::{Path, PathBuf};

enum Storage<'a> {
    /// The keys fill the file from this offset on.
    File(Bytes, usize),
    Owned(KeyColumn),
    Borrowed(&'a [u8]),
}

/// What a map has beside each key.
#[derive(Debug)]
pub struct Map {
    /// At least one column.
    pub values: Vec<ValueColumn>,
    origins: Option<Spilled>,
}

impl Map {
    /// If the rows are ranges, the `Origin` of each. A range then runs up to the next key.
    pub fn origins(&self) -> Option<&[u8]> {
        self.origins.as_deref()
    }
}

/// A table that has been read.
pub struct Dataset<'a> {
    storage: Storage<'a>,
    key_type: KeyType,
    /// Until several files are merged, where each but the first starts.
    file_starts: Vec<usize>,
    /// What the keys stand for.
    pub meaning: Meaning,
    /// The format, for people.
    pub format: String,
    /// What was skipped, assumed or changed.
    pub notes: Vec<Note>,
    /// The values, if any were asked for.
    pub map: Option<Map>,
}

/// Whether what is read has to be in order.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Table,
    Queries,
}

impl<'a> Dataset<'a> {
    fn new(storage: Storage<'a>, key_type: KeyType, format: String) -> Self {
        let (file_starts, notes) = (Vec::new(), Vec::new());
        Self { storage, key_type, file_starts, meaning: Meaning::default(), format, notes, map: None }
    }

    /// Notes that its rows come from files of these lengths.
    fn in_files(self, lengths: &[usize]) -> Self {
        Self { file_starts: (1..lengths.len()).map(|file| lengths[..file].iter().sum()).collect(), ..self }
    }

    /// Reads one file or more, or standard input for `-`, and merges them by key. The order of a lone file of bare keys
    /// is left to [`Dataset::check`].
    ///
    /// A file of more than 1 GiB is mapped. If another program changes it while the result is alive, the keys change
    /// too, and if one cuts it short, the system kills this process.
    pub fn read(paths: &[PathBuf], options: &ReadOptions, work: Workspace) -> Result<Self, Error> {
        options.check().map_err(Error::Options)?;
        let open = |path: &PathBuf| Ok((path.display().to_string(), open(path, options, work)?));
        files::read(paths.iter().map(open).collect::<Result<_, Error>>()?, options, Role::Table, work)
    }

    /// The same for a file's contents.
    pub fn parse(bytes: &[u8], file_name: &str, options: &ReadOptions) -> Result<Self, Error> {
        options.check().map_err(Error::Options)?;
        files::read(vec![(file_name.into(), Bytes::Memory(bytes.into()))], options, Role::Table, Workspace::default())
    }

    /// The same for a data frame.
    #[cfg(feature = "parquet")]
    pub fn of_frame(frame: crate::Frame, options: &ReadOptions, work: Workspace) -> Result<Self, Error> {
        options.check().map_err(Error::Options)?;
        columns::of_frame(frame, options, work)
    }

    /// Reads queries for this table, in any order, spelt as its keys are or as the numbers that those are stored as.
    ///
    /// A large file is mapped, with what follows for [`Dataset::read`].
    pub fn read_queries(&self, path: &Path) -> Result<Dataset<'static>, Error> {
        let (work, Meaning { kind, unit, dates, numbered, .. }) = (Workspace::default(), &self.meaning);
        let as_stored = ReadOptions { key_type: Some(self.key_type), ..ReadOptions::default() };
        let bytes = open(path, &as_stored, work)?;
        let as_spelt = ReadOptions {
            kind: Some(*kind).filter(|&kind| kind == Kind::Hex || *dates == Dates::Epoch || *numbered),
            unit: Some(*unit).filter(|_| *kind == Kind::Time),
            date_format: if let Dates::Format(format) = dates { Some(format.clone()) } else { None },
            ..as_stored.clone()
        };
        let read =
            |bytes, options| files::read(vec![(path.display().to_string(), bytes)], options, Role::Queries, work);
        let again = || match &bytes {
            Bytes::Columnar(..) => open(path, &as_stored, work),
            whole => Ok(Bytes::Memory(whole.to_vec())),
        };
        let spelt = (as_spelt != as_stored).then(|| read(again()?, &as_spelt));
        let queries = match spelt {
            Some(Ok(queries)) => queries,
            Some(Err(why)) => read(bytes, &as_stored).ok().filter(|it| it.meaning.kind == Kind::Number).ok_or(why)?,
            None => read(bytes, &as_stored)?,
        };
        if queries.key_bytes().is_empty() {
            return Err(Error::Table("it has no queries; give some, or leave out --queries".into()));
        }
        Ok(queries)
    }

    /// Keys that are in memory already.
    pub fn of_keys(key_type: KeyType, bytes: &'a [u8], options: &ReadOptions) -> Result<Self, Error> {
        check_for_memory(key_type, options)?;
        Self::new(Storage::Borrowed(bytes), key_type, "memory".into()).arranged(options, Workspace::default())
    }

    /// A map that is in memory already. With `lasts`, its rows are ranges that hold both of their ends.
    pub fn of_rows(
        key_type: KeyType,
        bytes: &'a [u8],
        lasts: Option<&[u8]>,
        values: Vec<ValueColumn>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        check_for_memory(key_type, options)?;
        let end = |last| RangeEnd { after: AnyKey::from_bytes(key_type, last).successor(), nests: false };
        let ends = lasts.map(|lasts| Ends::of(key_type, lasts.chunks(key_type.bytes()).map(end))).transpose()?;
        let dataset = Self::new(Storage::Borrowed(bytes), key_type, "memory".into());
        dataset.into_map(values, ends, options, &|row| format!("row {}", row + 1), Workspace::default())
    }

    /// The type of the keys.
    pub fn key_type(&self) -> KeyType {
        self.key_type
    }

    /// The keys' memory, aligned for their type.
    pub fn key_bytes(&self) -> &[u8] {
        match &self.storage {
            Storage::File(bytes, start) => &bytes[*start..],
            Storage::Owned(column) => column.as_bytes(),
            Storage::Borrowed(bytes) => bytes,
        }
    }

    fn keys(&self) -> KeySlice<'_> {
        KeySlice { key_type: self.key_type, bytes: self.key_bytes() }
    }

    /// The key at `position`.
    pub fn key(&self, position: usize) -> AnyKey {
        self.keys().get(position)
    }
}

fn open(path: &Path, options: &ReadOptions, work: Workspace) -> Result<Bytes, Error> {
    Bytes::open(path, options.format, work).map_err(|error| Error::Io(path.into(), error))
}

fn check_for_memory(key_type: KeyType, options: &ReadOptions) -> Result<(), Error> {
    match options.key_type.filter(|&other| other != key_type) {
        Some(other) => Err(Error::Options(format!("the keys are {key_type}, not {other}; convert them first"))),
        None => Ok(()),
    }
}
