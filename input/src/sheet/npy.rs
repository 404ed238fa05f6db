//! NumPy's `.npy` files: one column, a matrix, or records.

use super::{Declared, Row, Sheet, Visit};
use crate::error::Fault;
use crate::keys::{AnyKey, Cell, Form, KeyColumn, KeyWriter, Unit};
use crate::options::Kind;
use crate::spill::Workspace;
use rmi_opt_runtime::KeyType;

/// The type of a column's entries, such as `<u8` or `<M8[ns]`.
#[derive(Clone, Copy)]
struct Dtype<'a> {
    text: &'a str,
    /// NumPy's letter for its kind.
    kind: u8,
    bytes: usize,
}

impl<'a> Dtype<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let code = text.trim_start_matches(['<', '>', '|', '=']).split('[').next()?;
        let (kind, count) = (*code.as_bytes().first()?, code.get(1..)?.parse::<usize>().ok()?);
        Some(Self { text, kind, bytes: count.checked_mul(if kind == b'U' { 4 } else { 1 })? })
    }

    /// Small integers widen to 32 bits.
    fn key_type(self) -> Option<KeyType> {
        Some(match (self.kind, self.bytes) {
            (b'u', 1 | 2 | 4) => KeyType::U32,
            (b'i', 1 | 2 | 4) => KeyType::I32,
            (b'u', 8) => KeyType::U64,
            (b'i' | b'M' | b'm', 8) => KeyType::I64,
            (b'f', 4) => KeyType::F32,
            (b'f', 8) => KeyType::F64,
            _ => return None,
        })
    }

    fn time_unit(self) -> Option<Unit> {
        Unit::named(self.text.split_once('[')?.1.strip_suffix(']').filter(|_| self.kind == b'M')?)
    }

    fn word(self, bytes: &[u8]) -> u64 {
        let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.text.starts_with('>') { bytes.iter().fold(0, join) } else { bytes.iter().rev().fold(0, join) }
    }

    /// An entry of a type that has a key type. A time is its count.
    fn number(self, bytes: &[u8]) -> Form {
        let (word, unused) = (self.word(bytes), 64 - 8 * self.bytes);
        match (self.kind, self.bytes) {
            (b'M' | b'm', _) if word == 1 << 63 => Form::Missing,
            (b'f', 4) => Form::Float(f32::from_bits(word as u32).into()),
            (b'f', _) => Form::Float(f64::from_bits(word)),
            (b'u', _) => Form::Integer(word.into()),
            _ => Form::Integer(((word << unused).cast_signed() >> unused).into()),
        }
    }

    /// `text` is room for a string.
    fn cell<'b>(self, bytes: &'b [u8], text: &'b mut String) -> Option<Cell<'b>> {
        Some(match self.kind {
            b'b' => Form::Bool(bytes != [0]).into(),
            b'V' => Form::Bytes.of(bytes),
            b'S' => Form::String.of(&bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]),
            b'U' => {
                *text = bytes.chunks(4).map(|unit| char::from_u32(self.word(unit) as u32)).collect::<Option<_>>()?;
                Form::String.of(text.trim_end_matches('\0').as_bytes())
            }
            _ => match (self.number(bytes), self.time_unit()) {
                (Form::Integer(count), Some(unit)) => Form::Time(unit.moment(count, false)?).into(),
                (number, _) => number.into(),
            },
        })
    }
}

/// Where a column's entries are.
struct Field<'a> {
    dtype: Dtype<'a>,
    /// Of the first, from the start of the data.
    offset: usize,
    /// From one to the next.
    stride: usize,
}

pub struct Array<'a> {
    /// Where the data start in the file.
    pub start: usize,
    data: &'a [u8],
    len: usize,
    names: Vec<String>,
    fields: Vec<Field<'a>>,
}

/// The header's text, and where the data start.
fn header(bytes: &[u8]) -> Option<(&str, usize)> {
    let (len, rest) = match *bytes.strip_prefix(b"\x93NUMPY")? {
        [1, _, a, b, ref rest @ ..] => (usize::from(u16::from_le_bytes([a, b])), rest),
        [2 | 3, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]) as usize, rest),
        _ => return None,
    };
    Some((str::from_utf8(rest.get(..len)?).ok()?, bytes.len() - rest.len() + len))
}

/// What follows a key of the header. `descr` comes first, and may hold the other keys as names of fields.
fn setting<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = if key == "descr" { header.split_once(key)? } else { header.rsplit_once(key)? };
    Some(rest.split_once(':')?.1.trim_start())
}

/// A Python string at the start of `text`, and what follows it and any comma.
fn string(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|c| matches!(c, '\'' | '"'))?;
    let (inside, rest) = text[1..].split_once(quote)?;
    Some((inside, rest.trim_start_matches([',', ' '])))
}

/// The sizes of a Python tuple at the start of `text`.
fn shape(text: &str) -> Option<Vec<usize>> {
    let sizes = text.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim).filter(|size| !size.is_empty());
    sizes.map(|size| size.trim_end_matches('L').parse().ok()).collect()
}

/// The names and types in a list such as `[('id', '<u8'), ('n', '<i4')]`. A field that is an array is opaque.
fn record_fields(mut text: &str) -> Option<Vec<(&str, Dtype<'_>)>> {
    let mut fields = Vec::new();
    text = text.strip_prefix('[')?;
    while let Some(field) = text.trim_start_matches([',', ' ']).strip_prefix('(') {
        let (name, rest) = string(field)?;
        let (dtype, mut rest) = string(rest)?;
        let mut dtype = Dtype::parse(dtype)?;
        if let Some(sizes) = shape(rest) {
            (dtype.kind, dtype.bytes) = (b'[', sizes.into_iter().try_fold(dtype.bytes, usize::checked_mul)?);
            rest = rest.split_once(')')?.1;
        }
        fields.push((name, dtype));
        text = rest.strip_prefix(')')?;
    }
    Some(fields)
}

impl<'a> Array<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Fault> {
        const DAMAGED: &str = "its .npy header is damaged or truncated; save it again";
        let (header, start) = header(bytes).ok_or(DAMAGED)?;
        let (descr, sizes) = setting(header, "descr").zip(setting(header, "shape").and_then(shape)).ok_or(DAMAGED)?;
        let unreadable = || {
            format!(
                "it holds {:?}, not integers, float32, float64 or times; convert it with astype",
                string(descr).map_or("nested records", |it| it.0)
            )
        };
        let (len, columns) = match sizes.iter().copied().filter(|&size| size != 1).collect::<Vec<_>>()[..] {
            [] => (1, 1),
            [len] => (len, 1),
            [len, columns] if !descr.starts_with('[') && columns <= bytes.len() => (len, columns),
            _ => return Err(format!("its shape is {sizes:?}; save one column, or a matrix")),
        };
        let named = match string(descr) {
            Some((dtype, _)) => {
                vec![("", Dtype::parse(dtype).filter(|it| it.key_type().is_some()).ok_or_else(unreadable)?); columns]
            }
            None => record_fields(descr).ok_or_else(unreadable)?,
        };
        let (data, width) =
            (&bytes[start..], named.iter().fold(0usize, |sum, field| sum.saturating_add(field.1.bytes)));
        if width == 0 || len.checked_mul(width) != Some(data.len()) {
            let held = data.len();
            return Err(format!(
                "its header promises {len} rows of {width} bytes, but {held} bytes follow; if it is truncated, save it again"
            ));
        }
        let by_column =
            !descr.starts_with('[') && setting(header, "fortran_order").is_some_and(|it| it.starts_with("True"));
        let (mut array, mut offset) = (Self { start, data, len, names: Vec::new(), fields: Vec::new() }, 0);
        for (name, dtype) in named {
            // Padding between fields has no name.
            if !name.is_empty() || dtype.kind != b'V' {
                array.names.push(name.into());
                array.fields.push(Field { dtype, offset, stride: if by_column { dtype.bytes } else { width } });
            }
            offset += dtype.bytes * if by_column { len } else { 1 };
        }
        Ok(array)
    }

    fn entry(&self, column: usize, row: usize) -> &[u8] {
        let Field { dtype, offset, stride } = self.fields[column];
        &self.data[offset + row * stride..][..dtype.bytes]
    }

    /// If it is one plain column, the type of its keys, and the unit if they are times.
    pub fn plain(&self) -> Option<(KeyType, Option<Unit>)> {
        let [Field { dtype, .. }] = self.fields[..] else { return None };
        Some((dtype.key_type().filter(|_| self.names == [""])?, dtype.time_unit()))
    }

    /// The keys of one plain column as they are counted, or `None` if the file's own bytes are those keys.
    pub fn converted(&self, key_type: KeyType, work: Workspace) -> Result<Option<KeyColumn>, Fault> {
        let dtype = self.fields[0].dtype;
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
        let (mut row, mut text) = (Row::default(), String::new());
        for position in 0..self.len {
            row.reuse(position..position + 1);
            let filled = wanted.iter().try_for_each(|&column| {
                let cell = self.fields[column].dtype.cell(self.entry(column, position), &mut text);
                cell.map(|cell| row.set(column, cell)).ok_or("a time or a character is out of range; correct it")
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
        let dtype = self.fields[column].dtype;
        Ok(match (dtype.time_unit(), dtype.key_type(), dtype.kind) {
            (Some(unit), ..) => {
                Declared { unit: Unit::OF_FLAG.contains(&unit).then_some(unit), ..Declared::spelt(Some(Kind::Time)) }
            }
            (_, Some(key_type), _) => Declared::numbers(key_type),
            (.., b'b') => Declared::BOOL,
            (.., b'S' | b'U') => Declared::spelt(None),
            (.., b'V') => Declared::spelt(Some(Kind::Hex)),
            _ => {
                return Err(Declared::refusal(&self.names[column], dtype.text));
            }
        })
    }

    fn format(&self) -> String {
        format!(
            "NumPy {}",
            self.fields.first().filter(|_| self.names[0].is_empty()).map_or("records", |field| field.dtype.text)
        )
    }
}
