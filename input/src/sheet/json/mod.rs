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
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use walk::{children, fields, invalid, unescaped};

/// An array that may hold the rows.
#[derive(Clone)]
struct Array {
    /// The field that holds it, unless it is the whole file.
    path: Option<String>,
    extent: Range<usize>,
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
        (json.array, json.note) = json.find_rows(options.column.as_deref())?;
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
    fn find_rows(&self, column: Option<&str>) -> Result<(Option<Array>, Option<Note>), Fault> {
        let mut values = serde_json::Deserializer::from_slice(&self.text).into_iter::<&RawValue>();
        let (Some(only), None) = (values.next().transpose().map_err(invalid)?, values.next()) else {
            return Ok((None, None));
        };
        if !only.get().starts_with('{') {
            return Ok((
                only.get().starts_with('[').then(|| Array { path: None, extent: self.extent(only.get()) }),
                None,
            ));
        }
        let (mut all, mut has_key, mut outermost) = (Vec::new(), false, Vec::new());
        fields(only.get(), &mut |field| {
            has_key |=
                !field.text.starts_with(['[', '{']) && column.is_some_and(|name| is_named(field.path.as_bytes(), name));
            if field.text.strip_prefix('[').is_some_and(|rest| rest.trim_start() != "]") {
                outermost.extend((field.depth == 1).then_some(all.len()));
                all.push(Array { path: Some(field.path.into()), extent: self.extent(field.text) });
            }
            Ok(())
        })?;
        let those = |is: &dyn Fn(&Array, &str) -> bool| {
            Vec::from_iter((0..all.len()).filter(|&i| column.is_some_and(|name| is(&all[i], name))))
        };
        let named = those(&|array, name| array.within(name).is_some());
        let holding = those(&|array, name| {
            self.columns(Some(array), SAMPLE).is_ok_and(|names| find_column(&names, name).is_ok())
        });
        let listed = |arrays: &mut dyn Iterator<Item = usize>| {
            Vec::from_iter(arrays.take(20).filter_map(|i| all[i].path.as_deref()).map(quoted)).join(", ")
        };
        let weight = if named.is_empty() { Weight::Guess } else { Weight::Settled };
        let rest = if has_key {
            Vec::new()
        } else if outermost.is_empty() {
            (0..all.len()).collect()
        } else {
            outermost
        };
        let taken = match [named, holding, rest].into_iter().find(|arrays| !arrays.is_empty()).as_deref() {
            None => None,
            Some(&[only]) => Some(only),
            Some(several) => {
                let several = listed(&mut several.iter().copied());
                return Err(format!(
                    "it has several arrays ({several}); name that of the rows with --column ARRAY or ARRAY.FIELD"
                ));
            }
        };
        let took =
            taken.map_or("its one object".into(), |taken| format!("the array {}", listed(&mut [taken].into_iter())));
        let note = match listed(&mut (0..all.len()).filter(|&i| Some(i) != taken)) {
            others if others.is_empty() => taken.map(|_| weight.note(format!("took {took} for the rows"))),
            others => Some(Weight::Doubt.note(format!("took {took} for the rows, and none from the arrays {others}"))),
        };
        Ok((taken.map(|taken| all.swap_remove(taken)), note))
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
        let rest = name.strip_prefix(self.path.as_deref()?)?;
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
