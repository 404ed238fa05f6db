//! From a cell to a value.

use super::SourceType;
use crate::cell::{Cell, Form, Number, Unit};
use crate::options::Decimal;
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_table::Integer;
use serde::{Deserialize, Serialize};

/// False and true, by turns.
const TRUTHS: [&str; 12] = ["false", "true", "no", "yes", "0", "1", "n", "y", "f", "t", "off", "on"];

/// A column of a map's values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ValueSchema {
    /// The type that Python gives the values back in: the column's type in a typed file or a data frame, or `i64` for
    /// whole numbers from text that all fit. It is untyped if `--value` names a type.
    pub source: SourceType,
    /// The decimal mark of its text.
    pub decimal: Decimal,
    /// What its times are counted in, if it holds them as integers.
    pub unit: Unit,
}

impl ValueSchema {
    /// A cell's bits unless it is missing, if it is of this type, which is not text.
    #[inline(always)]
    pub(crate) fn bits(&self, cell: &Cell, value_type: ValueType) -> Option<Option<u64>> {
        let plain = cell.plain_number().map(|plain| plain.0).filter(|_| value_type.is_number());
        match plain.filter(|number| number.decimal.is_none_or(|own| own == cell.decimal(self.decimal))) {
            Some(number) => of_number(number, value_type).map(Some),
            None => self.bits_of_any(cell, value_type),
        }
    }

    fn bits_of_any(&self, cell: &Cell, value_type: ValueType) -> Option<Option<u64>> {
        let is_float = matches!(value_type, ValueType::F32 | ValueType::F64);
        let bits = match (cell.form, value_type) {
            (Form::Float(value), ValueType::F64) => value.to_bits(),
            (Form::Bool(value), _) if !is_float && value_type != ValueType::Char => value.into(),
            (Form::Integer(value), _) if value_type.integer().is_some() => of_integer(value.into(), value_type)?,
            (Form::Time(moment), _) => of_integer(moment.count(self.unit)?.into(), value_type)?,
            (Form::Bytes | Form::Uuid, _) => return None,
            _ if cell.check().is_err() => return None,
            (_, ValueType::Char) => match &*cell.written() {
                "" => return Some(None),
                written => written.parse::<char>().ok()?.into(),
            },
            // A float has a NaN of its own.
            _ if cell.is_missing() && !(is_float && Number::is_one(&cell.text())) => return Some(None),
            (_, ValueType::Bool) => TRUTHS.iter().position(|word| word.eq_ignore_ascii_case(&cell.text()))? as u64 % 2,
            _ => of_number(Number::parse(&cell.text(), cell.decimal(self.decimal))?, value_type)?,
        };
        Some(Some(bits))
    }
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
