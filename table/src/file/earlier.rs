//! Files of formats 1 to 3, brought to the newest format as they open.

use super::json::{Arrays, Json, field};
use super::{ALIGNED, Frame, OpenError, sound};
use crate::keys::Keys;
use crate::layout::RawColumn;
use crate::memory::{Array, Buffer, Workspace};
use crate::model::Named;
use crate::table::Table;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::{BatchSearch, Origin, Search, ValueType};
use serde_json::{Value, json};

/// The table of a file of any earlier format.
pub fn open(Frame { version, mut description, arrays }: Frame) -> Result<Table, OpenError> {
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
        let keys: Keys = part.plain_keys().filter(|keys| keys.first_fault().is_none()).ok_or_else(unreadable)?;
        table.schema.values.resize(columns.len(), Default::default());
        let laid_out = table.set_values(keys, columns, origins, Workspace::default());
        laid_out.map_err(|_| OpenError::Io(std::io::ErrorKind::OutOfMemory.into()))?;
    }
    rest.is_empty().then_some(table).ok_or_else(unreadable)
}

/// Reads a description of format 3, by rewriting it in the newest format.
fn upgraded(old: &Value, arrays: &Array) -> Option<Table> {
    let (map, families) = (&old["map"], &old["families"]);
    let (parts, config) = if families.is_null() {
        (vec![part(old)?], old["config"].clone())
    } else {
        let (low, ipv4, ipv6) = (&families["low"], &families["ipv4"], &families["ipv6"]);
        // Beside families, the file's own model is plain search.
        let low =
            with(&part(old)?, [("keys", low.clone()), ("identity", json!({ "key_type": "u128", "len": low["len"] }))])?;
        (
            vec![low, part(ipv4)?, part(ipv6)?],
            json!(format!("{};{}", ipv4["config"].as_str()?, ipv6["config"].as_str()?)),
        )
    };
    let of_recipe = ["origin", "embeds_keys", "packs_module"].map(|name| (name, old[name].clone()));
    let values = vec![Value::Null; map["columns"].as_array().map_or(0, Vec::len)];
    let new = json!({
        "identity": old,
        "parts": parts,
        "ranges": if map["has_ranges"] == true { map } else { &Value::Null },
        "columns": map["columns"],
        "schema": { "key": key_schema(old)?, "values": values },
        "recipe": with(&with(&old["style"], of_recipe)?, [("config", config)])?,
    });
    Table::from_json(&new, arrays).and_then(sound)
}

/// A copy of an object, with these fields too. Null counts as an empty object.
fn with<const N: usize>(object: &Value, fields: [(&str, Value); N]) -> Option<Value> {
    let mut object = Some(object.clone()).filter(|object| object.is_object() || object.is_null())?;
    fields.into_iter().for_each(|(name, value)| object[name] = value);
    Some(object)
}

fn part(old: &Value) -> Option<Value> {
    let keys = if old["packing"].is_null() {
        old["keys"].clone()
    } else {
        with(&old["packing"], [("len", old["len"].clone())])?
    };
    let (single, batch) = (&old["searches"][0], &old["searches"][1]);
    Some(
        json!({ "identity": old, "parameters": old["layers"], "lens": old["lens"], "single": single, "batch": batch, "keys": keys }),
    )
}

/// The schema of the keys, from the fields `meaning` and `origin`. Those record no zone and no digits of hex.
fn key_schema(old: &Value) -> Option<Value> {
    let (meaning, words) = (&old["meaning"], old["origin"].as_array()?);
    let dates = match meaning["dates"].as_str().unwrap_or_default() {
        "" => Value::Null,
        name @ ("unambiguous" | "day first" | "month first" | "epoch") => json!(name.replace(' ', "_")),
        format => json!({ "format": format }),
    };
    let fields = [
        ("dates", dates),
        ("decimal", json!((meaning["decimal_comma"] == true).then_some("comma"))),
        ("has_ipv4", json!(meaning["kind"] == "ip")),
        ("exclusive_ends", json!(words.iter().any(|word| word == "--end-exclusive"))),
        ("open_above", json!(words.windows(2).any(|pair| pair[0] == "--empty-end" && pair[1] == "open"))),
    ];
    with(meaning, fields)
}

/// Takes the model's arrays and the keys from the start of `rest`, and has the description name them as format 3 does.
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
        *batch = json!(BatchSearch::like(Search::from_json(batch, none)?).name());
    }
    Some(())
}

/// Takes the origins, if the map has ranges, and the columns of a map of format 2 from the start of `rest`.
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
        columns.push(RawColumn { name: column["name"].as_str()?.into(), value_type, cells, missing, text, starts });
    }
    let are_known = origins.unwrap_or_default().iter().all(|&origin| origin <= Origin::Gap as u8);
    (are_known && !columns.is_empty()).then_some((origins, columns))
}
