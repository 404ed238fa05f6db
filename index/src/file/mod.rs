//! An index file, open.

mod as_of;
mod column;
mod error;
mod field;
mod groups;
mod queries;

pub use as_of::FileView;
pub use column::{Column, ColumnType, Row};
pub use error::{FileError, FileReason};
pub use groups::Group;

use crate::FileKey;
use field::Field;
use rmi_opt_runtime::internal::{KeyForm, Map, Repr};
use rmi_opt_runtime::{Index, KeyType};
use rmi_opt_table::{OpenError, Searched, Searcher, Table, TableFile};
use std::fmt;
use std::fs::File;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// All that a lookup reads, side by side.
struct Ready<'a> {
    searcher: Searcher<'a>,
    map: Map<'a>,
    columns: Vec<Field<'a>>,
    has_addresses: bool,
}

impl<'a> Ready<'a> {
    fn new(table: &'a Table, mut searcher: Searcher<'a>) -> Self {
        table.columns.iter().take(1).for_each(|column| searcher.load_beside(column.codes().codes));
        let map = Map { only_ipv4: table.key_type() == KeyType::U32, ..table.map() };
        Self {
            searcher,
            map,
            columns: table.columns.iter().map(Field::new).collect(),
            has_addresses: table.has_addresses(),
        }
    }
}

self_cell::self_cell!(
    struct Opened {
        owner: TableFile,
        #[covariant]
        dependent: Ready,
    }
);

/// A table with its model and its values, from a file that `rmi-opt train --index` wrote.
///
/// `K` is the table's key type, `IpAddr` for a table of addresses, [`Text`](crate::Text) for text, or
/// [`Hex`](crate::Hex) for prefixes in hex. An `IndexFile` is `Send` and `Sync`.
///
/// ```no_run
/// use rmi_opt_index::IndexFile;
/// use std::net::IpAddr;
///
/// let geo = IndexFile::<IpAddr>::open("geo.rmi")?;
/// let country = geo.column::<str>("column3")?;
/// assert_eq!(geo.get("1.0.0.7".parse()?).map(|row| row.value(country)), Some("AU"));
///
/// let ids = IndexFile::<u64>::open("ids.rmi")?;
/// let next = ids.key(ids.upper_bound(42));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct IndexFile<K> {
    opened: Opened,
    grouped: OnceLock<groups::Grouped>,
    path: Option<PathBuf>,
    key: PhantomData<K>,
}

impl<K: FileKey> IndexFile<K> {
    /// Reads a file into memory, onto huge pages where Linux grants them, and checks every byte against the checksum.
    ///
    /// Later changes to the file have no effect. Saved models of formats 1 and 2 open too, if they hold
    /// their keys.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, has a newer format, or holds no keys of type `K`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let file = File::open(&path).map_err(OpenError::Io);
        Self::of(file.and_then(|file| TableFile::read(&file)), Some(path.as_ref()))
    }

    /// [`open`](Self::open) for a file's bytes, which are copied.
    ///
    /// # Errors
    /// As for `open`.
    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self, FileError> {
        Self::of(TableFile::copy(bytes.as_ref()), None)
    }

    /// Maps a file in constant time, so that only the searched pages are read. Programs share those pages.
    ///
    /// A damaged file may give wrong answers, and [`verify`](Self::verify) finds such damage. Damage never causes a panic,
    /// a hang or a read out of bounds. A file of format 1 or 2 is read whole.
    ///
    /// # Safety
    /// Nothing may write to the file or truncate it while the value lives. Renaming another file over the file is
    /// safe, and is how rmi-opt replaces a file.
    ///
    /// # Errors
    /// As for [`open`](Self::open), but `map` notices damage only in the file's length or its description.
    pub unsafe fn map(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let file = File::open(&path).map_err(OpenError::Io);
        // SAFETY: the caller keeps the file unchanged.
        Self::of(file.and_then(|file| unsafe { TableFile::map(&file) }), Some(path.as_ref()))
    }

    fn of(file: Result<TableFile, OpenError>, path: Option<&Path>) -> Result<Self, FileError> {
        let opened = file.map_err(FileError::from).and_then(|file| {
            Opened::try_new(file, |TableFile { table, .. }| {
                let is_meant = match K::FORM {
                    KeyForm::Address => {
                        table.has_addresses() && matches!(table.key_type(), KeyType::U32 | KeyType::U128)
                    }
                    form => (form, K::Key::TYPE) == (table.key_form(), table.key_type()),
                };
                let searcher = match table.groups {
                    _ if !is_meant => None,
                    Some(_) => Some(Searcher::empty::<K::Key>()),
                    None => Searcher::new::<K::Key>(table),
                };
                Ok(Ready::new(table, searcher.ok_or_else(|| wrong_keys::<K>(table))?))
            })
        });
        let opened = opened.map_err(|error| error.in_file(path))?;
        Ok(Self { opened, grouped: OnceLock::new(), path: path.map(PathBuf::from), key: PhantomData })
    }

    /// Checks every byte against the file's checksum, and the model against every key.
    ///
    /// # Errors
    /// If the file is damaged.
    pub fn verify(&self) -> Result<(), FileError> {
        let of_keys = || {
            let of_places = self.grouped().map(|(_, places)| places.verify::<u64>());
            let verified = of_places.unwrap_or_else(|| self.ready().searcher.verify::<K::Key>());
            verified.map_err(|_| FileError::new(FileReason::Damaged, "it is damaged: its model does not fit its keys"))
        };
        self.opened
            .borrow_owner()
            .check_sum()
            .map_err(FileError::from)
            .and_then(|()| of_keys())
            .map_err(|error| self.naming(error))
    }

    /// The bytes of parameters that a lookup may read.
    #[must_use]
    pub fn model_bytes(&self) -> usize {
        self.table().model_bytes()
    }

    fn table(&self) -> &Table {
        &self.opened.borrow_owner().table
    }

    #[inline(always)]
    fn ready(&self) -> &Ready<'_> {
        self.opened.borrow_dependent()
    }

    #[inline(always)]
    fn index(&self) -> Index<&Searcher<'_>, Searched<'_, K::Key>> {
        self.ready().searcher.index()
    }

    fn naming(&self, error: FileError) -> FileError {
        error.in_file(self.path.as_deref())
    }
}

fn wrong_keys<K: FileKey>(table: &Table) -> FileError {
    if !table.has_keys() {
        return FileError::new(FileReason::NoKeys, "it is a saved model, without its table");
    }
    let found = table.key_form().type_name(table.key_type()).to_string();
    let asked = K::FORM.type_name(K::Key::TYPE);
    let or_else = match (table.has_addresses(), table.key_type()) {
        (true, KeyType::U32 | KeyType::U128) => " or IndexFile::<IpAddr>",
        (false, _) if K::FORM == KeyForm::Address => ", or train it with --as ip",
        (false, _) if K::FORM == KeyForm::Text && table.key_form() == KeyForm::Plain => ", or train it with --as text",
        _ => "",
    };
    let cause = format!("its keys are {found}, not {asked}; open it as IndexFile::<{found}>{or_else}");
    FileError::new(FileReason::KeyType, cause)
}

impl<K: FileKey> fmt::Debug for IndexFile<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<_> = self.table().columns.iter().map(|column| &column.field).collect();
        let mut fields = f.debug_struct("IndexFile");
        fields.field("path", &self.path).field("len", &self.len()).field("columns", &columns);
        if !self.by().is_empty() {
            fields.field("by", &self.by());
        }
        fields.finish_non_exhaustive()
    }
}
