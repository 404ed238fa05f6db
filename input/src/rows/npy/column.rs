//! A column of NumPy's, of a type such as `<u8` or `<M8[ns]`.

use crate::cell::{Cell, Form};
use crate::rows::Series;
use crate::rows::series::{Entries, scalar};
use rmi_opt_table::{SourceType, Unit};

#[derive(Clone)]
pub struct Dtype {
    /// NumPy's letter for its kind.
    pub kind: u8,
    pub bytes: usize,
    pub is_big_endian: bool,
    /// The column's type, or the name of a type that no table can hold.
    pub its_type: Result<SourceType, String>,
}

impl Dtype {
    pub fn parse(text: &str) -> Option<Self> {
        let code = text.trim_start_matches(['<', '>', '|', '=']).trim_end_matches(']');
        let (code, unit) = code.split_once('[').unwrap_or((code, ""));
        let (kind, count) = (*code.as_bytes().first()?, code.get(1..)?.parse::<usize>().ok()?);
        let its_type = match (kind, count, Unit::named(unit)) {
            (b'u' | b'i', 1 | 2 | 4 | 8, _) => Ok(SourceType::Integer { bits: 8 * count as u8, signed: kind == b'i' }),
            (b'f', 2 | 4 | 8, _) => Ok(SourceType::Float { bits: 8 * count as u8 }),
            (b'M', 8, Some(unit)) => Ok(SourceType::Time { unit, zone: None }),
            (b'm', 8, Some(unit)) => Ok(SourceType::Duration { unit }),
            (b'b', 1, _) => Ok(SourceType::Bool),
            (b'S' | b'U', ..) => Ok(SourceType::Text),
            (b'V', ..) => Ok(SourceType::Bytes),
            // NumPy has no such type, but SOSD has.
            (b'u', 16, _) => Ok(SourceType::Untyped),
            _ => Err(text.into()),
        };
        let bytes = count.checked_mul(if kind == b'U' { 4 } else { 1 })?;
        Some(Self { kind, bytes, is_big_endian: text.starts_with('>'), its_type })
    }

    #[inline(always)]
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
pub struct Strided<'a> {
    pub dtype: Dtype,
    pub data: &'a [u8],
    pub stride: usize,
    pub len: usize,
    /// A flag for each entry, or none.
    pub masked: &'a [bool],
}

impl<'a> Series<'a> {
    /// The memory of a NumPy array, whose type is such as `<u8`. `masked` has a flag for each entry, or is empty.
    pub fn of_numpy(name: &str, data: &'a [u8], masked: &'a [bool]) -> Self {
        let Some(dtype) = Dtype::parse(name).filter(|dtype| dtype.bytes > 0) else { return Self::foreign(name) };
        Strided { data, stride: dtype.bytes, len: data.len() / dtype.bytes, masked, dtype }.series()
    }
}

impl<'a> Strided<'a> {
    pub fn series(self) -> Series<'a> {
        // NumPy has one type for strings of bytes, be they words or digests.
        let is_text = |text: &str| text.chars().all(|c| !c.is_control() || c.is_whitespace());
        let mut texts = (0..self.len).map(|row| str::from_utf8(unpadded(self.entry(row))));
        let is_guessed = self.dtype.kind == b'S' && !texts.all(|text| text.is_ok_and(is_text));
        let its_type = if is_guessed { Ok(SourceType::Bytes) } else { self.dtype.its_type.clone() };
        Series { entries: Entries::NumPy(self), its_type, is_guessed }
    }

    #[inline(always)]
    pub fn entry(&self, row: usize) -> &'a [u8] {
        &self.data[row * self.stride..][..self.dtype.bytes]
    }

    /// `None` if a time or a character is out of range.
    #[inline]
    pub fn cell(&self, row: usize, its_type: &SourceType) -> Option<Cell<'a>> {
        let (dtype, bytes) = (&self.dtype, self.entry(row));
        Some(match its_type {
            _ if self.masked.get(row) == Some(&true) => Cell::default(),
            SourceType::Bytes => Form::Bytes.of(bytes),
            SourceType::Untyped => Form::Bytes.of(Vec::from_iter(bytes.iter().rev().copied())),
            SourceType::Text if dtype.kind == b'S' => Form::String.of(unpadded(bytes)),
            SourceType::Text => {
                let text =
                    bytes.chunks(4).map(|it| char::from_u32(dtype.word(it) as u32)).collect::<Option<String>>()?;
                Form::String.of(unpadded(text.as_bytes()).to_vec())
            }
            SourceType::Time { .. } | SourceType::Duration { .. } if dtype.word(bytes) == 1 << 63 => Cell::default(),
            _ => scalar(its_type, dtype.word(bytes), bytes.len())?,
        })
    }
}

/// A string without the zeros that fill it up.
pub fn unpadded(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}
