//! JSON: an array, or JSON Lines. A row is a number or a string, a list of them, or an object.

mod walk;

use super::choose::{SAMPLE, find_column};
use super::{Declared, Row, Sheet, Spot, Visit};
use crate::bytes::encoding::is_named;
use crate::bytes::{decode_whole, line};
use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::{Cell, Form};
use crate::options::ReadOptions;
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use walk::{children, fields, invalid, unescaped};

/// An array that may hold the rows.
#[derive(Clone)]
struct Array {
    /// The field that holds it, unless it is the whole file.
    path: String,
    extent: Range<usize>,
}

/// What speaks for a part of an object being the rows, the weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Empty,
    Inner,
    Outer,
    /// The object itself has the key's field.
    OneRow,
    HasKey,
    Named,
}

pub struct Json<'a> {
    text: Cow<'a, [u8]>,
    /// Without one, each top-level value is a row.
    array: Option<Array>,
    names: Vec<String>,
    note: Option<Note>,
}

impl<'a> Json<'a> {
    pub fn new(bytes: &'a [u8], options: &ReadOptions) -> Result<Self, Fault> {
        let mut json =
            Self { text: decode_whole(bytes, options.encoding)?, array: None, names: Vec::new(), note: None };
        json.find_rows(options.column.as_deref())?;
        json.names = json.columns(json.array.as_ref(), SAMPLE)?;
        if options.column.iter().chain(options.other_columns()).any(|wanted| json.find(wanted).is_err()) {
            json.names = json.columns(json.array.as_ref(), usize::MAX)?;
        }
        if json.names.is_empty() {
            return Err("it has no rows; an index needs at least one key".into());
        }
        Ok(json)
    }

    fn extent(&self, value: &str) -> Range<usize> {
        let start = value.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + value.len()
    }

    /// A file of one value is an array of rows, or an object that holds one. Any other has a row for each value.
    fn find_rows(&mut self, column: Option<&str>) -> Result<(), Fault> {
        let mut values = serde_json::Deserializer::from_slice(&self.text).into_iter::<&RawValue>();
        let (Some(only), None) = (values.next().transpose().map_err(invalid)?, values.next()) else { return Ok(()) };
        if !only.get().starts_with('{') {
            self.array =
                only.get().starts_with('[').then(|| Array { path: String::new(), extent: self.extent(only.get()) });
            return Ok(());
        }
        let (mut claims, name) = (Vec::new(), column.unwrap_or_default());
        fields(only.get(), &mut |field| {
            if let Some(inside) = field.text.strip_prefix('[') {
                let array = Array { path: field.path.into(), extent: self.extent(field.text) };
                let claim = match column {
                    Some(_) if array.within(name).is_some() => Claim::Named,
                    Some(_) if find_column(&self.columns(Some(&array), SAMPLE)?, name).is_ok() => Claim::HasKey,
                    _ if inside.trim_start() == "]" => Claim::Empty,
                    _ if field.depth == 1 => Claim::Outer,
                    _ => Claim::Inner,
                };
                claims.push((claim, Some(array)));
            } else if column.is_some() && !field.is_open() && is_named(field.path.as_bytes(), name) {
                claims.push((Claim::OneRow, None));
            }
            Ok(())
        })?;
        claims.sort_by_key(|claim| Reverse(claim.0));
        let listed = |claims: &[(Claim, Option<Array>)]| {
            Vec::from_iter(
                claims
                    .iter()
                    .filter(|claim| claim.0 > Claim::Empty)
                    .flat_map(|claim| &claim.1)
                    .take(20)
                    .map(|array| quoted(&array.path)),
            )
            .join(", ")
        };
        let [(claim, array), others @ ..] = &claims[..] else { return Ok(()) };
        if !matches!(claim, Claim::Empty | Claim::OneRow) && others.first().is_some_and(|other| other.0 == *claim) {
            let cure = "name that of the rows with --column ARRAY or ARRAY.FIELD";
            return Err(format!("it has several arrays ({}); {cure}", listed(&claims)));
        }
        let took = array.as_ref().map_or("its one object".into(), |array| format!("the array {}", quoted(&array.path)));
        self.note = match listed(others) {
            others if !others.is_empty() => {
                Some(Weight::Doubt.note(format!("took {took} for the rows, and none from the arrays {others}")))
            }
            _ => matches!(claim, Claim::Inner | Claim::Outer | Claim::HasKey)
                .then(|| Weight::Guess.note(format!("took {took} for the rows"))),
        };
        self.array = array.clone();
        Ok(())
    }

    /// The fields of so many rows, in the order that they first come.
    fn columns(&self, array: Option<&Array>, mut rows: usize) -> Result<Vec<String>, Fault> {
        let (mut names, mut known) = (Vec::new(), HashSet::new());
        self.values(array, &mut |value| {
            rows -= 1;
            let added = fields(value, &mut |field| {
                if !field.is_open() && !known.contains(field.path) {
                    known.insert(field.path.to_string());
                    names.push(field.path.into());
                }
                Ok(())
            });
            added.map(|()| rows > 0)
        })?;
        Ok(names)
    }

    /// Visits the value of each row. A fault gets its line.
    fn values(&self, array: Option<&Array>, visit: &mut dyn FnMut(&str) -> Result<bool, Fault>) -> Result<(), Fault> {
        let place = |value: &str| self.place(Spot { file: 0, start: self.extent(value).start });
        let mut offer = |value: &str| visit(value).map_err(|why| format!("{}: {why}", place(value)));
        if let Some(array) = array {
            return children(&self.text[array.extent.clone()], &mut |_, value| offer(value));
        }
        for value in serde_json::Deserializer::from_slice(&self.text).into_iter::<&RawValue>() {
            if !offer(value.map_err(invalid)?.get())? {
                break;
            }
        }
        Ok(())
    }
}

impl Array {
    /// What is left of a name that starts with its own.
    fn within<'a>(&self, name: &'a str) -> Option<&'a str> {
        let rest = name.strip_prefix(&self.path)?;
        if rest.is_empty() { Some(rest) } else { rest.strip_prefix('.') }
    }
}

impl Sheet for Json<'_> {
    fn rows(&self, wanted: &[usize], visit: Visit) -> Result<(), Fault> {
        // Each column, and where the last row that had it starts.
        let mut columns: HashMap<&str, _> =
            wanted.iter().map(|&column| (&*self.names[column], (column, None))).collect();
        let (mut row, mut of_first_list) = (Row::default(), None);
        self.values(self.array.as_ref(), &mut |value| {
            let (start, mut cells) = (self.extent(value).start, 0);
            row.reuse(self.extent(value));
            wanted.iter().for_each(|&column| row.set(column, Cell::default()));
            fields(value, &mut |field| {
                cells += usize::from(field.depth == 1);
                let is_row = field.depth == 0 && field.is_open();
                let Some((column, last)) = columns.get_mut(field.path).filter(|_| !is_row) else { return Ok(()) };
                if last.replace(start) == Some(start) {
                    return Err(format!("it has the field {} twice; remove one", quoted(field.path)));
                }
                match field.text.as_bytes() {
                    b"null" => {}
                    [b'"', ..] => row.set(*column, Form::String.of(unescaped(field.text)?.as_bytes())),
                    number @ [b'-' | b'0'..=b'9', ..] => row.set(*column, Form::Numeral.of(number)),
                    other => row.set(*column, Form::String.of(other)),
                }
                Ok(())
            })?;
            match value.starts_with('[').then(|| *of_first_list.get_or_insert(cells)) {
                Some(width) if width != cells && wanted != [0] => Err(format!(
                    "its list has {cells} values, not {width}; give it one for each column, even if that is null"
                )),
                _ => visit(&row),
            }
        })
    }

    /// An array is often all on one line, so a row that does not start its line is placed within it.
    fn place(&self, Spot { start, .. }: Spot) -> String {
        let (line, before) =
            (line(&self.text, start), self.text[..start].rsplit(|&byte| byte == b'\n').next().unwrap_or(&[]));
        if before.trim_ascii().is_empty() {
            format!("line {line}")
        } else {
            format!("line {line}, byte {}", before.len() + 1)
        }
    }

    fn progress(&self, row: &Row) -> Option<(usize, usize)> {
        Some((row.extent.end, self.text.len()))
    }

    fn names(&self) -> &[String] {
        &self.names
    }

    /// A field may follow the name of its array. Bare keys have only that name.
    fn find(&self, wanted: &str) -> Result<usize, Fault> {
        let within = || find_column(&self.names, self.array.as_ref()?.within(wanted)?).ok();
        find_column(&self.names, wanted).or_else(|why| within().ok_or(why))
    }

    fn notes(&self) -> Vec<Note> {
        self.note.iter().cloned().collect()
    }

    fn declared(&self, _: usize) -> Result<Declared, Fault> {
        Ok(Declared::TYPED)
    }

    fn format(&self) -> String {
        if self.array.is_some() { "JSON" } else { "JSON Lines" }.into()
    }
}
