//! From a cell to a value.

use crate::cell::{Cell, Form, Number};
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_table::{Integer, ValueSchema};

/// False and true, by turns.
const TRUTHS: [&str; 12] = ["false", "true", "no", "yes", "0", "1", "n", "y", "f", "t", "off", "on"];

/// A cell's bits unless it is missing, if it is of this type, which is not text.
#[inline(always)]
pub fn value_bits(schema: &ValueSchema, cell: &Cell, value_type: ValueType) -> Option<Option<u64>> {
    let plain = cell.plain_number().map(|plain| plain.0).filter(|_| value_type.is_number());
    match plain.filter(|number| number.decimal.is_none_or(|own| own == cell.decimal(schema.decimal))) {
        Some(number) => of_number(number, value_type).map(Some),
        None => bits_of_any(schema, cell, value_type),
    }
}

fn bits_of_any(schema: &ValueSchema, cell: &Cell, value_type: ValueType) -> Option<Option<u64>> {
    let is_float = matches!(value_type, ValueType::F32 | ValueType::F64);
    let bits = match (cell.form, value_type) {
        (Form::Float(value), ValueType::F64) => value.to_bits(),
        (Form::Bool(value), _) if !is_float && value_type != ValueType::Char => value.into(),
        (Form::Integer(value), _) if value_type.integer().is_some() => of_integer(value.into(), value_type)?,
        (Form::Time(moment), _) => of_integer(moment.count(schema.unit)?.into(), value_type)?,
        (Form::Bytes | Form::Uuid, _) => return None,
        _ if cell.check().is_err() => return None,
        (_, ValueType::Char) => match &*cell.written() {
            "" => return Some(None),
            written => written.parse::<char>().ok()?.into(),
        },
        // A float has a NaN of its own.
        _ if cell.is_missing() && !(is_float && Number::is_one(&cell.text())) => return Some(None),
        (_, ValueType::Bool) => TRUTHS.iter().position(|word| word.eq_ignore_ascii_case(&cell.text()))? as u64 % 2,
        _ => of_number(Number::parse(&cell.text(), cell.decimal(schema.decimal))?, value_type)?,
    };
    Some(Some(bits))
}

#[inline(always)]
fn of_integer(integer: Integer, value_type: ValueType) -> Option<u64> {
    let (signed, bits) = value_type.integer()?;
    integer.bits(signed, bits).map(|bits| bits as u64)
}

#[inline(always)]
fn of_number(number: Number, value_type: ValueType) -> Option<u64> {
    match value_type {
        ValueType::F32 => number.single().map(|float| float.to_bits().into()),
        ValueType::F64 => number.double().map(f64::to_bits),
        _ => of_integer(number.integer()?, value_type),
    }
}
