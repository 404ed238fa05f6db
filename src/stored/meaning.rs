//! The schema of a model file of formats 1 to 3, from its fields `meaning` and `origin`.

use rmi_opt_input::{Dates, Decimal, EmptyEnd, KeySchema, Kind, ReadOptions, Schema, Unit, ValueSchema};
use serde::Deserialize;
use serde_json::Value;

/// How the keys were written. Format 1 has none.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Meaning {
    kind: Kind,
    unit: Unit,
    /// The name of an order, or else a `--date-format`.
    dates: String,
    numbered: bool,
    decimal_comma: bool,
}

/// `None` if `meaning` is damaged. Formats 1 to 3 record no zone, no digits of hex, and no value's own type.
pub fn schema(meaning: &Value, origin: &[String], columns: usize) -> Option<Schema> {
    let Meaning { kind, unit, dates, numbered, decimal_comma } = Option::deserialize(meaning).ok()?.unwrap_or_default();
    let options = ReadOptions::from_words(origin);
    let key = KeySchema {
        kind,
        decimal: if decimal_comma { Decimal::Comma } else { Decimal::Point },
        unit,
        dates: match &*dates {
            "" | "unambiguous" => Dates::Unambiguous,
            "day first" => Dates::DayFirst,
            "month first" => Dates::MonthFirst,
            "epoch" => Dates::Epoch,
            _ => Dates::Format(dates),
        },
        numbered,
        has_ipv4: kind == Kind::Ip,
        exclusive_ends: options.end.is_some_and(|end| !end.inclusive),
        open_above: options.empty_end == Some(EmptyEnd::Open),
        ..KeySchema::default()
    };
    Some(Schema { key, values: vec![ValueSchema::default(); columns] })
}
