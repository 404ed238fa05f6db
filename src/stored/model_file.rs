//! Opening a model file, and the part of its description that `rmi-opt-index` leaves alone.

use super::{Saved, Style, meaning};
use crate::{Error, Result};
use rmi_opt_index::internal::{Contents, ModelFile};
use rmi_opt_index::{FileError, FileReason};
use rmi_opt_input::{Schema, is_maxmind};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fs::File;
use std::path::Path;

/// A larger file is mapped.
const READ_WHOLE: u64 = 1 << 30;

/// Where a model came from, and what its module is to be like.
#[derive(Clone, Serialize, Deserialize)]
pub struct About {
    /// Formats 1 to 3 have none, and get one as they open.
    #[serde(default)]
    pub schema: Schema,
    /// Whether its module holds the keys.
    pub embeds_keys: bool,
    /// Whether it holds them as the file does, and not as a sorted array.
    #[serde(default)]
    pub packs_module: bool,
    /// The words of a `train` command that read its table.
    pub origin: Vec<String>,
    pub style: Style,
}

impl About {
    pub fn to_json(&self) -> Value {
        serde_json::json!(self)
    }
}

/// Reads a file into memory, and checks its checksum.
pub fn read(path: &Path) -> Result<Saved> {
    opened(File::open(path).map_err(FileError::from).and_then(|file| ModelFile::read(&file)), path)
}

/// The same, but a large one is mapped.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn read_or_map(path: &Path) -> Result<Saved> {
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
pub unsafe fn map(file: &File, path: &Path) -> Result<Saved> {
    // SAFETY: the caller keeps the file unchanged.
    opened(unsafe { ModelFile::map(file) }.and_then(|file| file.check_sum().map(|()| file)), path)
}

/// What is in the file `path`, or the library's error for it.
pub fn opened(file: Result<ModelFile, FileError>, path: &Path) -> Result<Saved> {
    let damaged = |why: &str| {
        let reason = match is_maxmind(path) {
            true => {
                "it is a MaxMind database (.mmdb), not an rmi-opt model; train on the CSV edition of its ranges".into()
            }
            false => format!("{why}; train it again"),
        };
        Error::Damaged { path: path.into(), reason }
    };
    let file = file.map_err(|error| match (error.reason(), error.into_cause()) {
        (FileReason::NewerFormat { version }, _) => Error::NewerFormat { path: path.into(), version: version.into() },
        (_, Ok(why)) => damaged(&why),
        (_, Err(error)) => Error::reading(path)(error),
    })?;
    let Contents { indexes, columns, description, .. } = file.contents();
    let about = About::deserialize(description).ok().and_then(|about| match description.get("schema") {
        Some(_) => Some(about),
        None => {
            Some(About { schema: meaning::schema(&description["meaning"], &about.origin, columns.len())?, ..about })
        }
    });
    let needs_keys = indexes.families.is_some() || !columns.is_empty();
    let about =
        about.filter(|about| if about.embeds_keys { indexes.has_keys() } else { !needs_keys && !about.packs_module });
    Ok(Saved { about: about.ok_or_else(|| damaged("it is damaged, or of a kind that needs a newer rmi-opt"))?, file })
}
