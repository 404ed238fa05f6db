//! The keys that as-of queries matched, as one more column of values.

use super::{NO_ROW, Values};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use rmi_opt_input::Spelling;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::{Column, Ints, Strings, ValueType};
use rmi_opt_table::layout::{RawColumn, ValueWriter};
use rmi_opt_table::{Kind, SourceType, Table, Workspace};

/// Numbers, times and durations keep their type. Any other key is text, as the command prints it.
pub struct Matched {
    keys: RawColumn,
    source: SourceType,
    /// For each query, its row of `keys`.
    pub rows: Vec<usize>,
}

impl Matched {
    /// The keys of these rows. Times get a zone if the table has one, or the type of the `queries` has.
    pub fn new(table: &Table, rows: &[usize], queries: &SourceType) -> PyResult<Self> {
        let (schema, key_type) = (&table.schema.key, table.key_type());
        let (unit, utc) =
            (schema.unit, matches!(queries, SourceType::Time { zone: Some(_), .. }).then(|| "UTC".into()));
        let (value_type, source) = match (schema.kind, key_type) {
            (Kind::Time, KeyType::I32 | KeyType::I64 | KeyType::U32 | KeyType::U64) => {
                (ValueType::I64, SourceType::Time { unit, zone: schema.zone.clone().or(utc) })
            }
            (Kind::Number, KeyType::I64) if schema.are_durations => (ValueType::I64, SourceType::Duration { unit }),
            (Kind::Number, _) if let Some(own) = ValueType::named(key_type.name()) => (own, SourceType::Untyped),
            _ => (ValueType::Str, SourceType::Text),
        };
        let mut writer = ValueWriter::new(value_type, Workspace::default());
        let written = rows.iter().try_for_each(|&row| {
            let Some(key) = table.key(row) else { return writer.push(None) };
            let bits = match key.integer() {
                _ if value_type == ValueType::Str => Some(writer.number(schema.spell(key).as_bytes())?),
                Some(integer) => integer.bits(integer.negative, 64).map(|bits| bits as u64),
                None => key.padded().first_chunk().copied().map(u64::from_le_bytes),
            };
            writer.push(bits)
        });
        let keys =
            written.and_then(|()| writer.finish(String::new(), false)).map_err(|_| PyMemoryError::new_err(()))?;
        let rows = rows.iter().enumerate().map(|(at, &row)| if row == NO_ROW { NO_ROW } else { at }).collect();
        Ok(Self { keys, source, rows })
    }

    pub fn values(&self) -> Values<'_> {
        let RawColumn { value_type, cells, text, starts, .. } = &self.keys;
        let column = Column { codes: Ints::U64(cells.numbers()), reserved: 0, base: 0, dictionary: &[] };
        Values::of(*value_type, column, Strings { text, starts: Ints::U64(starts) }, &self.source)
    }
}
