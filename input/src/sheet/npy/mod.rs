//! NumPy's `.npy` files: one column, a matrix, or records.

mod dtype;
mod header;

use super::{Declared, Row, Sheet, Visit};
use crate::error::{Fault, Note, Weight};
use crate::keys::{AnyKey, Cell, Form, KeyColumn, KeyWriter, Unit};
use crate::options::Kind;
use crate::spill::Workspace;
use dtype::Dtype;
use header::Literal;
use rmi_opt_runtime::KeyType;
use std::sync::OnceLock;

pub const OUT_OF_RANGE: &str = "a time or a character is out of range; correct it";

/// Where a column's entries are.
struct Field {
    dtype: Dtype,
    /// Of the first, from the start of the data.
    offset: usize,
    /// From one to the next.
    stride: usize,
    /// Whether its entries are bytes, and no text.
    is_binary: OnceLock<bool>,
}

pub struct Array<'a> {
    /// Where the data start in the file.
    pub start: usize,
    data: &'a [u8],
    pub len: usize,
    names: Vec<String>,
    fields: Vec<Field>,
}

impl<'a> Array<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Fault> {
        const DAMAGED: &str = "its .npy header is damaged or truncated; save it again";
        const OBJECTS: &str = "it holds Python objects, or a type that is unknown here; convert them with astype";
        let (header, start) = header::header(bytes).ok_or(DAMAGED)?;
        let (descr, sizes) = header.get("descr").zip(header.get("shape").and_then(Literal::sizes)).ok_or(DAMAGED)?;
        let are_records = matches!(descr, Literal::List(_));
        let (len, columns) = match sizes.iter().copied().filter(|&size| size != 1).collect::<Vec<_>>()[..] {
            [] => (1, 1),
            [len] => (len, 1),
            [len, columns] if !are_records && columns <= bytes.len() => (len, columns),
            _ => return Err(format!("its shape is {sizes:?}; save one column, or a matrix")),
        };
        let of_matrix = || Dtype::of(descr).map(|dtype| vec![(String::new(), dtype); columns]);
        let named = if are_records { dtype::fields(descr.items()) } else { of_matrix() }.ok_or(OBJECTS)?;
        let (data, width) =
            (&bytes[start..], named.iter().fold(0usize, |sum, field| sum.saturating_add(field.1.bytes)));
        if width == 0 || len.checked_mul(width) != Some(data.len()) {
            let held = data.len();
            return Err(format!(
                "its header promises {len} rows of {width} bytes, but {held} bytes follow; if it is truncated, save it again"
            ));
        }
        let by_column =
            !are_records && matches!(header.get("fortran_order"), Some(Literal::Word(word)) if word == "True");
        let (mut array, mut offset) = (Self { start, data, len, names: Vec::new(), fields: Vec::new() }, 0);
        for (name, dtype) in named {
            let (stride, step) = if by_column { (dtype.bytes, dtype.bytes * len) } else { (width, dtype.bytes) };
            // Padding between fields has no name.
            if !(are_records && name.is_empty()) {
                array.names.push(name);
                array.fields.push(Field { dtype, offset, stride, is_binary: OnceLock::new() });
            }
            offset += step;
        }
        Ok(array)
    }

    /// One column with no header, of a type such as `<u8`.
    #[cfg(feature = "parquet")]
    pub fn in_memory(dtype: &str, data: &'a [u8]) -> Option<Self> {
        let dtype = Dtype::of(&Literal::Text(dtype.into()))?;
        let (len, stride) = (data.len().checked_div(dtype.bytes)?, dtype.bytes);
        let fields = vec![Field { dtype, offset: 0, stride, is_binary: OnceLock::new() }];
        Some(Self { start: 0, data, len, names: vec![String::new()], fields })
    }

    /// Whether its cells are bare counts of a unit of time, as those of durations are.
    #[cfg(feature = "parquet")]
    pub fn loses_unit(&self) -> bool {
        self.fields.iter().any(|field| b"Mm".contains(&field.dtype.kind) && field.dtype.unit.is_none())
    }

    /// What was guessed of a column, if messages give it this number.
    pub fn note(&self, column: usize, number: usize) -> Option<Note> {
        let Field { dtype, is_binary, .. } = &self.fields[column];
        (dtype.kind == b'S' && is_binary.get() == Some(&true))
            .then(|| Weight::Guess.note(format!("took column {number} for binary, since it is no UTF-8 text")))
    }

    /// `None` if a time or a character is out of range. `text` is room for a string.
    #[inline]
    pub fn cell<'b>(&'b self, column: usize, row: usize, text: &'b mut String) -> Option<Cell<'b>> {
        let entry = self.entry(column, row);
        if self.is_binary(column) { Some(Form::Bytes.of(entry)) } else { self.fields[column].dtype.cell(entry, text) }
    }

    /// What a column is, if messages call it `name`.
    pub fn declared_as(&self, column: usize, name: &str) -> Result<Declared, Fault> {
        let dtype = &self.fields[column].dtype;
        Ok(match (dtype.unit, dtype.key_type(), dtype.kind) {
            (Some(unit), ..) => {
                Declared { unit: Unit::OF_FLAG.contains(&unit).then_some(unit), ..Declared::spelt(Some(Kind::Time)) }
            }
            (_, Some(key_type), _) => Declared::numbers(key_type),
            (.., b'b') => Declared::BOOL,
            _ if self.is_binary(column) => Declared::spelt(Some(Kind::Hex)),
            (.., b'S' | b'U') => Declared::spelt(None),
            _ => return Err(Declared::refusal(name, &dtype.text)),
        })
    }

    #[inline]
    fn entry(&self, column: usize, row: usize) -> &[u8] {
        let Field { dtype, offset, stride, .. } = &self.fields[column];
        &self.data[offset + row * stride..][..dtype.bytes]
    }

    /// NumPy has one type for strings of bytes, be they words or digests.
    fn is_binary(&self, column: usize) -> bool {
        let is_text = |row| {
            let text = str::from_utf8(dtype::unpadded(self.entry(column, row)));
            text.is_ok_and(|text| text.chars().all(|c| !c.is_control() || c.is_whitespace()))
        };
        let Field { dtype, is_binary, .. } = &self.fields[column];
        *is_binary.get_or_init(|| dtype.kind == b'V' || dtype.kind == b'S' && !(0..self.len).all(is_text))
    }

    /// If it is one plain column, the type of its keys, and the unit if they are times.
    pub fn plain(&self) -> Option<(KeyType, Option<Unit>)> {
        let [Field { dtype, .. }] = &self.fields[..] else { return None };
        Some((dtype.key_type().filter(|_| self.names == [""])?, dtype.unit))
    }

    /// The keys of one plain column as they are counted, or `None` if the file's own bytes are those keys.
    pub fn converted(&self, key_type: KeyType, work: Workspace) -> Result<Option<KeyColumn>, Fault> {
        let dtype = &self.fields[0].dtype;
        if dtype.key_type() == Some(key_type)
            && dtype.bytes == key_type.bytes()
            && !dtype.text.starts_with('>')
            && !b"Mm".contains(&dtype.kind)
        {
            return Ok(None);
        }
        let mut column = KeyWriter::new(key_type, work);
        for position in 0..self.len {
            let key = match dtype.number(self.entry(0, position)) {
                Form::Integer(value) => AnyKey::from_integer(key_type, value.into()),
                Form::Float(value) => AnyKey::from_float(key_type, value),
                _ => return Err(format!("the time at position {position} is NaT; remove it, or pass --skip-empty")),
            };
            column.push(
                key.ok_or_else(|| format!("the key at position {position} is no {key_type}; leave out --key-type"))?,
            )?;
        }
        column.finish().map(Some)
    }
}

impl Sheet for Array<'_> {
    fn rows(&self, wanted: &[usize], visit: Visit) -> Result<(), Fault> {
        wanted.iter().try_for_each(|&column| self.declared(column).map(drop))?;
        let (mut row, mut text) = (Row::default(), String::new());
        for position in 0..self.len {
            row.reuse(position..position + 1);
            let filled = wanted.iter().try_for_each(|&column| {
                self.cell(column, position, &mut text).map(|cell| row.set(column, cell)).ok_or(OUT_OF_RANGE)
            });
            let visited = filled.map_err(Fault::from).and_then(|()| visit(&row));
            if !visited.map_err(|why| format!("{}: {why}", self.place(row.spot())))? {
                break;
            }
        }
        Ok(())
    }

    fn names(&self) -> &[String] {
        &self.names
    }

    fn declared(&self, column: usize) -> Result<Declared, Fault> {
        self.declared_as(column, &self.label(column))
    }

    fn notes(&self) -> Vec<Note> {
        (0..self.fields.len()).filter_map(|column| self.note(column, column + 1)).collect()
    }

    fn format(&self) -> String {
        let of_matrix = self.fields.first().filter(|_| self.names[0].is_empty());
        format!("NumPy {}", of_matrix.map_or("records", |field| &field.dtype.text))
    }
}
