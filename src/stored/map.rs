//! A map's values on their way into a module, and into and out of a model file.

use rmi_opt_codegen::{self as codegen, RawColumn, Scalar};
use rmi_opt_input::{Map, Origin, ValueColumn, ValueType};
use rmi_opt_optimizer::Keys;
use rmi_opt_runtime::KeyType::{I32, I64, U32, U64};
use serde::{Deserialize, Serialize};

/// In a model file, each is stored as its position here.
const ORIGINS: [Origin; 3] = [Origin::Start, Origin::Resumed, Origin::Gap];

fn scalar(value_type: ValueType) -> Scalar {
    match value_type {
        ValueType::U8 => Scalar::Unsigned { bits: 8 },
        ValueType::U16 => Scalar::Unsigned { bits: 16 },
        ValueType::U32 => Scalar::Unsigned { bits: 32 },
        ValueType::U64 => Scalar::Unsigned { bits: 64 },
        ValueType::I8 => Scalar::Signed { bits: 8 },
        ValueType::I16 => Scalar::Signed { bits: 16 },
        ValueType::I32 => Scalar::Signed { bits: 32 },
        ValueType::I64 => Scalar::Signed { bits: 64 },
        ValueType::F32 => Scalar::F32,
        ValueType::F64 => Scalar::F64,
        ValueType::Bool => Scalar::Bool,
        ValueType::Char => Scalar::Char,
        ValueType::Str => Scalar::Str,
    }
}

/// The values as a module stores them.
pub fn packed(map: &Map, keys: Keys) -> codegen::Map {
    fn cells(ValueColumn { name, value_type, cells, missing, strings }: &ValueColumn) -> RawColumn<'_> {
        RawColumn { name, scalar: scalar(*value_type), bits: cells, missing, strings }
    }
    let row = |origin: &Origin| match origin {
        Origin::Start => codegen::Origin::Start,
        Origin::Resumed => codegen::Origin::Resumed,
        Origin::Gap => codegen::Origin::Gap,
    };
    let rows: Option<Vec<_>> = map.origins.as_ref().map(|origins| origins.iter().map(row).collect());
    let of_integers = matches!(keys.key_type(), U32 | U64 | I32 | I64);
    let ordinals: Vec<u64> = (0..keys.len()).filter(|_| of_integers).map(|position| keys.at(position)).collect();
    codegen::Map::new(&map.values.iter().map(cells).collect::<Vec<_>>(), rows.as_deref(), &ordinals)
}

/// A map in a model file's description. What it has for each row follows the keys.
#[derive(Serialize, Deserialize)]
pub struct Description {
    has_ranges: bool,
    columns: Vec<Column>,
}

#[derive(Serialize, Deserialize)]
struct Column {
    name: String,
    value_type: String,
    optional: bool,
    strings: Vec<String>,
}

/// The description and the rows: a byte for the origin of each, then of each column its cells and a byte for each `None`.
pub fn stored(map: &Map) -> (Description, Vec<u8>) {
    let code = |origin: &Origin| ORIGINS.iter().take_while(|&other| other != origin).count() as u8;
    let mut rows: Vec<u8> = map.origins.iter().flatten().map(code).collect();
    let mut columns = Vec::new();
    for ValueColumn { name, value_type, cells, missing, strings } in &map.values {
        rows.extend(
            cells.iter().flat_map(|cell| cell.to_le_bytes()).chain(missing.iter().map(|&missing| u8::from(missing))),
        );
        let (name, value_type, strings) = (name.clone(), value_type.to_string(), strings.clone());
        columns.push(Column { name, value_type, optional: !missing.is_empty(), strings });
    }
    (Description { has_ranges: map.origins.is_some(), columns }, rows)
}

/// The inverse of [`stored`], for `len` rows, which are taken from the start of `rows`.
pub fn restored(description: Description, len: usize, rows: &mut &[u8]) -> Option<Map> {
    let mut take = |each: usize| rows.split_off(..len.checked_mul(each)?);
    let origins = take(description.has_ranges.into())?.iter().map(|&code| ORIGINS.get(usize::from(code)).copied());
    let origins = Some(origins.collect::<Option<_>>()?).filter(|_| description.has_ranges);
    let column = |Column { name, value_type, optional, strings }| {
        let cells = take(size_of::<u64>())?.as_chunks().0.iter().map(|&cell| u64::from_le_bytes(cell)).collect();
        let missing = take(optional.into())?.iter().map(|&byte| byte != 0).collect();
        Some(ValueColumn { name, value_type: value_type.parse().ok()?, cells, missing, strings })
    };
    let values: Vec<_> = description.columns.into_iter().map(column).collect::<Option<_>>()?;
    (!values.is_empty()).then_some(Map { values, origins })
}
