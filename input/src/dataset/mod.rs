//! The last stage: a table in order, with the values of a map if there are any.

mod doubts;
pub mod ends;
mod order;
mod read;
mod sorting;
mod ungrouped;

use crate::convert::{BesideKeys, RowGroups};
use crate::error::{Error, Note};
use crate::options::ReadOptions;
use crate::rows::{Files, Frame};
use crate::source::{Source, Watched};
use rmi_opt_runtime::KeyType;
use rmi_opt_table::layout::{Ends, RangeEnd, RawColumn};
use rmi_opt_table::{Array, Buffer, Decimal, Keys, Kind, NoRoom, Part, Table, ValueSchema, Workspace};
use std::ops::Deref;
use std::path::{Path, PathBuf};

/// A table that has been read. It dereferences to that [`Table`], which has no model yet.
pub struct Dataset<'a> {
    table: Table,
    /// The keys, if the caller holds them and the table has no copy.
    lent: Option<Keys<'a>>,
    /// The files that it was read from.
    files: Vec<Watched>,
    /// The format, for people.
    pub format: String,
    /// What was skipped, assumed or changed.
    pub notes: Vec<Note>,
}

impl Deref for Dataset<'_> {
    type Target = Table;

    fn deref(&self) -> &Table {
        &self.table
    }
}

impl<'a> Dataset<'a> {
    /// The keys in `bytes` from the byte `start` on.
    fn new(key_type: KeyType, bytes: Buffer, start: usize, format: String) -> Self {
        let len = (bytes.len() - start) / key_type.bytes();
        let table = Table::untrained(key_type, len, Array::new(bytes, 1).part(start, key_type.bytes(), len));
        Self { table, lent: None, files: Vec::new(), format, notes: Vec::new() }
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
        if let Some(flag) =
            options.flags.iter().find(|flag| ["format", "encoding", "delimiter", "comment"].contains(flag))
        {
            return Err(Error::Options(say!("`--{}` is for files, and this is a data frame; leave it out", flag)));
        }
        read::of_files(&Files::of_frame(frame, options, work)?, options)
    }

    /// Reads a file of queries for this table, in any order. Each is read as [`Queries`](crate::Queries) reads it.
    pub fn read_queries(&self, path: &Path) -> Result<Dataset<'static>, Error> {
        if self.groups.is_some() {
            return Err(Error::Options("a file of queries names no groups; with `--by`, leave out `--queries`".into()));
        }
        let key = &self.schema.key;
        let kind = Some(key.kind).filter(|&kind| kind != Kind::Number);
        let decimal = Some(key.decimal).filter(|&decimal| decimal == Decimal::Comma);
        let flags = kind.map(|_| "as").into_iter().chain(decimal.map(|_| "decimal")).collect();
        let key_type = Some(self.identity.key_type);
        let options = ReadOptions {
            key_type,
            kind,
            decimal,
            flags,
            prefix: key.prefixes,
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

    /// Keys that are in memory already, and any columns of values and groups. With `lasts`, the rows are ranges that hold both ends.
    pub fn of_rows(
        keys: Keys<'a>,
        lasts: Option<Keys>,
        (values, groups): (Vec<RawColumn>, Option<RowGroups>),
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let key_type = keys.key_type();
        if let Some(other) = options.key_type.filter(|&other| other != key_type) {
            return Err(Error::Options(say!("the keys are {}, not {}; convert them first", key_type, other)));
        }
        let mut table = Table::untrained(key_type, keys.len(), None);
        table.schema.values = vec![ValueSchema::default(); values.len()];
        let end = |lasts: Keys, row| RangeEnd { after: lasts.get(row).successor(), nests: false };
        let ends = lasts.map(|lasts| Ends::of(key_type, (0..lasts.len()).map(|row| end(lasts, row))));
        let dataset = Self { table, lent: Some(keys), files: Vec::new(), format: "memory".into(), notes: Vec::new() };
        dataset.arranged_if_asked(
            BesideKeys { values, ends, groups, ..BesideKeys::default() },
            options,
            Workspace::default(),
        )
    }

    /// Bare keys are left as they are, unless the options say otherwise.
    fn arranged_if_asked(self, beside: BesideKeys, options: &ReadOptions, work: Workspace) -> Result<Self, Error> {
        let (is_map, lengths) = (!beside.values.is_empty(), vec![self.identity.len]);
        if is_map || options.sorts() || options.dedup {
            self.arranged(BesideKeys { lengths, ..beside }, options, None, work)
        } else {
            Ok(self)
        }
    }

    /// The keys that a model is to be trained on. With groups, they are the places of the keys.
    pub fn keys(&self) -> Keys<'_> {
        self.lent.or(self.parts[0].plain_keys()).expect("the table holds the keys unless they are lent")
    }

    /// The keys as an array, which is a copy only if they are lent.
    pub fn owned_keys(&self, work: Workspace) -> Result<Array, NoRoom> {
        match self.lent {
            Some(keys) => Ok(Array::new(work.copy(keys.as_bytes())?, keys.key_type().bytes())),
            None => Ok(self.parts[0].sorted_keys()),
        }
    }

    fn set_keys(&mut self, keys: Array) {
        let (key_type, bytes) = (self.identity.key_type, keys.as_bytes().len());
        let part = Part::untrained(key_type, bytes / key_type.bytes(), Some(keys));
        (self.table.identity, self.table.parts, self.lent) = (part.identity, vec![part], None);
    }
}
