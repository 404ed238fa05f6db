//! A table as a file's description has it. docs/reference/file-formats.md explains each field.

use super::json::{Arrays, Json, field, or_default, records, scalars};
use crate::column::{Ranges, Shortcut, ValueColumn};
use crate::grouping::Grouping;
use crate::memory::Array;
use crate::model::{AnyModel, Layer, Named, Parameters};
use crate::part::{PackedKeys, Part, PartKeys};
use crate::schema::{Dates, Decimal, KeySchema, Kind, Schema, SourceType, Unit, ValueSchema};
use crate::table::{Recipe, Table};
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::{
    BatchSearch, Identity, Lens, Packing, Search, Step, Value as Parameter, ValueType, Widths,
};
use serde_json::{Value, json};

records! {
    Table { identity, parts, ranges, groups, columns, schema, recipe }
    Identity { key_type, len, fingerprint, checksum }
    Part { identity, parameters, lens, single, batch, keys }
    Ranges { rows, has_gaps, resumed, blocks }
    Grouping { by, key_type, extent, whole, names, name_starts, slots, starts, bases, lows, shifts }
    Shortcut { low, shift, cuts, order, marks }
    ValueColumn { name, value_type, optional, fits, has_none, reserved, base, codes, dictionary, text, starts; field }
    Schema { key, values }
    KeySchema {
        kind, decimal, unit, are_durations, dates, zone, numbered, has_ipv4, digits, grouped, prefixes, exclusive_ends,
        open_below, open_above
    }
    ValueSchema { source, decimal, unit }
    Recipe { origin, config, embeds_keys, packs_module, c_abi, runtime_path }
}

const DATES: [(&str, Dates); 4] = [
    ("unambiguous", Dates::Unambiguous),
    ("day_first", Dates::DayFirst),
    ("month_first", Dates::MonthFirst),
    ("epoch", Dates::Epoch),
];

scalars! {
    KeyType: |it| json!(it.name()), |json| KeyType::ALL.iter().copied().find(|it| json == it.name());
    ValueType: |it| json!(it.to_string()), |json| Self::named(json.as_str()?);
    Search, BatchSearch: |it| json!(it.name()), |json| Self::from_name(json.as_str()?);
    Kind, Decimal: |it| json!(it.to_string()), |json| or_default(json, || json.as_str()?.parse().ok());
    Unit: |it| json!(it.to_string()), |json| or_default(json, || Self::named(json.as_str()?));
    Dates:
        |it| match it {
            Self::Format(format) => json!({ "format": format }),
            _ => json!(DATES.iter().find(|named| named.1 == *it).map(|named| named.0)),
        },
        |json| or_default(json, || {
            let named = DATES.into_iter().find(|named| json == named.0).map(|named| named.1);
            named.or_else(|| Some(Self::Format(json["format"].as_str()?.into())))
        });
    Lens:
        |it| json!((*it != Self::LEADING).then(|| json!([format!("{:x}", it.low), it.shift]))),
        |json| match json {
            Value::Null => Some(Self::LEADING),
            _ => Some(Self { low: u128::from_str_radix(json[0].as_str()?, 16).ok()?, shift: json[1].as_u64()?.try_into().ok()? }),
        };
}

/// Implements [`Json`] for [`SourceType`], from each variant's name and fields.
macro_rules! source_types {
    ($($name:literal: $variant:ident { $($field:ident),* }),*) => {
        impl Json for SourceType {
            #[inline]
            fn to_json<'a>(&'a self, arrays: &mut Arrays<'a>) -> Value {
                match self {
                    $(Self::$variant { $($field),* } => json!({ "type": $name $(, stringify!($field): $field.to_json(arrays))* })),*
                }
            }

            fn from_json(json: &Value, arrays: &Array) -> Option<Self> {
                or_default(json, || match json["type"].as_str()? {
                    $($name => Some(Self::$variant { $($field: field(json, stringify!($field), arrays)?),* }),)*
                    _ => None,
                })
            }
        }
    };
}

source_types! {
    "untyped": Untyped {}, "bool": Bool {}, "text": Text {}, "bytes": Bytes {}, "uuid": Uuid {}, "date": Date {},
    "integer": Integer { bits, signed }, "float": Float { bits }, "decimal": Decimal { precision, scale },
    "time": Time { unit, zone }, "time_of_day": TimeOfDay { unit }, "duration": Duration { unit }
}

impl Json for PartKeys {
    #[inline]
    fn to_json<'a>(&'a self, arrays: &mut Arrays<'a>) -> Value {
        let Packing { lines, len, named, scale, widths, low, step, span, loops } = match self {
            Self::Plain(keys) => return keys.to_json(arrays),
            Self::Packed(packed) => *packed.packing(),
        };
        json!({
            "lines": arrays.add(bytemuck::cast_slice(lines), size_of::<rmi_opt_runtime::internal::Words>()),
            "len": len,
            "named": named,
            "scale": scale,
            "bits": [widths.value_bits(), widths.lane_bits()],
            "low": low,
            "step": step.size(),
            "span": span,
            "loops": loops,
        })
    }

    fn from_json(json: &Value, arrays: &Array) -> Option<Self> {
        if json["lines"].is_null() {
            return Array::from_json(json, arrays).map(Self::Plain);
        }
        let has_bits =
            |widths: &Widths| json["bits"][0] == widths.value_bits() && json["bits"][1] == widths.lane_bits();
        let settings = Packing {
            lines: &[],
            len: field(json, "len", arrays)?,
            named: field(json, "named", arrays)?,
            scale: field(json, "scale", arrays)?,
            widths: Widths::ALL.into_iter().find(has_bits)?,
            low: field(json, "low", arrays)?,
            step: Step::new(field(json, "step", arrays)?),
            span: field(json, "span", arrays)?,
            loops: field(json, "loops", arrays)?,
        };
        Some(Self::Packed(PackedKeys::new(field(json, "lines", arrays)?, settings)))
    }
}

/// `[name, [[field, {type: value}], ...]]` for each layer.
impl Json for Parameters {
    #[inline]
    fn to_json<'a>(&'a self, arrays: &mut Arrays<'a>) -> Value {
        let mut parameter = |(name, value): (String, Parameter<'a>)| {
            let value = match value {
                Parameter::U8(number) => json!({ "u8": number }),
                Parameter::U32(number) => json!({ "u32": number }),
                Parameter::U64(number) => json!({ "u64": number }),
                Parameter::F64(number) => json!({ "f64_bits": number.to_bits() }),
                Parameter::Ints(ints) => json!({ "ints": arrays.add(ints.as_bytes(), ints.width()) }),
                Parameter::Slice(ints) => json!({ "slice": arrays.add(ints.as_bytes(), ints.width()) }),
            };
            json!([name, value])
        };
        let layer = |Layer { name, fields }| json!([name, Value::from_iter(fields.into_iter().map(&mut parameter))]);
        self.model().layers().into_iter().map(layer).collect()
    }

    fn from_json(json: &Value, arrays: &Array) -> Option<Self> {
        Self::try_new(|arena| {
            let mut layers = Vec::new();
            for layer in json.as_array()? {
                let mut fields = Vec::new();
                for pair in layer[1].as_array()? {
                    let (kind, value) = pair[1].as_object()?.iter().next()?;
                    let value = match kind.as_str() {
                        "u8" => Parameter::U8(Json::from_json(value, arrays)?),
                        "u32" => Parameter::U32(Json::from_json(value, arrays)?),
                        "u64" => Parameter::U64(Json::from_json(value, arrays)?),
                        "f64_bits" => Parameter::F64(f64::from_bits(Json::from_json(value, arrays)?)),
                        "ints" => Parameter::Ints(arena.ints(Json::from_json(value, arrays)?)),
                        "slice" => Parameter::Slice(arena.ints(Json::from_json(value, arrays)?)),
                        _ => return None,
                    };
                    fields.push((pair[0].as_str()?.into(), value));
                }
                layers.push(Layer { name: layer[0].as_str()?.into(), fields });
            }
            AnyModel::restore(&layers)
        })
    }
}
