//! An index file of any key type, for the Python package.

use crate::ask::Asker;
use crate::stored::model_file;
use crate::{Builder, Error, Message, Result};
use rmi_opt_optimizer::{Budget, select::quick};
use rmi_opt_table::layout::Namer;
use rmi_opt_table::{Array, Buffer, Part, Table, TableFile, Workspace};
use std::fs::File;
use std::path::Path;

self_cell::self_cell!(
    struct Ready {
        owner: Table,
        #[covariant]
        dependent: Asker,
    }
);

/// An index file of any key type.
pub struct AnyFile(Ready);

impl AnyFile {
    /// Reads a file into memory, and checks its checksum.
    pub fn read(path: &Path) -> Result<Self> {
        Self::of(model_file::read(path)?, path)
    }

    /// Maps a file, and checks its checksum.
    ///
    /// # Safety
    /// Nothing may write to the file or truncate it while the result lives.
    pub unsafe fn map(path: &Path) -> Result<Self> {
        // SAFETY: the caller keeps the file unchanged.
        Self::of(unsafe { model_file::map(&File::open(path).map_err(Error::reading(path))?, path) }?, path)
    }

    /// Copies the bytes of a file that messages call `name`, and checks their checksum.
    pub fn copy(bytes: &[u8], name: &Path) -> Result<Self> {
        Self::of(model_file::opened(TableFile::copy(bytes), name)?, name)
    }

    /// Trains an index file, and gives the notes too. The file is written to `index`, or without one is kept in memory.
    /// `between` is called after each step. If that unwinds, no file is changed.
    pub fn train(builder: Builder, index: Option<&Path>, between: &(dyn Fn() + Sync)) -> Result<(Self, Vec<Message>)> {
        let unwritten = std::env::temp_dir().join("index.rmi");
        let (table, notes) = builder.index(index.unwrap_or(&unwritten)).train_in_steps(index.is_some(), between)?;
        // The table's own arrays may lie in temporary files.
        let table = if index.is_some() { table } else { model_file::opened(TableFile::of(&table), &unwritten)? };
        Ok((Self::of(table, index.unwrap_or(&unwritten))?, notes))
    }

    /// A table of `keys`, which ascend within each of the groups that `starts` marks. It has a model as an `OwnedIndex`
    /// does, which is quick to fit, and no values. The buffer is [for the keys' places](Table::set_groups).
    pub fn of_groups(mut table: Table, keys: (Array, Buffer), starts: &[usize], namer: Namer) -> Result<Self> {
        const NAME: &str = "the table";
        let named = (vec!["group".into()], namer);
        table.set_groups(keys, starts, named, Workspace::default()).map_err(|why| Error::in_table(NAME)(why.into()))?;
        let places = table.parts[0].plain_keys().expect("the table holds the places that it was just given");
        let trained = quick(places, Budget::default()).map_err(|why| Error::training(NAME, why))?;
        table.parts[0] = Part { keys: table.parts[0].keys.take(), ..trained.part };
        Self::of(table, Path::new(NAME))
    }

    fn of(table: Table, path: &Path) -> Result<Self> {
        let reason = "it is a saved model, without its table; train an index file".into();
        Ready::try_new(table, |table| Asker::new(table, path))
            .map(Self)
            .map_err(|_| Error::Damaged { path: path.into(), reason })
    }

    /// What answers its queries.
    pub fn asker(&self) -> &Asker<'_> {
        self.0.borrow_dependent()
    }

    /// What it holds.
    pub fn table(&self) -> &Table {
        self.0.borrow_owner()
    }
}
