//! JSON: an array, or JSON Lines. A row is a number or a string, a list of them, or an object.

use super::choose::{SAMPLE, find_column};
use super::{Declared, Row, Sheet, Spot, Visit};
use crate::bytes::{decode_whole, line};
use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::Form;
use crate::options::ReadOptions;
use serde::Deserializer as _;
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

/// Fields of objects within objects are columns, named as `a.b`, down to this many levels. Deeper ones are skipped.
const MAX_DEPTH: usize = 16;
/// Further fields are no columns.
const MAX_COLUMNS: usize = 10_000;

/// The field that holds an array, if any does, and where the array is.
type NamedArray = (Option<String>, Range<usize>);

pub struct Json<'a> {
    text: Cow<'a, [u8]>,
    /// Where the array of rows is, unless each top-level value is one.
    array: Option<Range<usize>>,
    /// The field that holds that array, if it is in an object, and whether `--column` named it.
    array_name: Option<String>,
    array_was_named: bool,
    names: Vec<String>,
}

/// Passes on an array's elements or an object's fields, with their text as it stands, so that no number is rounded.
struct Children<'a, 'b>(&'b mut dyn FnMut(Option<String>, &'a RawValue));

impl<'a> Visitor<'a> for Children<'a, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut elements: A) -> Result<(), A::Error> {
        while let Some(element) = elements.next_element()? {
            self.0(None, element);
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(self, mut fields: A) -> Result<(), A::Error> {
        while let Some((name, value)) = fields.next_entry()? {
            self.0(Some(name), value);
        }
        Ok(())
    }
}

fn invalid(error: serde_json::Error) -> Fault {
    format!("it is not valid JSON ({error}); correct it, or pass --format text")
}

fn children<'a>(json: &'a [u8], visit: &mut dyn FnMut(Option<String>, &'a RawValue)) -> Result<(), Fault> {
    serde_json::Deserializer::from_slice(json).deserialize_any(Children(visit)).map_err(invalid)
}

/// A row's cells with their names. A list's cells are named by their numbers from 1.
fn flatten<'a>(
    prefix: &str,
    value: &'a RawValue,
    depth: usize,
    cells: &mut Vec<(String, &'a str)>,
) -> Result<(), Fault> {
    let text = value.get();
    if !(text.starts_with('{') && depth < MAX_DEPTH || text.starts_with('[') && depth == 0) {
        cells.push((prefix.into(), text));
        return Ok(());
    }
    let mut fields = Vec::new();
    children(text.as_bytes(), &mut |name, value| {
        fields.push((name.unwrap_or_else(|| (fields.len() + 1).to_string()), value))
    })?;
    let path = |name: String| if depth == 0 { name } else { format!("{prefix}.{name}") };
    fields.into_iter().try_for_each(|(name, value)| flatten(&path(name), value, depth + 1, cells))
}

impl<'a> Json<'a> {
    pub fn new(bytes: &'a [u8], options: &ReadOptions) -> Result<Self, Fault> {
        let mut json = Self {
            text: decode_whole(bytes, options.encoding)?,
            array: None,
            array_name: None,
            array_was_named: false,
            names: Vec::new(),
        };
        if let Some((name, extent)) = json.find_array(options.column.as_deref())? {
            (json.array_was_named, json.array_name, json.array) = (name == options.column, name, Some(extent));
        }
        json.find_columns(SAMPLE)?;
        if options.values.iter().any(|value| find_column(&json.names, &value.column).is_err()) {
            json.find_columns(usize::MAX)?;
        }
        if json.names.is_empty() {
            return Err("it has no rows; an index needs at least one key".into());
        }
        Ok(json)
    }

    fn extent(&self, value: &RawValue) -> Range<usize> {
        let start = value.get().as_ptr().addr() - self.text.as_ptr().addr();
        start..start + value.get().len()
    }

    /// An array is often all on one line, so a row that does not start its line is placed within it.
    fn place_at(&self, offset: usize) -> String {
        let (line, before) =
            (line(&self.text, offset), self.text[..offset].rsplit(|&byte| byte == b'\n').next().unwrap_or(&[]));
        if before.trim_ascii().is_empty() {
            format!("line {line}")
        } else {
            format!("line {line}, byte {}", before.len() + 1)
        }
    }

    /// A file of one value is an array of rows, or an object that holds one. Any other has a row for each value.
    fn find_array(&self, column: Option<&str>) -> Result<Option<NamedArray>, Fault> {
        let mut values = serde_json::Deserializer::from_slice(&self.text).into_iter::<&RawValue>();
        let (Some(only), None) = (values.next().transpose().map_err(invalid)?, values.next()) else { return Ok(None) };
        if !only.get().starts_with('{') {
            return Ok(only.get().starts_with('[').then(|| (None, self.extent(only))));
        }
        let mut arrays = Vec::new();
        children(only.get().as_bytes(), &mut |name, value| {
            arrays.extend(value.get().starts_with('[').then_some((name, value)))
        })?;
        let named = arrays.iter().find(|(name, _)| name.as_deref() == column);
        match (named, &arrays[..]) {
            (Some((name, array)), _) | (None, [(name, array)]) => Ok(Some((name.clone(), self.extent(array)))),
            (None, []) => Ok(None),
            (None, _) => {
                Err("it is an object of several arrays; name the one that holds the keys with --column".into())
            }
        }
    }

    fn find_columns(&mut self, rows: usize) -> Result<(), Fault> {
        let (mut names, mut seen) = (Vec::<String>::new(), 0);
        self.values(&mut |value| {
            let mut cells = Vec::new();
            flatten("", value, 0, &mut cells)?;
            for (name, _) in cells {
                let column = names.iter().position(|known| *known == name).unwrap_or(names.len());
                if column == names.len() && column < MAX_COLUMNS {
                    names.push(name);
                }
            }
            seen += 1;
            Ok(seen < rows)
        })?;
        self.names = names;
        Ok(())
    }

    /// Visits the value of each row. A fault gets its line.
    fn values(&self, visit: &mut dyn FnMut(&RawValue) -> Result<bool, Fault>) -> Result<(), Fault> {
        let mut going = Ok(true);
        let mut offer = |value: &RawValue| {
            if going == Ok(true) {
                going = visit(value).map_err(|why| format!("{}: {why}", self.place_at(self.extent(value).start)));
            }
            going == Ok(true)
        };
        match self.array.clone() {
            Some(array) => children(&self.text[array], &mut |_, value| _ = offer(value))?,
            None => {
                for value in serde_json::Deserializer::from_slice(&self.text).into_iter() {
                    if !offer(value.map_err(invalid)?) {
                        break;
                    }
                }
            }
        }
        going.map(drop)
    }
}

impl Sheet for Json<'_> {
    fn rows(&self, wanted: &[usize], visit: Visit) -> Result<(), Fault> {
        let mut row = Row::default();
        self.values(&mut |value| {
            let mut cells = Vec::new();
            flatten("", value, 0, &mut cells)?;
            row.clear();
            row.extent = self.extent(value);
            for (column, name) in self.names.iter().enumerate().take(wanted.iter().max().map_or(0, |last| last + 1)) {
                let mut texts =
                    cells.iter().filter(|cell| wanted.contains(&column) && cell.0 == *name).map(|cell| cell.1);
                match (texts.next(), texts.next()) {
                    (_, Some(_)) => return Err(format!("it has the field {} twice; remove one", quoted(name))),
                    (None | Some("null"), _) => row.push(Form::Missing.into()),
                    (Some(text), _) if text.starts_with('"') => {
                        row.push(Form::String.of(serde_json::from_str::<String>(text).map_err(invalid)?.as_bytes()));
                    }
                    (Some(text), _) => row.push(Form::Numeral.of(text.as_bytes())),
                }
            }
            visit(&row)
        })
    }

    fn place(&self, spot: Spot) -> String {
        self.place_at(spot.start)
    }

    fn progress(&self, row: &Row) -> Option<(usize, usize)> {
        Some((row.extent.end, self.text.len()))
    }

    fn names(&self) -> &[String] {
        &self.names
    }

    /// An array of bare keys has no fields, so the name is that of the array itself.
    fn find(&self, wanted: &str) -> Result<usize, Fault> {
        if self.array_name.as_deref() == Some(wanted) && self.names == [""] {
            Ok(0)
        } else {
            find_column(&self.names, wanted)
        }
    }

    fn notes(&self) -> Vec<Note> {
        let guessed = self.array_name.as_ref().filter(|_| !self.array_was_named);
        guessed
            .map(|name| Weight::Guess.note(format!("took the array {} for the rows", quoted(name))))
            .into_iter()
            .collect()
    }

    fn declared(&self, _: usize) -> Result<Declared, Fault> {
        Ok(Declared::TYPED)
    }

    fn format(&self) -> String {
        if self.array.is_some() { "JSON" } else { "JSON Lines" }.into()
    }
}
