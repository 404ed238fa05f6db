//! Files of formats 1 to 3, brought to the newest format as they open.
//!
//! Each function is `#[cold]`, which makes it quicker to compile.

use super::json::{Arrays, Json, field};
use super::{ALIGNED, OpenError, Sections, sound};
use crate::layout::RawColumn;
use crate::memory::{Array, Buffer, Workspace};
use crate::model::Named;
use crate::schema::{Dates, Decimal, KeySchema, Kind};
use crate::table::Table;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::{BatchSearch, Origin, Search, ValueType};
use serde_json::Value;

/// The table of a file of any earlier format.
#[cold]
pub fn open(Sections { version, mut description, arrays }: Sections) -> Result<Table, OpenError> {
    let unreadable = || OpenError::UNREADABLE;
    if version == ALIGNED {
        return upgraded(&description, &arrays).ok_or_else(unreadable);
    }
    // Formats 1 and 2 have their arrays side by side with no gaps, and their values raw.
    let (mut rest, mut placed) = (arrays.as_bytes(), Arrays::default());
    place_arrays(&mut description, version, &mut rest, &mut placed).ok_or_else(unreadable)?;
    let mut aligned = Buffer::try_zeroed(placed.bytes)?;
    placed.write(&mut &mut aligned[..])?;
    let map = description["map"].take();
    let mut table = upgraded(&description, &Array::new(aligned, 1)).ok_or_else(unreadable)?;
    if !map.is_null() {
        let (origins, columns) = raw_values(&map, table.identity.len, &mut rest).ok_or_else(unreadable)?;
        let part = table.parts[0].clone();
        let keys = part.plain_keys().ok_or_else(unreadable)?;
        table.schema.values.resize(columns.len(), Default::default());
        let laid_out = table.set_values(keys, columns, origins, Workspace::default());
        laid_out.map_err(|_| OpenError::Io(std::io::ErrorKind::OutOfMemory.into()))?;
    }
    rest.is_empty().then_some(table).ok_or_else(unreadable)
}

/// Reads a description of format 3, by rewriting it in the newest format.
#[cold]
fn upgraded(old: &Value, arrays: &Array) -> Option<Table> {
    let (map, families, ipv4, ipv6) =
        (&old["map"], &old["families"], &old["families"]["ipv4"], &old["families"]["ipv6"]);
    let (parts, config) = if families.is_null() {
        (vec![part(old)], old["config"].as_str()?.into())
    } else {
        // Beside families, the file's own model is plain search.
        let identity =
            with(old, &[("len", &families["low"]["len"]), ("fingerprint", &Value::Null), ("checksum", &Value::Null)]);
        let low = with(&identity, &[("keys", &families["low"])]);
        (vec![part(&low), part(ipv4), part(ipv6)], [ipv4["config"].as_str()?, ipv6["config"].as_str()?].join(";"))
    };
    let (style, ranges) = (&old["style"], if map["has_ranges"] == true { map } else { &Value::Null });
    let recipe =
        with(old, &[("config", &config.into()), ("c_abi", &style["c_abi"]), ("runtime_path", &style["runtime_path"])]);
    let fields = [
        ("identity", old),
        ("parts", &Value::Array(parts)),
        ("ranges", ranges),
        ("columns", &map["columns"]),
        ("recipe", &recipe),
    ];
    let mut table = Table::from_json(&with(&Value::Null, &fields), arrays)?;
    table.schema.key = key_schema(&old["meaning"], &table.recipe.origin)?;
    table.schema.values.resize(table.columns.len(), Default::default());
    sound(table)
}

/// A copy of an object, with these fields too. Anything else counts as an empty object.
#[cold]
fn with(object: &Value, fields: &[(&str, &Value)]) -> Value {
    let mut object = if object.is_object() { object.clone() } else { Value::Null };
    fields.iter().for_each(|&(name, value)| object[name] = value.clone());
    object
}

#[cold]
fn part(old: &Value) -> Value {
    let keys = if old["packing"].is_null() { &old["keys"] } else { &with(&old["packing"], &[("len", &old["len"])]) };
    let (single, batch) = (&old["searches"][0], &old["searches"][1]);
    with(
        old,
        &[("identity", old), ("parameters", &old["layers"]), ("single", single), ("batch", batch), ("keys", keys)],
    )
}

/// The schema of the keys, from the old field `meaning` and the words of `train`. Neither has a zone or hex digits.
#[cold]
fn key_schema(meaning: &Value, origin: &[String]) -> Option<KeySchema> {
    let none = &Array::default();
    let kind = field(meaning, "kind", none)?;
    Some(KeySchema {
        kind,
        decimal: if field(meaning, "decimal_comma", none)? { Decimal::Comma } else { Decimal::Point },
        unit: field(meaning, "unit", none)?,
        dates: match meaning["dates"].as_str().unwrap_or_default() {
            "" | "unambiguous" => Dates::Unambiguous,
            "day first" => Dates::DayFirst,
            "month first" => Dates::MonthFirst,
            "epoch" => Dates::Epoch,
            format => Dates::Format(format.into()),
        },
        numbered: field(meaning, "numbered", none)?,
        has_ipv4: kind == Kind::Ip,
        exclusive_ends: origin.iter().any(|word| word == "--end-exclusive"),
        open_above: origin.windows(2).any(|words| words == ["--empty-end", "open"]),
        ..KeySchema::default()
    })
}

/// Takes the model's arrays and the keys from the start of `rest`, and has the description name them as format 3 does.
#[cold]
fn place_arrays<'a>(description: &mut Value, version: u16, rest: &mut &'a [u8], placed: &mut Arrays<'a>) -> Option<()> {
    let none = &Array::default();
    let mut take = |width: usize, len: usize| {
        Some(placed.add(rest.split_off(..len.checked_mul(width)?).filter(|_| width > 0)?, width))
    };
    for layer in description.get_mut("layers")?.as_array_mut()? {
        for pair in layer.get_mut(1)?.as_array_mut()? {
            for array in pair.get_mut(1)?.as_object_mut()?.values_mut().filter(|value| value.is_object()) {
                *array = take(field(array, "width", none)?, field(array, "len", none)?)?;
            }
        }
    }
    if description["embeds_keys"] == true {
        description["keys"] =
            take(field::<KeyType>(description, "key_type", none)?.bytes(), field(description, "len", none)?)?;
    }
    // Format 1 named a batch's search as it did a single lookup's.
    if version == 1 {
        let batch = description.get_mut("searches")?.get_mut(1)?;
        *batch = BatchSearch::like(Search::from_json(batch, none)?).name().into();
    }
    Some(())
}

/// Takes the origins, if the map has ranges, and the columns of a map of format 2 from the start of `rest`.
#[cold]
fn raw_values<'a>(map: &Value, len: usize, rest: &mut &'a [u8]) -> Option<(Option<&'a [u8]>, Vec<RawColumn>)> {
    let (mut take, mut columns) = (|width: usize| rest.split_off(..len.checked_mul(width)?), Vec::new());
    let origins = if map["has_ranges"] == true { Some(take(1)?) } else { None };
    for column in map["columns"].as_array()? {
        let value_type = ValueType::named(column["value_type"].as_str()?)?;
        let (mut text, mut starts) = (String::new(), Vec::from_iter((value_type == ValueType::Str).then_some(0)));
        for string in column["strings"].as_array()? {
            text += string.as_str()?;
            starts.push(text.len() as u64);
        }
        let (cells, missing) = (take(size_of::<u64>())?.into(), take(column["optional"].as_bool()?.into())?.into());
        columns.push(RawColumn {
            name: column["name"].as_str()?.into(),
            value_type,
            cells,
            missing,
            text: text.as_bytes().into(),
            starts,
        });
    }
    let are_known = origins.unwrap_or_default().iter().all(|&origin| origin <= Origin::Gap as u8);
    (are_known && !columns.is_empty()).then_some((origins, columns))
}
