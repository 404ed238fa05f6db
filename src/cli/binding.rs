//! A model file and its table, brought together for `verify` and `query`.

use super::console;
use crate::loaded::LoadedTable;
use crate::options::Options;
use crate::{Error, Mismatch, Result};
use rmi_opt_runtime::Index;
use rmi_opt_table::{Table, plain_spec, with_keys};
use std::path::{Path, PathBuf};

/// Reads a model's table as it was read for training, unless it has been converted since.
pub fn read_its_table(model: &Table, paths: &[PathBuf], given: &Options) -> Result<LoadedTable<'static>> {
    let typed = ["--key-type".into(), model.key_type().to_string()];
    let after = |words: &[String]| Options::from_words([&typed, words, &given.words()].concat());
    // The last finds a sound table of another type, which `bind` then names.
    let (as_trained, others) = (after(model.recipe.origin.get(1..).unwrap_or_default()), [after(&[]), given.clone()]);
    let read = |options: &Options| console::read_all(paths, options, None);
    let can_read_again = paths.iter().all(|path| path.is_file());
    read(&as_trained)
        .or_else(|error| others.iter().filter(|_| can_read_again).find_map(|it| read(it).ok()).ok_or(error))
}

pub fn mismatch(table: &str, model: &Path, why: Mismatch) -> Error {
    Error::Table { name: table.into(), reason: format!("it does not match {}: {why}", model.display()).into() }
}

/// The table of the file at `path`, with its own keys or else with `given`'s. Fails if `given` has other keys.
pub fn joined(mut model: Table, path: &Path, given: Option<&LoadedTable>) -> Result<Table> {
    if let Some(given) = given {
        let bound = with_keys!(given.keys(), keys => Index::bind(plain_spec(model.identity), keys).map(drop));
        bound.map_err(|why| mismatch(&given.name, path, why))?;
        if !model.has_keys() {
            model.parts[0].keys.clone_from(&given.data.parts[0].keys);
        }
    }
    Ok(model)
}
