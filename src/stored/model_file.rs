//! Opening an index file or a saved model, with the library's errors.

use crate::options::Configs;
use crate::{Error, Result};
use rmi_opt_input::is_maxmind;
use rmi_opt_table::{OpenError, Recipe, Table, TableFile};
use std::fs::File;
use std::path::Path;

/// A larger file is mapped.
const READ_WHOLE: u64 = 1 << 30;

/// Reads a file into memory, and checks its checksum.
pub fn read(path: &Path) -> Result<Table> {
    opened(File::open(path).map_err(OpenError::Io).and_then(|file| TableFile::read(&file)), path)
}

/// [`read`], but a large file is mapped.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn read_or_map(path: &Path) -> Result<Table> {
    let Some(file) = File::open(path).ok().filter(|file| file.metadata().is_ok_and(|it| it.len() > READ_WHOLE)) else {
        return read(path);
    };
    // SAFETY: that nothing changes so large a file while a command reads it is a documented condition.
    unsafe { map(&file, path) }
}

/// Maps the file at `path`, and checks its checksum.
///
/// # Safety
/// Nothing may change or truncate the file while the result lives.
pub unsafe fn map(file: &File, path: &Path) -> Result<Table> {
    // SAFETY: the caller keeps the file unchanged.
    opened(unsafe { TableFile::map(file) }.and_then(|file| file.check_sum().map(|()| file)), path)
}

/// The table in the file `path`, or the library's error for that file.
pub fn opened(file: Result<TableFile, OpenError>, path: &Path) -> Result<Table> {
    const MAXMIND: &str =
        "it is a MaxMind database (.mmdb), not an rmi-opt model; train on the CSV edition of its ranges";
    let table = file.and_then(|file| Some(file.table).filter(follows_its_recipe).ok_or(OpenError::UNREADABLE));
    table.map_err(|error| match error {
        OpenError::Io(error) => Error::reading(path)(error),
        OpenError::Newer(version) => Error::NewerFormat { path: path.into(), version: version.into() },
        OpenError::Damaged(_) if is_maxmind(path) => Error::Damaged { path: path.into(), reason: MAXMIND.into() },
        OpenError::Damaged(why) => Error::Damaged { path: path.into(), reason: format!("{why}; train it again") },
    })
}

/// Whether the recipe names a model for each part, and asks for a module that the table can have.
fn follows_its_recipe(table: &Table) -> bool {
    let Recipe { ref config, embeds_keys, packs_module, .. } = table.recipe;
    let needs_keys = table.families().is_some() || table.is_map() || packs_module;
    config.parse().is_ok_and(|Configs(configs)| configs.len() == table.modelled_parts().len())
        && if embeds_keys { table.has_keys() } else { !needs_keys }
}
