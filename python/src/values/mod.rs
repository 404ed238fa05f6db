//! A column of a map's values, in the type that they went in with.
//!
//! A file holds integers, floats and text. Its schema has each column's original type: a narrower number, a time,
//! a decimal or bytes.

mod found;
mod matched;

pub use found::{Found, Library};
pub use matched::Matched;

use crate::numpy_api::numpy_time;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyBytes;
use rmi_opt_input::Calendar;
use rmi_opt_input::{Scale, nanos_of_written};
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_runtime::internal::{Column, Strings};
use rmi_opt_table::SourceType::{self, *};
use rmi_opt_table::Unit;
use rmi_opt_table::ValueColumn;
use std::borrow::Cow;

/// What stands for no row.
pub const NO_ROW: usize = usize::MAX;

pub struct Values<'a> {
    value_type: ValueType,
    column: Column<'a>,
    strings: Strings<'a, [u8]>,
    /// The type in the schema.
    source: &'a SourceType,
    /// The type to give them in. Times and durations have a unit that Arrow and pandas know.
    its_type: SourceType,
    /// For durations and counts of time, from the unit that they are stored in to the unit that they are given in.
    scale: Option<Scale>,
}

impl<'a> Values<'a> {
    pub fn new(field: &'a ValueColumn, source: &'a SourceType) -> Self {
        Self::of(field.value_type, field.codes(), field.strings(), source)
    }

    fn of(value_type: ValueType, column: Column<'a>, strings: Strings<'a, [u8]>, source: &'a SourceType) -> Self {
        use ValueType::{Char, F32, F64, I64, Str, U64};
        let divides = |unit: Unit, part: Unit| unit.scale_to(part).map(|scale| scale.floor(1).1);
        let usual = |unit| Unit::OF_FLAG.into_iter().find(|&part| divides(unit, part) == Some(true));
        let its_type = match (source, value_type) {
            (Time { unit, .. }, Str) if divides(*unit, Unit::DAYS) != Some(false) => Date,
            (Time { unit, zone }, Str | I64) if let Some(unit) = usual(*unit) => Time { unit, zone: zone.clone() },
            (Duration { unit }, U64 | I64) => {
                usual(*unit).map_or(Integer { bits: 64, signed: true }, |unit| Duration { unit })
            }
            (Integer { .. }, U64 | I64)
            | (Float { .. }, F64)
            | (Decimal { .. }, U64 | I64 | F64 | Str)
            | (Date | TimeOfDay { .. } | Bytes | Uuid, Str) => source.clone(),
            (_, Str | Char) => Text,
            (_, F32) => Float { bits: 32 },
            (_, F64) => Float { bits: 64 },
            (_, stored) => stored.integer().map_or(Bool, |(signed, bits)| Integer { bits: bits as u8, signed }),
        };
        let scale = match (source, &its_type) {
            (Duration { unit: stored }, Duration { unit }) => stored.scale_to(*unit),
            (Time { unit: stored, .. }, Time { unit, .. }) if value_type == I64 => stored.scale_to(*unit),
            _ => None,
        };
        Self { value_type, column, strings, source, its_type, scale }
    }

    /// Their type, for people.
    pub fn type_name(&self) -> String {
        match self.its_type {
            Integer { bits, signed } => format!("{}{bits}", if signed { 'i' } else { 'u' }),
            Float { bits } => format!("f{bits}"),
            Decimal { .. } => "decimal".into(),
            Bytes => "bytes".into(),
            Uuid => "uuid".into(),
            Date => "date".into(),
            Time { .. } => "time".into(),
            TimeOfDay { .. } => "time of day".into(),
            Duration { .. } => "duration".into(),
            Untyped | Bool | Text => self.value_type.to_string(),
        }
    }

    /// One row's value.
    pub fn object<'py>(&self, py: Python<'py>, row: usize) -> PyResult<Bound<'py, PyAny>> {
        static RESTORED: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let restored = || RESTORED.import(py, "rmi_opt._objects", "restored");
        let Some(bits) = self.column.bits(row) else { return Ok(py.None().into_bound(py)) };
        match &self.its_type {
            Untyped | Text => self.text(bits).into_bound_py_any(py),
            Bool => (bits != 0).into_bound_py_any(py),
            Float { .. } => self.float(bits).into_bound_py_any(py),
            Integer { signed: false, .. } => bits.into_bound_py_any(py),
            Integer { .. } => bits.cast_signed().into_bound_py_any(py),
            Bytes => self.bytes(bits).map(|bytes| PyBytes::new(py, &bytes)).into_bound_py_any(py),
            Decimal { scale, .. } => restored()?.call1(("decimal", format!("{}e-{scale}", self.digits(bits, *scale)))),
            Uuid | TimeOfDay { .. } => restored()?.call1((self.type_name(), self.text(bits))),
            Date | Time { .. } | Duration { .. } => {
                // A list may have had times with no zone among the others.
                let zone = self.zone().filter(|_| self.scale.is_some() || self.text(bits).ends_with('Z'));
                restored()?.call1((numpy_time(&self.its_type), self.count(bits), zone))
            }
        }
    }

    fn zone(&self) -> Option<&str> {
        if let Time { zone, .. } = &self.its_type { zone.as_deref() } else { None }
    }

    fn text(&self, bits: u64) -> Cow<'a, str> {
        match self.value_type {
            ValueType::Char => char::from_u32(bits as u32).unwrap_or_default().to_string().into(),
            _ => self.strings.get(bits).into(),
        }
    }

    #[inline]
    fn float(&self, bits: u64) -> f64 {
        if self.value_type == ValueType::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
    }

    /// The bytes of binary or of a UUID.
    fn bytes(&self, bits: u64) -> Option<Vec<u8>> {
        const_hex::decode(self.text(bits).replace('-', "")).ok()
    }

    /// A date, a time or a duration as its count of the unit that it is given in.
    fn count(&self, bits: u64) -> Option<i64> {
        let count = match &self.its_type {
            _ if let Some(scale) = self.scale => scale.floor(bits.cast_signed().into()),
            TimeOfDay { unit } => unit.floor(nanos_of_written(&format!("1970-01-01T{}", self.text(bits)))?)?,
            Time { unit, .. } => unit.floor(nanos_of_written(&self.text(bits))?)?,
            _ => Unit::DAYS.floor(nanos_of_written(&self.text(bits))?)?,
        };
        count.0.try_into().ok()
    }

    /// A decimal's sign and digits, up to so many places, and without the point.
    fn digits(&self, bits: u64, places: u8) -> String {
        let text = match self.value_type {
            ValueType::U64 => bits.to_string().into(),
            ValueType::I64 => bits.cast_signed().to_string().into(),
            ValueType::F64 => self.float(bits).to_string().into(),
            _ => self.text(bits),
        };
        let ((whole, fraction), places) = (text.split_once('.').unwrap_or((&text, "")), usize::from(places));
        format!("{whole}{fraction:0<places$.places$}")
    }
}
