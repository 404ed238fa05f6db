//! An answer as text and as JSON.

use super::answer::Answer;
use crate::cli::layout::printable;
use crate::cli::show;
use rmi_opt_input::{Message, Spelling};
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_table::{Table, ValueColumn};
use serde_json::{Value, json};
use std::borrow::Cow;

const POSITIONS: [&str; 4] = ["lower_bound", "upper_bound", "find", "predecessor"];

pub struct Printer<'a> {
    /// A map gives its values, and any other table positions.
    pub table: &'a Table,
    /// The headers of the cells that each query has before its key.
    pub by: &'a [String],
    /// For an as-of query, the heading of the key that matched.
    pub matched: Option<&'static str>,
}

impl Printer<'_> {
    pub fn headings(&self) -> Vec<String> {
        self.by.iter().map(|name| printable(name)).chain(["key".into()]).chain(self.answer_headings()).collect()
    }

    pub fn answer_headings(&self) -> impl Iterator<Item = String> {
        let positions = POSITIONS.into_iter().filter(|_| self.table.columns.is_empty());
        let names = self.table.columns.iter().map(|column| column.name.as_str());
        self.matched.into_iter().chain(positions).chain(names).map(printable)
    }

    /// Appends the cells under the headings, with tabs between.
    pub fn push_line(&self, line: &mut String, query: &[&str], answer: Option<&Answer>) {
        // A line that lacks its group still has its key under that heading.
        line.extend(std::iter::repeat_n("-\t", self.by.len() + 1 - query.len()));
        for (at, cell) in query.iter().enumerate() {
            line.extend([if at > 0 { "\t" } else { "" }, &escaped(cell)]);
        }
        self.each_answer_cell(answer, |cell| line.extend(["\t", cell]));
    }

    /// Gives `take` the cells under the [answer's headings](Self::answer_headings). No cell has a tab or a line break.
    pub fn each_answer_cell(&self, answer: Option<&Answer>, mut take: impl FnMut(&str)) {
        let matched = self.matched.map(|_| self.matched_key(answer?));
        let positions =
            answer.map_or([None; 4], Answer::positions).into_iter().filter(|_| self.table.columns.is_empty());
        let positions = positions.map(|position| position.map(|position| position.to_string()));
        let values = self.table.columns.iter().map(|column| show::value(column, answer?.row?));
        for cell in matched.into_iter().chain(positions).chain(values) {
            take(cell.as_deref().map(escaped).as_deref().unwrap_or("-"));
        }
    }

    /// The key of an answer's row.
    fn matched_key(&self, answer: &Answer) -> Option<String> {
        Some(self.table.schema.key.spell(self.table.key(answer.row?)?))
    }

    pub fn json(&self, query: &[&str], answer: Result<&Answer, &Message>) -> Value {
        let mut object = json!({ "key": query.last() });
        if !self.by.is_empty() {
            object["group"] = json!(query[..query.len().saturating_sub(1)]);
        }
        let Ok(answer) = answer.inspect_err(|why| object["error"] = json!(***why)) else { return object };
        POSITIONS.into_iter().zip(answer.positions()).for_each(|(name, position)| object[name] = json!(position));
        if let Some(heading) = self.matched {
            object[heading] = json!(self.matched_key(answer));
        }
        if !self.table.columns.is_empty() {
            object["value"] = answer.row.map_or(Value::Null, |row| match &self.table.columns[..] {
                [column] => json_value(column, row),
                columns => columns.iter().map(|column| (column.name.clone(), json_value(column, row))).collect(),
            });
        }
        object
    }
}

/// A JSON array that is printed one element at a time.
#[derive(Default)]
pub struct JsonArray {
    is_open: bool,
}

impl JsonArray {
    pub fn element(&mut self, value: &Value) -> String {
        let lead = if std::mem::replace(&mut self.is_open, true) { ',' } else { '[' };
        format!("{lead}\n{}", show::json(value).trim_end()).replace('\n', "\n  ")
    }

    pub fn end(&self) -> &'static str {
        if self.is_open { "\n]\n" } else { "[]\n" }
    }
}

/// A cell that reads back: a backslash always starts an escape, and a bare `-` always means no answer.
fn escaped(text: &str) -> Cow<'_, str> {
    match text {
        "-" => r"\-".into(),
        _ if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\\') => text.into(),
        _ => printable(&text.replace('\\', r"\\")).into(),
    }
}

/// A float that is not finite becomes text.
fn json_value(field: &ValueColumn, row: usize) -> Value {
    let Some(text) = show::value(field, row) else { return Value::Null };
    let is_text = matches!(field.value_type, ValueType::Str | ValueType::Char);
    serde_json::from_str(&text).ok().filter(|_| !is_text).unwrap_or(text.into())
}
