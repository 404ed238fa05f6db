//! An answer as text and as JSON.

use super::answer::Answer;
use crate::cli::layout::printable;
use rmi_opt_index::internal::Field;
use rmi_opt_input::Meaning;
use rmi_opt_runtime::internal::ValueType;
use serde_json::{Value, json};

const POSITIONS: [&str; 4] = ["lower_bound", "upper_bound", "find", "predecessor"];

pub struct Printer<'a> {
    /// A map gives its values, and any other table positions.
    pub columns: &'a [Field<'a>],
    pub meaning: &'a Meaning,
    pub floor: bool,
}

impl Printer<'_> {
    pub fn headings(&self) -> Vec<String> {
        let positions = POSITIONS.into_iter().filter(|_| self.columns.is_empty());
        let answers = positions.chain(self.columns.iter().map(|column| column.name.as_str()));
        ["key"].into_iter().chain(self.floor.then_some("floor")).chain(answers).map(printable).collect()
    }

    /// The cells under the headings, with tabs between. None has a tab or a line break of its own.
    pub fn line(&self, key: &str, answer: Option<&Answer>) -> String {
        let floor = self.floor.then(|| answer?.floor.map(|key| self.meaning.spell(key)));
        let positions = answer.map_or([None; 4], Answer::positions).into_iter().filter(|_| self.columns.is_empty());
        let positions = positions.map(|position| position.map(|position| position.to_string()));
        let values = self.columns.iter().map(|column| text(column, answer?.row?));
        let mut line = printable(key);
        for cell in floor.into_iter().chain(positions).chain(values) {
            line.extend(["\t", cell.as_deref().map(printable).as_deref().unwrap_or("-")]);
        }
        line
    }

    pub fn json(&self, key: &str, answer: &Answer) -> Value {
        let mut object = json!({ "key": key });
        POSITIONS.into_iter().zip(answer.positions()).for_each(|(name, position)| object[name] = json!(position));
        if self.floor {
            object["floor"] = json!(answer.floor.map(|key| self.meaning.spell(key)));
        }
        if !self.columns.is_empty() {
            object["value"] = answer.row.map_or(Value::Null, |row| match self.columns {
                [column] => json_value(column, row),
                columns => columns.iter().map(|column| (column.name.clone(), json_value(column, row))).collect(),
            });
        }
        object
    }
}

/// A row's value, if it has one.
fn text(field: &Field, row: usize) -> Option<String> {
    let bits = field.column.bits(row)?;
    Some(match field.value_type {
        ValueType::Str => field.string(field.code(row)).into(),
        ValueType::Char => char::from_u32(bits as u32).unwrap_or_default().into(),
        ValueType::Bool => (bits != 0).to_string(),
        ValueType::F32 => format!("{:?}", f32::from_bits(bits as u32)),
        ValueType::F64 => format!("{:?}", f64::from_bits(bits)),
        ValueType::U64 => bits.to_string(),
        _ => bits.cast_signed().to_string(),
    })
}

/// A float that is not finite becomes text.
fn json_value(field: &Field, row: usize) -> Value {
    let Some(text) = text(field, row) else { return Value::Null };
    let is_text = matches!(field.value_type, ValueType::Str | ValueType::Char);
    serde_json::from_str(&text).ok().filter(|_| !is_text).unwrap_or(text.into())
}
