//! One cell as a value of a type that is not text.

use crate::keys::{AnyKey, Cell, Form, Integer, Number, Unit};
use crate::options::Decimal;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;

/// False and true, by turns.
const TRUTHS: [&str; 12] = ["false", "true", "no", "yes", "0", "1", "n", "y", "f", "t", "off", "on"];

/// A value's bits, or `None` for one that is missing.
pub type Bits = Option<u64>;

/// A cell's bits, if it is of this type. As an integer, a time is its count of `unit`.
pub fn of_cell(cell: Cell, value_type: ValueType, decimal: Decimal, unit: Unit) -> Option<Bits> {
    let is_float = matches!(value_type, ValueType::F32 | ValueType::F64);
    let bits = match (cell.form, value_type) {
        (Form::Float(value), ValueType::F64) => value.to_bits(),
        (Form::Bool(value), _) if !is_float && value_type != ValueType::Char => value.into(),
        (Form::Integer(value), _) if value_type.integer().is_some() => of_integer(value.into(), value_type)?,
        (Form::Time(moment), _) => of_integer(moment.count(unit).ok()?.into(), value_type)?,
        (Form::Bytes | Form::Uuid, _) => return None,
        (_, ValueType::Char) => match &*cell.written() {
            "" => return Some(None),
            written => written.parse::<char>().ok()?.into(),
        },
        // A float has a NaN of its own.
        _ if cell.is_missing() && !(is_float && Number::is_one(&cell.text())) => return Some(None),
        (_, ValueType::Bool) => TRUTHS.iter().position(|word| word.eq_ignore_ascii_case(&cell.text()))? as u64 % 2,
        _ => of_number(&Number::parse(&cell.text(), cell.decimal(decimal))?, value_type)?,
    };
    Some(Some(bits))
}

pub fn of_integer(integer: Integer, value_type: ValueType) -> Option<u64> {
    let (signed, bits) = value_type.integer()?;
    integer.bits(signed, bits).map(|bits| bits as u64)
}

fn of_number(number: &Number, value_type: ValueType) -> Option<u64> {
    let float = |key_type| match number {
        Number::Nan => Some(f64::NAN),
        number => number.key(key_type).ok().map(AnyKey::roughly),
    };
    match value_type {
        ValueType::F32 => float(KeyType::F32).map(|value| (value as f32).to_bits().into()),
        ValueType::F64 => float(KeyType::F64).map(f64::to_bits),
        _ => of_integer(number.integer()?, value_type),
    }
}
