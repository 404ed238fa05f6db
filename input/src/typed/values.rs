//! Reading a column as a map's values.

use super::column::{ValueColumn, ValueWriter};
use super::survey;
use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::{AnyKey, Form, Integer, Number, plain_number};
use crate::options::{Decimal, ReadOptions};
use crate::sheet::Cells;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;

/// The bits of a cell that is not empty, or what to say after it.
fn bits(value_type: ValueType, cell: &str, decimal: Decimal) -> Result<u64, Fault> {
    let number = || Number::parse(cell, decimal);
    let float = |key_type| match number()? {
        Number::Nan => Some(f64::NAN),
        number => number.key(key_type).ok().map(AnyKey::roughly),
    };
    let bits = match (value_type, value_type.integer()) {
        (_, Some((signed, bits))) => number().and_then(|it| it.integer()?.bits(signed, bits)).map(|bits| bits as u64),
        (ValueType::F32, _) => float(KeyType::F32).map(|value| (value as f32).to_bits().into()),
        (ValueType::F64, _) => float(KeyType::F64).map(f64::to_bits),
        (ValueType::Bool, _) => ["false", "true", "no", "yes", "0", "1"]
            .iter()
            .position(|word| word.eq_ignore_ascii_case(cell))
            .map(|i| i as u64 % 2),
        _ => cell.parse::<char>().ok().map(u64::from),
    };
    bits.ok_or_else(|| format!("is no {value_type}; correct it, or give --value another type, such as :str"))
}

pub fn read_values(
    cells: Cells,
    given: Option<ValueType>,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<ValueColumn, Fault> {
    let name = cells.name().unwrap_or_else(|| format!("column{}", cells.column + 1));
    if let Some(counts) = read_counts(cells, given) {
        return counts.finish(name, false);
    }
    let (value_type, decimal) = settle(cells, given, options, notes)?;
    let mut writer = ValueWriter::new(value_type, cells.work);
    if value_type == ValueType::Str {
        return read_texts(cells, &mut writer, notes).and_then(|()| writer.finish(name, false));
    }
    cells.each(&mut |cell| {
        let (decimal, cell) = (cell.decimal(decimal), &*cell.text());
        let value = (!cell.is_empty()).then(|| bits(value_type, cell, decimal)).transpose();
        writer.push(value.map_err(|why| format!("the value {} {why}", quoted(cell)))?)
    })?;
    writer.finish(name, false)
}

/// Whole numbers with no sign and no padding need only this one pass.
fn read_counts(cells: Cells, given: Option<ValueType>) -> Option<ValueWriter> {
    let value_type = given.or(cells.declared().ok()?.value_type).unwrap_or(ValueType::U64);
    let ((signed, width), mut writer) = (value_type.integer()?, ValueWriter::new(value_type, cells.work));
    let read = cells.each(&mut |cell| {
        let number = match (cell.form, cell.raw) {
            (Form::Integer(value), _) => Some(Integer::from(value)),
            (_, [b'0', _, ..]) => None,
            _ => plain_number(cell.raw).filter(|_| cell.is_text()).map(|value| u128::from(value).into()),
        };
        writer.push(Some(number.and_then(|it| it.bits(signed, width)).ok_or_else(Fault::new)? as u64))
    });
    read.ok().map(|()| writer)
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
        None => match cells.declared()?.value_type {
            Some(ValueType::F64) => Some(KeyType::F64),
            Some(other) => return Ok((other, Decimal::Point)),
            None => None,
        },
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
fn read_texts(cells: Cells, writer: &mut ValueWriter, notes: &mut Vec<Note>) -> Result<(), Fault> {
    let mut legacy = false;
    cells.rows(&mut |row| {
        let cell = row.cell(cells.column);
        legacy |= cell.is_text() && str::from_utf8(cell.raw).is_err();
        let number = writer.number(&cell.written());
        writer.push(Some(number)).map(|()| true)
    })?;
    let doubt = || Weight::Doubt.note(format!("column {} is not UTF-8, so it was read as Windows-1252", cells.label()));
    notes.extend(legacy.then(doubt));
    Ok(())
}
