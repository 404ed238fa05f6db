//! The type of a NumPy column's entries, such as `<u8` or `<M8[ns]`, and each entry as a cell.

use super::header::Literal;
use crate::keys::{Cell, Form, Unit};
use rmi_opt_runtime::KeyType;

#[derive(Clone)]
pub struct Dtype {
    pub text: String,
    /// NumPy's letter for its kind, or 0 for an array or a record within a record.
    pub kind: u8,
    pub bytes: usize,
    /// That of a `datetime64`.
    pub unit: Option<Unit>,
}

/// The fields of a list such as `[('id', '<u8'), ('n', '<i4', (3,))]`, with their names.
pub fn fields(list: &[Literal]) -> Option<Vec<(String, Dtype)>> {
    let field = |field: &Literal| {
        let [name, dtype, shape @ ..] = field.items() else { return None };
        // A name may follow a title.
        let Literal::Text(name) = name.items().last().unwrap_or(name) else { return None };
        let mut dtype = Dtype::of(dtype)?;
        if let [shape] = shape {
            let bytes = shape.sizes()?.into_iter().try_fold(dtype.bytes, usize::checked_mul)?;
            dtype = Dtype::opaque(format!("list of {}", dtype.text), bytes);
        }
        Some((name.clone(), dtype))
    };
    list.iter().map(field).collect()
}

impl Dtype {
    pub fn of(literal: &Literal) -> Option<Self> {
        let Literal::Text(text) = literal else {
            let bytes = fields(literal.items())?.iter().try_fold(0, |sum, field| field.1.bytes.checked_add(sum))?;
            return Some(Self::opaque("record".into(), bytes));
        };
        let code = text.trim_start_matches(['<', '>', '|', '=']).trim_end_matches(']');
        let (code, unit) = code.split_once('[').unwrap_or((code, ""));
        let (kind, count) = (*code.as_bytes().first()?, code.get(1..)?.parse::<usize>().ok()?);
        let bytes = count.checked_mul(if kind == b'U' { 4 } else { 1 })?;
        Some(Self { text: text.clone(), kind, bytes, unit: Unit::named(unit).filter(|_| kind == b'M' && bytes == 8) })
    }

    fn opaque(text: String, bytes: usize) -> Self {
        Self { text, kind: 0, bytes, unit: None }
    }

    /// Small integers widen to 32 bits.
    pub fn key_type(&self) -> Option<KeyType> {
        Some(match (self.kind, self.bytes) {
            (b'u', 1 | 2 | 4) => KeyType::U32,
            (b'i', 1 | 2 | 4) => KeyType::I32,
            (b'u', 8) => KeyType::U64,
            (b'i' | b'M' | b'm', 8) => KeyType::I64,
            (b'f', 2 | 4) => KeyType::F32,
            (b'f', 8) => KeyType::F64,
            _ => return None,
        })
    }

    #[inline]
    fn word(&self, bytes: &[u8]) -> u64 {
        let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        match (bytes.first_chunk(), bytes.first_chunk()) {
            _ if self.text.starts_with('>') => bytes.iter().fold(0, join),
            (Some(&eight), _) => u64::from_le_bytes(eight),
            (_, Some(&four)) => u32::from_le_bytes(four).into(),
            _ => bytes.iter().rev().fold(0, join),
        }
    }

    /// An entry of a type that has a key type. A time is its count.
    #[inline]
    pub fn number(&self, bytes: &[u8]) -> Form {
        let (word, unused) = (self.word(bytes), 64 - 8 * self.bytes);
        match (self.kind, self.bytes) {
            (b'M' | b'm', _) if word == 1 << 63 => Form::Missing,
            // With its fields where an `f32` has them, a half's exponent is 112 too small, unless it is all ones.
            (b'f', 2) => {
                let bits = (word as u32 & 0x8000) << 16 | (word as u32 & 0x7fff) << 13;
                let special = if word & 0x7c00 == 0x7c00 { f32::INFINITY.to_bits() } else { 0 };
                Form::Float(f64::from(f32::from_bits(bits | special)) * (1u128 << 112) as f64)
            }
            (b'f', 4) => Form::Float(f32::from_bits(word as u32).into()),
            (b'f', _) => Form::Float(f64::from_bits(word)),
            (b'u', _) => Form::Integer(word.into()),
            _ => Form::Integer(((word << unused).cast_signed() >> unused).into()),
        }
    }

    /// An entry of any type that a table can hold. `text` is room for a string.
    #[inline]
    pub fn cell<'b>(&self, bytes: &'b [u8], text: &'b mut String) -> Option<Cell<'b>> {
        Some(match self.kind {
            b'b' => Form::Bool(bytes != [0]).into(),
            b'S' => Form::String.of(unpadded(bytes)),
            b'U' => {
                text.clear();
                bytes.chunks(4).try_for_each(|unit| char::from_u32(self.word(unit) as u32).map(|it| text.push(it)))?;
                Form::String.of(text.trim_end_matches('\0').as_bytes())
            }
            _ => match (self.number(bytes), self.unit) {
                (Form::Integer(count), Some(unit)) => Form::Time(unit.moment(count, false)?).into(),
                (number, _) => number.into(),
            },
        })
    }
}

/// A string of bytes without the zeros that fill it up.
pub fn unpadded(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}
