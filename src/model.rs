//! A trained model, in memory.

use crate::stored::{Guard, Pending, model_file};
use crate::{BoundModel, Key, KeyType, Mismatch, Result};
use rmi_opt_index::OwnedIndex;
use rmi_opt_runtime::Records;
use rmi_opt_table::{Part, Table};
use std::fmt;
use std::ops::Range;
use std::path::Path;

/// A [`Model`] bound to its table. [`rmi_opt_runtime::Index`] has the query methods.
pub type Index<'a, K> = rmi_opt_runtime::Index<BoundModel<'a>, &'a [K]>;

/// A trained model, from [`Builder::train`](crate::Builder::train) or from a file.
///
/// A model gives the answers of its generated module, at the speed of an [`OwnedIndex`].
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("ids.rmi");
/// let keys: Vec<i32> = (-5000..5000).map(|i| i * 3).collect();
/// rmi_opt::Builder::from_keys(&keys).train()?.save(&path)?;
///
/// let model = rmi_opt::Model::load(&path)?;
/// assert_eq!(model.bind(&keys)?.predecessor(-14_996), Some(1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Model {
    pub(crate) table: Table,
    pub(crate) notes: Vec<String>,
}

impl Model {
    /// Reads an index file, or a model that [`save`](Self::save) or `rmi-opt train --save` wrote.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or has a newer format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { table: model_file::read(path.as_ref())?, notes: Vec::new() })
    }

    /// Writes a versioned, checksummed file. It holds no keys, unless the model is a map, embeds its keys, or was
    /// trained as an [`index`](crate::Builder::index) file.
    ///
    /// # Errors
    /// If the file cannot be written, or exists and is not rmi-opt's.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Guard::default().write(path.as_ref(), |out| self.table.write(out))
    }

    /// Writes the model's module to `path`, with any `.params` file and C header beside the module.
    ///
    /// # Errors
    /// If a file cannot be written, or exists and is not rmi-opt's.
    pub fn write_module(&self, path: impl AsRef<Path>) -> Result<()> {
        Pending::new(&self.table, path.as_ref(), &Guard::default())?.commit().map(drop)
    }

    /// Binds the model to the table that it was trained on, in constant time.
    ///
    /// # Errors
    /// If the type, the length or a sample of the keys differs.
    pub fn bind<'a, K: Key>(&'a self, keys: &'a [K]) -> Result<Index<'a, K>, Mismatch> {
        rmi_opt_runtime::Index::bind(self.plan(), keys)
    }

    /// [`bind`](Self::bind) for records, with the function that gives each one's key.
    ///
    /// # Errors
    /// If the type, the length or a sample of the keys differs.
    pub fn bind_by<'a, R, K: Key, F: Fn(&R) -> K>(
        &'a self,
        records: &'a [R],
        key_of: F,
    ) -> Result<rmi_opt_runtime::Index<BoundModel<'a>, Records<'a, R, F>>, Mismatch> {
        rmi_opt_runtime::Index::bind_by(self.plan(), records, key_of)
    }

    /// Binds the model to the table that it was trained on. The index owns the model and the table.
    ///
    /// # Errors
    /// If the type, the length or a sample of the keys differs. The error gives the keys back.
    pub fn into_index<K: Key, H: AsRef<[K]>>(self, keys: H) -> Result<OwnedIndex<K, H>, rmi_opt_index::Error<H>> {
        let part = match &self.table.parts[..] {
            [whole] => Part { keys: None, parameters: whole.parameters.copied(), ..whole.clone() },
            _ => Part::plain(self.table.identity),
        };
        OwnedIndex::from_trained(self.config(), part, keys)
    }

    /// The positions that may be the lower bound of `key`, by the model alone: `start <= lower bound <= end <= len`.
    ///
    /// # Errors
    /// If the model is for another key type.
    pub fn search_bound<K: Key>(&self, key: K) -> Result<Range<usize>, Mismatch> {
        match self.table.identity.key_type {
            expected if expected == K::TYPE => Ok(self.table.spec().search_bound(key)),
            expected => Err(Mismatch::KeyType { expected, found: K::TYPE }),
        }
    }

    /// A sentence for each guess or change that training made, such as a skipped header or an assumed time zone.
    /// A loaded model has no notes.
    #[must_use]
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What [`Builder::config`](crate::Builder::config) takes to train this model again.
    #[must_use]
    pub fn config(&self) -> String {
        self.table.recipe.config.clone()
    }

    /// The bytes of parameters that a lookup may read.
    #[must_use]
    pub fn bytes(&self) -> usize {
        self.table.model_bytes()
    }

    /// The type of the table's keys.
    #[must_use]
    pub fn key_type(&self) -> KeyType {
        self.table.key_type()
    }

    /// The number of keys in the table.
    #[must_use]
    pub fn table_len(&self) -> usize {
        self.table.identity.len
    }

    fn plan(&self) -> BoundModel<'_> {
        BoundModel::of_any_key(self.table.spec(), None)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("config", &self.config()).field("bytes", &self.bytes()).finish_non_exhaustive()
    }
}
