//! The last stage: a table in order, with the values of a map if there are any.

mod columns;
mod order;
mod ranges;

pub use ranges::Origin;

use crate::bytes::{Bytes, binary, named_type, sniff, unpack};
use crate::error::{Error, Fault, Note};
use crate::keys::{AnyKey, Dates, KeyColumn, KeySlice, Meaning};
use crate::options::{Format, Kind, ReadOptions};
use crate::sheet::npy;
use crate::typed::{RangeEnd, ValueColumn};
use rmi_opt_runtime::KeyType;
use std::path::Path;

enum Storage<'a> {
    /// The keys fill the file from this offset on.
    File(Bytes, usize),
    Owned(KeyColumn),
    Borrowed(&'a [u8]),
}

/// What a map has beside each key.
#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    /// At least one column.
    pub values: Vec<ValueColumn>,
    /// If the rows are ranges, why each is there. A range then runs up to the next key.
    pub origins: Option<Vec<Origin>>,
}

/// A table that has been read.
pub struct Dataset<'a> {
    storage: Storage<'a>,
    key_type: KeyType,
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
        Self { storage, key_type, meaning: Meaning::default(), format, notes: Vec::new(), map: None }
    }

    /// Reads a file, or standard input for `-`. The order of a file of bare keys is left to [`Dataset::check`].
    ///
    /// A file of more than 1 GiB is mapped. If another program changes it while the result is alive, the keys change
    /// too, and if one cuts it short, the system kills this process.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self, Error> {
        options.check().map_err(Error::Options)?;
        Self::of_bytes(Bytes::open(path).map_err(Error::Io)?, &file_name(path), options, Role::Table)
    }

    /// The same for a file's contents.
    pub fn parse(bytes: &[u8], file_name: &str, options: &ReadOptions) -> Result<Self, Error> {
        options.check().map_err(Error::Options)?;
        Self::of_bytes(Bytes::Memory(bytes.into()), file_name, options, Role::Table)
    }

    /// Reads queries for this table, in any order, spelt as its keys are or as the numbers that those are stored as.
    ///
    /// A large file is mapped, with what follows for [`Dataset::read`].
    pub fn read_queries(&self, path: &Path) -> Result<Dataset<'static>, Error> {
        let bytes = Bytes::open(path).map_err(Error::Io)?;
        let Meaning { kind, unit, dates } = &self.meaning;
        let as_stored = ReadOptions { key_type: Some(self.key_type), ..ReadOptions::default() };
        let as_spelt = ReadOptions {
            kind: Some(*kind).filter(|&kind| kind == Kind::Hex || *dates == Dates::Epoch),
            unit: Some(*unit).filter(|_| *kind == Kind::Time),
            date_format: if let Dates::Format(format) = dates { Some(format.clone()) } else { None },
            ..as_stored.clone()
        };
        let read = |bytes, options| Dataset::of_bytes(bytes, &file_name(path), options, Role::Queries);
        let spelt = (as_spelt != as_stored).then(|| read(Bytes::Memory(bytes.to_vec()), &as_spelt));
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
        Self::new(Storage::Borrowed(bytes), key_type, "memory".into()).arranged(options)
    }

    /// A map that is in memory already. With `lasts`, its rows are ranges that hold both of their ends.
    pub fn of_rows(
        keys: KeyColumn,
        lasts: Option<&[AnyKey]>,
        values: Vec<ValueColumn>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        check_for_memory(keys.key_type(), options)?;
        let ends =
            lasts.map(|lasts| lasts.iter().map(|last| RangeEnd { after: last.successor(), nests: false }).collect());
        let key_type = keys.key_type();
        Self::new(Storage::Owned(keys), key_type, "memory".into())
            .into_map(values, ends, options, &|row| format!("row {}", row + 1))
    }

    fn of_bytes(bytes: Bytes, file_name: &str, options: &ReadOptions, role: Role) -> Result<Self, Error> {
        let (bytes, wrapper) = unpack(bytes, options)?;
        let sosd_queries = options
            .key_type
            .filter(|_| role == Role::Queries)
            .and_then(|key| Some((key, binary::sosd_queries(&bytes, key)?)));
        let mut dataset = match (sosd_queries, sniff(&bytes, file_name, options)?) {
            (Some((key_type, keys)), None) => {
                Self::new(Storage::Owned(KeyColumn::copied(key_type, &keys)?), key_type, "SOSD queries".into())
            }
            (_, None | Some(Format::Sosd | Format::Raw)) => {
                Self::of_bare_keys(bytes, file_name, options)?.arranged(options)?
            }
            (_, Some(Format::Npy))
                if options.flag_for_cells().is_none() && npy::Array::new(&bytes)?.plain().is_some() =>
            {
                Self::of_plain_array(bytes, options)?.arranged(options)?
            }
            (_, Some(format)) => {
                let key_type = options
                    .key_type
                    .or(named_type(file_name).filter(|_| matches!(format, Format::Text | Format::Json)));
                columns::read(&bytes, format, key_type, options, role)?
            }
        };
        dataset.format.extend(wrapper.map(|wrapper| format!(", in {wrapper}")));
        Ok(dataset)
    }

    fn of_bare_keys(bytes: Bytes, file_name: &str, options: &ReadOptions) -> Result<Self, Fault> {
        if let Some(flag) = options.flag_for_cells() {
            return Err(format!("it is binary, with nothing but keys, so {flag} does not apply; leave it out"));
        }
        let binary::InPlace { start, key_type, format } = binary::locate(&bytes, file_name, options)?;
        Ok(Self::new(Storage::in_place(bytes, start, key_type)?, key_type, format))
    }

    fn of_plain_array(bytes: Bytes, options: &ReadOptions) -> Result<Self, Fault> {
        use crate::sheet::Sheet;
        let array = npy::Array::new(&bytes)?;
        let (stored, unit) = array.plain().ok_or("it has several columns")?;
        let (key_type, start, format) = (options.key_type.unwrap_or(stored), array.start, array.format());
        let storage = match array.converted(key_type)? {
            Some(column) => Storage::Owned(column),
            None => Storage::in_place(bytes, start, key_type)?,
        };
        let meaning = unit.map(|unit| Meaning { kind: Kind::Time, unit, dates: Dates::default() }).unwrap_or_default();
        Ok(Self { meaning, ..Self::new(storage, key_type, format) })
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

impl Storage<'_> {
    /// The file itself, unless its keys are not aligned.
    fn in_place(bytes: Bytes, start: usize, key_type: KeyType) -> Result<Self, Fault> {
        if bytes[start..]
            .as_ptr()
            .addr()
            .is_multiple_of(rmi_opt_runtime::with_key_type!(key_type, K => align_of::<K>()))
        {
            return Ok(Self::File(bytes, start));
        }
        KeyColumn::copied(key_type, &bytes[start..]).map(Self::Owned)
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
}

fn check_for_memory(key_type: KeyType, options: &ReadOptions) -> Result<(), Error> {
    match options.key_type.filter(|&other| other != key_type) {
        Some(other) => Err(Error::Options(format!("the keys are {key_type}, not {other}; convert them first"))),
        None => Ok(()),
    }
}
