//! The last stage: a table in order, with the values of a map if there are any.

mod doubts;
pub mod ends;
mod families;
mod order;
mod ranges;
mod read;

use crate::convert::Beside;
use crate::error::{Error, Note};
use crate::options::{Decimal, Kind, ReadOptions};
use crate::rows::{Files, Frame};
use crate::schema::{Schema, ValueSchema};
use crate::source::{Source, Watched};
use crate::values::ValueColumn;
use ends::{Ends, RangeEnd};
use rmi_opt_runtime::{KeyType, with_key_type};
use rmi_opt_table::{AnyKey, Buffer, Keys, Workspace};
use std::path::{Path, PathBuf};

enum Storage<'a> {
    /// The keys fill these bytes from this offset on.
    Owned(Buffer, usize),
    Borrowed(&'a [u8]),
}

impl Storage<'_> {
    fn sorted(self, key_type: KeyType, work: Workspace) -> Result<Self, Error> {
        let (mut bytes, start) = match self {
            Self::Owned(bytes, start) => (bytes, start),
            Self::Borrowed(bytes) => (work.copy(bytes)?, 0),
        };
        with_key_type!(key_type, K => {
            let keys: &mut [K] = bytemuck::cast_slice_mut(&mut bytes[start..]);
            keys.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        });
        Ok(Self::Owned(bytes, start))
    }
}

/// What a map has beside each key.
#[derive(Debug)]
pub struct Map {
    /// At least one column.
    pub values: Vec<ValueColumn>,
    origins: Option<Buffer>,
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
    /// The files that it was read from.
    files: Vec<Watched>,
    /// What each column is.
    pub schema: Schema,
    /// The format, for people.
    pub format: String,
    /// What was skipped, assumed or changed.
    pub notes: Vec<Note>,
    /// The values, if any were asked for.
    pub map: Option<Map>,
}

impl<'a> Dataset<'a> {
    fn new(storage: Storage<'a>, key_type: KeyType, format: String) -> Self {
        let (files, schema, notes) = Default::default();
        Self { storage, key_type, files, schema, format, notes, map: None }
    }

    /// Reads one file or more, or standard input for `-`, and merges them by key. The order of a lone file of bare keys
    /// is left to [`Dataset::check`].
    pub fn read(paths: &[PathBuf], options: &ReadOptions, work: Workspace) -> Result<Self, Error> {
        options.check().map_err(Error::Options)?;
        let open = |(number, path): (usize, &PathBuf)| {
            let place = if paths.len() > 1 { format!("{}, ", path.display()) } else { String::new() };
            Source::open(path, number, options, work).map_err(|error| error.at(place))
        };
        if paths.is_empty() {
            return Err(Error::Options("no file was named; name a table".into()));
        }
        read::table(paths.iter().enumerate().map(open).collect::<Result<_, _>>()?, options, work)
    }

    /// Reads a file's contents.
    pub fn parse(bytes: &[u8], file_name: &str, options: &ReadOptions) -> Result<Self, Error> {
        options.check().map_err(Error::Options)?;
        let work = Workspace::default();
        read::table(vec![Source::of_stream(file_name, &mut { bytes }, options, work)?], options, work)
    }

    /// Reads a data frame.
    pub fn of_frame(frame: Frame, options: &ReadOptions, work: Workspace) -> Result<Self, Error> {
        options.check().map_err(Error::Options)?;
        let for_files = ["--format", "--encoding", "--delimiter", "--comment"];
        if let Some((flag, _)) = options.flags().into_iter().find(|flag| for_files.contains(&flag.0)) {
            return Err(Error::Options(say!("`{}` is for files, and this is a data frame; leave it out", flag)));
        }
        read::of_files(&Files::of_frame(frame, options, work)?, options)
    }

    /// Reads a file of queries for this table, in any order. Each is read as [`Queries`](crate::Queries) reads it.
    pub fn read_queries(&self, path: &Path) -> Result<Dataset<'static>, Error> {
        let key = &self.schema.key;
        let options = ReadOptions {
            key_type: Some(self.key_type),
            kind: Some(key.kind).filter(|&kind| kind != Kind::Number),
            decimal: Some(key.decimal).filter(|&decimal| decimal == Decimal::Comma),
            are_queries: true,
            ..ReadOptions::default()
        };
        read::queries(self, Source::open(path, 0, &options, Workspace::default())?, &options)
    }

    /// Fails if a file that it was read from has been written to since.
    pub fn check_unchanged(&self) -> Result<(), Error> {
        let name =
            |file: &Watched| if self.files.len() > 1 { format!("{}, ", file.path.display()) } else { String::new() };
        self.files.iter().try_for_each(|file| file.check().map_err(|why| (name(file) + &why).into()))
    }

    /// Keys that are in memory already.
    pub fn of_keys(key_type: KeyType, bytes: &'a [u8], options: &ReadOptions) -> Result<Self, Error> {
        check_for_memory(key_type, options)?;
        Self::new(Storage::Borrowed(bytes), key_type, "memory".into()).arranged_if_asked(options, Workspace::default())
    }

    fn arranged_if_asked(self, options: &ReadOptions, work: Workspace) -> Result<Self, Error> {
        let beside = Beside { lengths: vec![self.keys().len()], ..Beside::default() };
        if options.sort || options.dedup { self.arranged(beside, options, None, work) } else { Ok(self) }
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
        let mut dataset = Self::new(Storage::Borrowed(bytes), key_type, "memory".into());
        dataset.schema.values = vec![ValueSchema::default(); values.len()];
        let beside = Beside { lengths: vec![dataset.keys().len()], values, ends, ..Beside::default() };
        dataset.arranged(beside, options, None, Workspace::default())
    }

    /// The type of the keys.
    pub fn key_type(&self) -> KeyType {
        self.key_type
    }

    /// The keys' memory, aligned for their type.
    pub fn key_bytes(&self) -> &[u8] {
        match &self.storage {
            Storage::Owned(bytes, start) => &bytes[*start..],
            Storage::Borrowed(bytes) => bytes,
        }
    }

    fn keys(&self) -> Keys<'_> {
        Keys::from_bytes(self.key_type, self.key_bytes())
    }

    /// The key at `position`.
    pub fn key(&self, position: usize) -> AnyKey {
        self.keys().get(position)
    }
}

fn check_for_memory(key_type: KeyType, options: &ReadOptions) -> Result<(), Error> {
    match options.key_type.filter(|&other| other != key_type) {
        Some(other) => Err(Error::Options(say!("the keys are {}, not {}; convert them first", key_type, other))),
        None => Ok(()),
    }
}
