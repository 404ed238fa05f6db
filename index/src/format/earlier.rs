//! Formats 1 and 2, whose tables follow each other unaligned, and whose values are not packed.

use super::contents::{Draft, Indexes, Part};
use super::memory::Memory;
use super::read::{self, nullable, number};
use super::{Frame, ModelFile};
use crate::FileError;
use rmi_opt_runtime::internal::{Origin, RawColumn, ValueType};
use rmi_opt_table::{Arena, Array, Keys};
use serde_json::Value;

/// A column as format 2 has it.
struct Unpacked<'a> {
    name: &'a str,
    value_type: ValueType,
    cells: Vec<u64>,
    missing: &'a [u8],
    text: String,
    ends: Vec<u64>,
}

impl<'a> Unpacked<'a> {
    fn new(described: &'a Value, take: &mut impl FnMut(usize) -> Option<&'a [u8]>) -> Option<Self> {
        let (mut text, mut ends) = (String::new(), Vec::new());
        for string in described["strings"].as_array()? {
            text += string.as_str()?;
            ends.push(text.len() as u64);
        }
        Some(Self {
            name: described["name"].as_str()?,
            value_type: ValueType::named(described["value_type"].as_str()?)?,
            cells: take(size_of::<u64>())?.as_chunks().0.iter().map(|&cell| u64::from_le_bytes(cell)).collect(),
            missing: take(described["optional"].as_bool()?.into())?,
            text,
            ends,
        })
    }

    fn raw(&self) -> RawColumn<'_> {
        let Self { name, value_type, cells, missing, text, ends } = self;
        RawColumn { name, value_type: *value_type, cells, missing, text, ends }
    }
}

/// The same in the newest format, or `None` if it is damaged.
pub fn converted(Frame { version, description, tables }: &Frame) -> Option<Result<ModelFile, FileError>> {
    let (arena, mut rest) = (Arena::default(), *tables);
    let part = read::part(description, *version, &mut |table| {
        let width = number(&table["width"]).filter(|width| matches!(width, 2 | 4 | 8))?;
        let bytes = rest.split_off(..number::<usize>(&table["len"])?.checked_mul(width)?)?;
        Some(arena.ints(Array::new(bytes.into(), width)))
    })?;
    // All that follows has so many bytes for each row.
    let mut take = |each: usize| rest.split_off(..part.table.len.checked_mul(each)?);
    let (key_type, has_keys) = (part.table.key_type, description["embeds_keys"].as_bool()?);
    let keys = match Memory::copied(take(if has_keys { key_type.bytes() } else { 0 })?) {
        Ok(keys) => keys,
        Err(error) => return Some(Err(error.into())),
    };
    let map = nullable(&description["map"], |map| {
        let origins = if map["has_ranges"].as_bool()? { Some(take(1)?) } else { None };
        let columns = map["columns"].as_array()?.iter().map(|column| Unpacked::new(column, &mut take));
        let columns: Vec<_> = columns.collect::<Option<_>>()?;
        let are_known = origins.into_iter().flatten().all(|&origin| origin <= Origin::Gap as u8);
        (has_keys && are_known && !columns.is_empty()).then_some((origins, columns))
    });
    let (origins, columns) = map?.unwrap_or_default();
    let whole = Part { keys: has_keys.then(|| Keys::from_bytes(key_type, &keys)), ..part };
    let about = ["meaning", "embeds_keys", "origin", "style"].map(|name| (name, description[name].clone()));
    let draft = Draft {
        indexes: Indexes { whole, families: None },
        columns: columns.iter().map(Unpacked::raw).collect(),
        origins,
        about: about.into_iter().collect(),
    };
    rest.is_empty().then(|| ModelFile::of_draft(&draft))
}
