//! A column of NumPy's, of a type such as `<u8` or `<M8[ns]`, and each entry as a cell.

use crate::cell::{Cell, Form, Unit};
use crate::rows::Series;
use crate::rows::series::Entries;
use crate::schema::SourceType;

#[derive(Clone)]
pub struct Dtype {
    pub text: String,
    /// NumPy's letter for its kind, or 0 for an array or a record within a record.
    pub kind: u8,
    pub bytes: usize,
    /// That of a time or a duration.
    pub unit: Option<Unit>,
    pub is_big_endian: bool,
}

impl Dtype {
    pub fn parse(text: &str) -> Option<Self> {
        let code = text.trim_start_matches(['<', '>', '|', '=']).trim_end_matches(']');
        let (code, unit) = code.split_once('[').unwrap_or((code, ""));
        let (kind, count) = (*code.as_bytes().first()?, code.get(1..)?.parse::<usize>().ok()?);
        let bytes = count.checked_mul(if kind == b'U' { 4 } else { 1 })?;
        Some(Self { text: text.into(), kind, bytes, unit: Unit::named(unit), is_big_endian: text.starts_with('>') })
    }

    pub fn opaque(text: String, bytes: usize) -> Self {
        Self { text, kind: 0, bytes, unit: None, is_big_endian: false }
    }

    /// `None` if no table can hold it.
    pub fn source_type(&self) -> Option<SourceType> {
        Some(match (self.kind, self.bytes) {
            (b'u' | b'i', 1 | 2 | 4 | 8) => {
                SourceType::Integer { bits: 8 * self.bytes as u8, signed: self.kind == b'i' }
            }
            (b'f', 2 | 4 | 8) => SourceType::Float { bits: 8 * self.bytes as u8 },
            (b'M', 8) => SourceType::Time { unit: self.unit?, zone: None },
            (b'm', 8) => SourceType::Duration { unit: self.unit? },
            (b'b', 1) => SourceType::Bool,
            (b'S' | b'U', _) => SourceType::Text,
            (b'V', _) => SourceType::Bytes,
            (b'u', 16) => SourceType::Untyped,
            _ => return None,
        })
    }

    #[inline]
    fn word(&self, bytes: &[u8]) -> u64 {
        let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        match (bytes.first_chunk(), bytes.first_chunk()) {
            _ if self.is_big_endian => bytes.iter().fold(0, join),
            (Some(&eight), _) => u64::from_le_bytes(eight),
            (_, Some(&four)) => u32::from_le_bytes(four).into(),
            _ => bytes.iter().rev().fold(0, join),
        }
    }
}

/// `len` entries, `stride` bytes apart.
pub struct Column<'a> {
    dtype: Dtype,
    data: &'a [u8],
    stride: usize,
    pub len: usize,
    /// A flag for each entry, or none.
    masked: &'a [bool],
    /// NumPy has one type for strings of bytes, be they words or digests. These are digests.
    pub is_guessed_binary: bool,
}

impl<'a> Column<'a> {
    pub fn new(dtype: Dtype, data: &'a [u8], stride: usize, len: usize) -> Self {
        let mut column = Self { dtype, data, stride, len, masked: &[], is_guessed_binary: false };
        let is_text = |row| {
            let text = str::from_utf8(unpadded(column.entry(row)));
            text.is_ok_and(|text| text.chars().all(|c| !c.is_control() || c.is_whitespace()))
        };
        column.is_guessed_binary = column.dtype.kind == b'S' && !(0..len).all(is_text);
        column
    }

    pub fn in_memory(dtype: &str, data: &'a [u8], masked: &'a [bool]) -> Option<Self> {
        let dtype = Dtype::parse(dtype)?;
        let (len, stride) = (data.len().checked_div(dtype.bytes)?, dtype.bytes);
        Some(Self { masked, ..Self::new(dtype, data, stride, len) })
    }

    pub fn series(self) -> Series<'a> {
        let its_type = if self.is_guessed_binary { Some(SourceType::Bytes) } else { self.dtype.source_type() };
        Series { its_type: its_type.ok_or_else(|| self.dtype.text.clone()), entries: Entries::NumPy(self) }
    }

    #[inline]
    fn entry(&self, row: usize) -> &'a [u8] {
        &self.data[row * self.stride..][..self.dtype.bytes]
    }

    /// `None` if a time or a character is out of range.
    #[inline]
    pub fn cell(&self, row: usize) -> Option<Cell<'a>> {
        let (dtype, bytes) = (&self.dtype, self.entry(row));
        let form = match (dtype.kind, dtype.word(bytes)) {
            _ if self.masked.get(row) == Some(&true) => Form::Missing,
            (b'S', _) if !self.is_guessed_binary => return Some(Form::String.of(unpadded(bytes))),
            (b'S' | b'V', _) => return Some(Form::Bytes.of(bytes)),
            (b'u', _) if bytes.len() == 16 => return Some(Form::Bytes.of(Vec::from_iter(bytes.iter().rev().copied()))),
            (b'U', _) => {
                let text: String =
                    bytes.chunks(4).map(|it| char::from_u32(dtype.word(it) as u32)).collect::<Option<_>>()?;
                return Some(Form::String.of(text.trim_end_matches('\0').as_bytes().to_vec()));
            }
            (b'b', word) => Form::Bool(word != 0),
            (b'M' | b'm', 0x8000_0000_0000_0000) => Form::Missing,
            (b'M', word) => Form::Time(dtype.unit?.moment(word.cast_signed().into(), None)?),
            // With its fields where an `f32` has them, a half's exponent is 112 too small, unless it is all ones.
            (b'f', word) if bytes.len() == 2 => {
                let bits = (word as u32 & 0x8000) << 16 | (word as u32 & 0x7fff) << 13;
                let special = if word & 0x7c00 == 0x7c00 { f32::INFINITY.to_bits() } else { 0 };
                Form::Float(f64::from(f32::from_bits(bits | special)) * (1u128 << 112) as f64)
            }
            (b'f', word) if bytes.len() == 4 => Form::Float(f32::from_bits(word as u32).into()),
            (b'f', word) => Form::Float(f64::from_bits(word)),
            (b'u', word) => Form::Integer(word.into()),
            (_, word) => {
                Form::Integer(((word << (64 - 8 * bytes.len())).cast_signed() >> (64 - 8 * bytes.len())).into())
            }
        };
        Some(form.into())
    }
}

/// A string of bytes without the zeros that fill it up.
fn unpadded(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}
