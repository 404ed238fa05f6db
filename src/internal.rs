//! What the Python package takes from this crate. It may change in any release.

pub use crate::ask::Asker;
pub use crate::cli::run_words as run_command;
pub use crate::settings::with_threads;

use crate::ask::searcher;
use crate::stored::{Saved, model_file};
use crate::{Error, KeyType, Model, Result};
use rmi_opt_index::internal::{Contents, ModelFile};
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

    /// The file that a training has written to `path`.
    pub fn trained(model: Model, path: &Path) -> Result<Self> {
        Self::of(model.saved, path)
    }

    fn of(saved: Saved, path: &Path) -> Result<Self> {
        let no_keys = |_| Error::Damaged {
            path: path.into(),
            reason: "it is a saved model, without its table; make an index file with --index".into(),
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

    /// The type of its keys, and the word of `--as` for what they spell.
    pub fn keys(&self) -> (KeyType, String) {
        let saved = self.0.borrow_owner();
        (saved.table().key_type, saved.about.schema.key.kind.to_string())
    }
}
