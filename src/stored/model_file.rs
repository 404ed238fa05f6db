//! Opening a model file, and the part of its description that `rmi-opt-index` leaves alone.

use super::{Saved, Style};
use crate::{Error, Result};
use rmi_opt_index::internal::{Contents, ModelFile};
use rmi_opt_index::{FileError, FileReason};
use rmi_opt_input::{Dates, Decimal, Meaning, Unit, is_maxmind};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fs::File;
use std::path::Path;

/// A larger file is mapped, as a larger table is.
const READ_WHOLE: u64 = 1 << 30;

/// Where a model came from, and what its module is to be like.
#[derive(Clone, Serialize, Deserialize)]
pub struct About {
    /// Format 1 has none.
    #[serde(default, with = "spelling")]
    pub meaning: Meaning,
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

/// How the keys were written, in the words of `--as` and `--unit`.
mod spelling {
    use super::*;

    #[derive(Serialize, Deserialize)]
    struct Spelling {
        kind: String,
        unit: String,
        /// One of [`DATES`], or else a `--date-format`.
        dates: String,
        #[serde(default)]
        numbered: bool,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        decimal_comma: bool,
    }

    const DATES: [(&str, Dates); 4] = [
        ("unambiguous", Dates::Unambiguous),
        ("day first", Dates::DayFirst),
        ("month first", Dates::MonthFirst),
        ("epoch", Dates::Epoch),
    ];

    pub fn serialize<S: serde::Serializer>(meaning: &Meaning, to: S) -> Result<S::Ok, S::Error> {
        let Meaning { kind, unit, dates, decimal, numbered } = meaning;
        let decimal_comma = *decimal == Decimal::Comma;
        let dates = match dates {
            Dates::Format(format) => format.clone(),
            named => DATES.iter().filter(|entry| entry.1 == *named).map(|entry| entry.0).collect(),
        };
        Spelling { kind: kind.to_string(), unit: unit.to_string(), dates, numbered: *numbered, decimal_comma }
            .serialize(to)
    }

    pub fn deserialize<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Meaning, D::Error> {
        let Some(Spelling { kind, unit, dates, numbered, decimal_comma }) = Option::deserialize(from)? else {
            return Ok(Meaning::default());
        };
        let dates = DATES.into_iter().find(|entry| entry.0 == dates).map_or(Dates::Format(dates), |entry| entry.1);
        let (kind, unit) = (kind.parse(), Unit::named(&unit).ok_or(unit));
        let decimal = if decimal_comma { Decimal::Comma } else { Decimal::Point };
        let unknown = serde::de::Error::custom;
        Ok(Meaning { kind: kind.map_err(unknown)?, unit: unit.map_err(unknown)?, dates, decimal, numbered })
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
            false => format!("{why}; make it again with `rmi-opt train --save` or `--index`"),
        };
        Error::Damaged { path: path.into(), reason }
    };
    let file = file.map_err(|error| match (error.reason(), error.into_cause()) {
        (FileReason::NewerFormat { version }, _) => Error::NewerFormat { path: path.into(), version: version.into() },
        (_, Ok(why)) => damaged(&why),
        (_, Err(error)) => Error::reading(path)(error),
    })?;
    let about = About::deserialize(&file.contents().description).ok();
    let Contents { indexes, columns, .. } = file.contents();
    let needs_keys = indexes.families.is_some() || !columns.is_empty();
    let about =
        about.filter(|about| if about.embeds_keys { indexes.has_keys() } else { !needs_keys && !about.packs_module });
    Ok(Saved { about: about.ok_or_else(|| damaged("it is damaged, or of a kind that needs a newer rmi-opt"))?, file })
}
