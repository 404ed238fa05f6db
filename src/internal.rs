//! What the Python package takes from this crate. It may change in any release.

pub use crate::ask::Asker;
pub use crate::cli::run_words as run_command;
pub use crate::settings::with_threads;

use crate::ask::searcher;
use crate::stored::{Saved, model_file};
use crate::{Builder, Error, KeyType, Message, Result};
use rmi_opt_index::internal::{Contents, ModelFile};
use rmi_opt_input::Schema;
use std::fs::File;
use std::path::Path;

self_cell::self_cell!(
    struct Ready {
        owner: Saved,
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

    /// Copies the [`AnyFile::bytes`] of one that messages call `name`, and checks their checksum.
    pub fn copy(bytes: &[u8], name: &Path) -> Result<Self> {
        Self::of(model_file::opened(ModelFile::copy(bytes), name)?, name)
    }

    /// Trains an index file, and gives the notes too. The file is written to `index`, or without one is kept in memory.
    /// `between` is called after each step. If that unwinds, no file is changed.
    pub fn train(builder: Builder, index: Option<&Path>, between: &(dyn Fn() + Sync)) -> Result<(Self, Vec<Message>)> {
        let unwritten = std::env::temp_dir().join("index.rmi");
        let (saved, notes) = builder.index(index.unwrap_or(&unwritten)).train_in_steps(index.is_some(), between)?;
        let file = match index {
            Some(path) => Self::of(saved, path),
            None => Self::copy(saved.file.bytes(), &unwritten),
        };
        Ok((file?, notes))
    }

    fn of(saved: Saved, path: &Path) -> Result<Self> {
        let no_keys = |_| Error::Damaged {
            path: path.into(),
            reason: "it is a saved model, without its table; train an index file".into(),
        };
        Ready::try_new(saved, |saved| {
            Ok(Asker::new(searcher(saved.indexes(), path).map_err(no_keys)?, saved, &saved.about.schema.key))
        })
        .map(Self)
    }

    /// What answers its queries.
    pub fn asker(&self) -> &Asker<'_> {
        self.0.borrow_dependent()
    }

    /// Its models, keys and values.
    pub fn contents(&self) -> &Contents<'_> {
        self.0.borrow_owner().contents()
    }

    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        self.0.borrow_owner().file.bytes()
    }

    /// The type of its keys.
    pub fn key_type(&self) -> KeyType {
        self.0.borrow_owner().table().key_type
    }

    /// What its keys and values stand for.
    pub fn schema(&self) -> &Schema {
        &self.0.borrow_owner().about.schema
    }
}
