//! A model file and its table, brought together for `verify` and `query`.

use super::console;
use crate::stored::Saved;
use crate::table::LoadedTable;
use crate::{Error, Mismatch, Result};
use rmi_opt_index::internal::{Indexes, Part};
use rmi_opt_input::ReadOptions;
use rmi_opt_runtime::Index;
use rmi_opt_table::with_keys;
use std::path::{Path, PathBuf};

/// Reads a model's table as it was read for training, unless it has been converted since.
pub fn read_its_table(model: &Saved, paths: &[PathBuf], given: &ReadOptions) -> Result<LoadedTable<'static>> {
    let typed = ReadOptions { key_type: Some(model.table().key_type), ..ReadOptions::default() }.words();
    let after = |words: &[String]| ReadOptions::from_words(&[&typed, words, &given.words()].concat());
    // The last finds a sound table of another type, which `bind` then names.
    let (as_trained, others) = (after(model.about.origin.get(1..).unwrap_or_default()), [after(&[]), given.clone()]);
    let read = |options: &ReadOptions| console::read_all(paths, options, None);
    let can_read_again = paths.iter().all(|path| path.is_file());
    read(&as_trained)
        .or_else(|error| others.iter().filter(|_| can_read_again).find_map(|it| read(it).ok()).ok_or(error))
}

pub fn mismatch(table: &str, model: &Path, why: Mismatch) -> Error {
    Error::Table { name: table.into(), reason: format!("it does not match {}: {why}", model.display()).into() }
}

/// The models of the file at `path`, with its keys, or else those of `table`. Fails if that is another table.
pub fn joined<'a>(model: &'a Saved, path: &Path, table: Option<&'a LoadedTable>) -> Result<Indexes<'a>> {
    let mut indexes: Indexes = *model.indexes();
    if let Some(table) = table {
        let plain = Part::plain(model.table());
        let bound = with_keys!(table.keys(), keys => Index::bind(plain.spec(), keys).map(drop));
        bound.map_err(|why| mismatch(&table.name, path, why))?;
        if !indexes.has_keys() {
            indexes.whole.keys = Some(table.keys());
        }
    }
    Ok(indexes)
}
