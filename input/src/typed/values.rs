//! Reading a column as a map's values.

use super::survey;
use crate::bytes::encoding;
use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::{AnyKey, Integer, Number};
use crate::options::{Decimal, ReadOptions, named};
use crate::sheet::Cells;
use rmi_opt_runtime::KeyType;
use std::borrow::Cow;
use std::collections::HashMap;

named! {
    /// The type of a map's values. `Str` is `&'static str`.
    ValueType, "type of value": U8 = "u8", U16 = "u16", U32 = "u32", U64 = "u64", I8 = "i8", I16 = "i16", I32 = "i32",
        I64 = "i64", F32 = "f32", F64 = "f64", Bool = "bool", Char = "char", Str = "str"
}

impl ValueType {
    /// For an integer type, whether it is signed, and its bits.
    fn integer(self) -> Option<(bool, u32)> {
        let position = self as u32;
        (position <= Self::I64 as u32).then(|| (position >= Self::I8 as u32, 8 << (position % 4)))
    }

    /// The bits of a cell that is not empty, or what to say after it.
    fn bits(self, cell: &str, decimal: Decimal) -> Result<u64, Fault> {
        let number = || Number::parse(cell, decimal);
        let float = |key_type| match number()? {
            Number::Nan => Some(f64::NAN),
            number => number.key(key_type).ok().map(AnyKey::roughly),
        };
        let bits = match (self, self.integer()) {
            (_, Some((signed, bits))) => {
                number().and_then(|it| it.integer()?.bits(signed, bits)).map(|bits| bits as u64)
            }
            (Self::F32, _) => float(KeyType::F32).map(|value| (value as f32).to_bits().into()),
            (Self::F64, _) => float(KeyType::F64).map(f64::to_bits),
            (Self::Bool, _) => ["false", "true", "no", "yes", "0", "1"]
                .iter()
                .position(|word| word.eq_ignore_ascii_case(cell))
                .map(|i| i as u64 % 2),
            _ => cell.parse::<char>().ok().map(u64::from),
        };
        bits.ok_or_else(|| format!("is no {self}; correct it, or give --value another type, such as :str"))
    }
}

/// One column of a map.
#[derive(Clone, Debug, PartialEq)]
pub struct ValueColumn {
    /// The header's text, or else `column` and its number.
    pub name: String,
    /// The type of its values.
    pub value_type: ValueType,
    /// For each row, a number's bits with any sign extended, or the position of a text in `strings`.
    pub cells: Vec<u64>,
    /// For each row, whether it has no value. Empty unless the values are `Option`s.
    pub missing: Vec<bool>,
    /// Each distinct text, once.
    pub strings: Vec<String>,
}

impl ValueColumn {
    /// A column of numbers' bits. It is of `Option`s if any is missing.
    pub fn of_bits(name: String, value_type: ValueType, bits: &[Option<u64>]) -> Self {
        let missing = if bits.contains(&None) { bits.iter().map(Option::is_none).collect() } else { Vec::new() };
        Self {
            name,
            value_type,
            cells: bits.iter().map(|bits| bits.unwrap_or(0)).collect(),
            missing,
            strings: Vec::new(),
        }
    }

    /// The value of a row as text, if it has one.
    pub fn text(&self, row: usize) -> Option<String> {
        let bits = *self.cells.get(row).filter(|_| self.missing.get(row) != Some(&true))?;
        Some(match (self.value_type, self.value_type.integer()) {
            (_, Some((true, _))) => bits.cast_signed().to_string(),
            (_, Some((false, _))) => bits.to_string(),
            (ValueType::F32, _) => format!("{:?}", f32::from_bits(bits as u32)),
            (ValueType::F64, _) => format!("{:?}", f64::from_bits(bits)),
            (ValueType::Bool, _) => (bits != 0).to_string(),
            (ValueType::Char, _) => char::from_u32(bits as u32)?.into(),
            _ => self.strings.get(bits as usize)?.clone(),
        })
    }

    /// The rows at these positions, and only the texts that they use.
    pub(crate) fn gather(&self, positions: &[u32]) -> Self {
        let (mut texts, rows) = (Texts::default(), || positions.iter().map(|&position| position as usize));
        let cell =
            |row: usize| self.strings.get(self.cells[row] as usize).map_or(self.cells[row], |text| texts.code(text));
        let (cells, missing) =
            (rows().map(cell).collect(), rows().filter_map(|row| self.missing.get(row).copied()).collect());
        Self { name: self.name.clone(), value_type: self.value_type, cells, missing, strings: texts.into_strings() }
    }
}

/// Numbers distinct texts in the order that they first come.
#[derive(Default)]
pub struct Texts(HashMap<String, u64>);

impl Texts {
    /// The number of `text`.
    pub fn code(&mut self, text: &str) -> u64 {
        let next = self.0.len() as u64;
        self.0.get(text).copied().unwrap_or_else(|| *self.0.entry(text.into()).or_insert(next))
    }

    /// The texts, by number.
    pub fn into_strings(self) -> Vec<String> {
        let mut strings = vec![String::new(); self.0.len()];
        self.0.into_iter().for_each(|(text, code)| strings[code as usize] = text);
        strings
    }
}

pub fn read_values(
    cells: Cells,
    given: Option<ValueType>,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<ValueColumn, Fault> {
    let name = cells.name().unwrap_or_else(|| format!("column{}", cells.column + 1));
    let (value_type, decimal) = settle(cells, given, options, notes)?;
    if value_type == ValueType::Str {
        return read_texts(cells, name, notes);
    }
    let mut bits = Vec::new();
    cells.each(&mut |cell| {
        let value = (!cell.is_empty()).then(|| value_type.bits(cell, decimal)).transpose();
        bits.push(value.map_err(|why| format!("the value {} {why}", quoted(cell)))?);
        Ok(())
    })?;
    Ok(ValueColumn::of_bits(name, value_type, &bits))
}

/// The column's type and decimal mark. It is of numbers only if they lose nothing by it.
fn settle(
    cells: Cells,
    given: Option<ValueType>,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<(ValueType, Decimal), Fault> {
    let as_text = Ok((ValueType::Str, Decimal::Point));
    let hint = match given {
        Some(other @ (ValueType::Bool | ValueType::Char | ValueType::Str)) => return Ok((other, Decimal::Point)),
        Some(ValueType::F32 | ValueType::F64) => Some(KeyType::F64),
        Some(_) => Some(KeyType::I64),
        None if cells.declared().is_text => return as_text,
        None => cells
            .declared()
            .key_type
            .filter(|&declared| matches!(declared, KeyType::F32 | KeyType::F64))
            .map(|_| KeyType::F64),
    };
    let (mut numbers, mut code) = (false, None);
    let has_text = cells.until(&mut |cell| {
        let number = Number::parse(cell, Decimal::Point).or_else(|| Number::parse(cell, Decimal::Comma));
        let too_long = |integer: Integer| integer.bits(integer.negative, 64).is_none();
        let padded = matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..]);
        if padded || number.as_ref().and_then(Number::integer).is_some_and(too_long) && hint.is_none() {
            code.get_or_insert_with(|| quoted(cell));
        }
        numbers |= number.as_ref().is_some_and(|number| number.roughly().is_finite());
        number.is_none() && !cell.is_empty()
    })?;
    match (given, code) {
        (Some(given), _) if has_text || !numbers => return Ok((given, options.decimal.unwrap_or(Decimal::Point))),
        (None, _) if has_text || !numbers => return as_text,
        (None, Some(cell)) => {
            notes.push(Weight::Guess.note(format!(
                "kept column {} as text, since {cell} would change as a number; a :TYPE settles it",
                cells.label()
            )));
            return as_text;
        }
        _ => {}
    }
    let (key_type, decimal) = survey::settle(cells.skipping_empty(), hint, options)?;
    let found =
        [(KeyType::U64, ValueType::U64), (KeyType::I64, ValueType::I64)].into_iter().find(|pair| pair.0 == key_type);
    Ok((given.unwrap_or(found.map_or(ValueType::F64, |pair| pair.1)), decimal))
}

/// A quoted cell is kept whole, and any other without the spaces round it.
fn read_texts(cells: Cells, name: String, notes: &mut Vec<Note>) -> Result<ValueColumn, Fault> {
    let (mut texts, mut codes, mut legacy) = (Texts::default(), Vec::new(), false);
    cells.rows(&mut |row| {
        let text = encoding::characters(row.raw(cells.column));
        legacy |= matches!(text, Cow::Owned(_));
        codes.push(texts.code(if row.is_quoted(cells.column) { &text } else { text.trim() }));
        Ok(true)
    })?;
    notes.extend(
        legacy.then(|| {
            Weight::Doubt.note(format!("column {} is not UTF-8, so it was read as Windows-1252", cells.label()))
        }),
    );
    Ok(ValueColumn {
        name,
        value_type: ValueType::Str,
        cells: codes,
        missing: Vec::new(),
        strings: texts.into_strings(),
    })
}
