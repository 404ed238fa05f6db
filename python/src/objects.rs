//! Python's objects as the reader's cells. Each object keeps its exact value, whatever else is in its list.

use crate::numpy_api::{name_of, scalar};
use arrow_array::builder::{LargeStringBuilder, PrimitiveBuilder};
use arrow_array::types::{ArrowPrimitiveType, Float64Type, Int64Type, UInt64Type};
use arrow_schema::{DataType, Field};
use numpy::PyArrayDescr;
use numpy::prelude::*;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyList, PyString, PyTuple};
use rmi_opt_input::Calendar;
use rmi_opt_input::{Cell, Form, Frame, Moment, Series};
use rmi_opt_table::{SourceType, Unit};
use std::sync::Arc;

const NANOSECONDS: SourceType = SourceType::Duration { unit: Unit::NANOS };

/// A list as a column, of the type that holds all of its objects.
pub fn series(list: &Bound<PyList>) -> PyResult<Series<'static>> {
    strings(list).map_or_else(|| cells(list), Ok)
}

/// A list of nothing but floats, or of integers of one 64-bit type, which is quicker to read so than as cells. A
/// table's integers do not come this way, since their values choose their type.
pub fn numbers(list: &Bound<PyList>) -> Option<Series<'static>> {
    fn all_of<T: ArrowPrimitiveType>(
        list: &Bound<PyList>,
        of: impl Fn(&Bound<PyAny>) -> Option<T::Native>,
    ) -> Option<Series<'static>> {
        let mut numbers = PrimitiveBuilder::<T>::with_capacity(list.len());
        for object in list {
            numbers.append_option(if object.is_none() { None } else { Some(of(&object)?) });
        }
        Some(Series::of_arrow(&Field::new("", T::DATA_TYPE, true), &[Arc::new(numbers.finish())]))
    }
    all_of::<Float64Type>(list, |it| Some(it.cast::<PyFloat>().ok()?.value()))
        .or_else(|| all_of::<Int64Type>(list, |it| it.cast_exact::<PyInt>().ok()?.extract().ok()))
        .or_else(|| all_of::<UInt64Type>(list, |it| it.cast_exact::<PyInt>().ok()?.extract().ok()))
}

/// A list of nothing but text, which takes far less memory so than as cells.
fn strings(list: &Bound<PyList>) -> Option<Series<'static>> {
    let is_null =
        |object: &Bound<PyAny>| object.is_none() || object.cast::<PyFloat>().is_ok_and(|it| it.value().is_nan());
    list.iter().find(|object| !is_null(object)).filter(|first| first.is_instance_of::<PyString>())?;
    let mut strings = LargeStringBuilder::new();
    for object in list {
        match object.cast::<PyString>() {
            Ok(text) => strings.append_value(text.to_string_lossy()),
            Err(_) if is_null(&object) => strings.append_null(),
            Err(_) => return None,
        }
    }
    Some(Series::of_arrow(&Field::new("", DataType::LargeUtf8, true), &[Arc::new(strings.finish())]))
}

fn cells(list: &Bound<PyList>) -> PyResult<Series<'static>> {
    let (py, mut cells, mut all) = (list.py(), Vec::with_capacity(list.len()), None::<SourceType>);
    let is_nan = |cell: &Cell| matches!(cell.form, Form::Float(value) if value.is_nan());
    for (row, object) in list.iter().enumerate() {
        py.check_signals()?;
        let refusal = |why: &dyn std::fmt::Display| PyTypeError::new_err(format!("{}: {why}", Frame::place_of(row)));
        let (cell, own) = with_cell(&object, |cell, own| (cell.owned(), own))
            .map_err(|error| if error.is_instance_of::<PyTypeError>(py) { refusal(error.value(py)) } else { error })?;
        if cell.form != Form::Missing && !is_nan(&cell) && all.as_ref() != Some(&own) {
            let joined = all.map_or(Some(own.clone()), |all| all.joined(own));
            all = Some(joined.ok_or_else(|| refusal(&"only some of the objects are durations; make them alike"))?);
        }
        cells.push(cell);
    }
    let mut all = all.unwrap_or_default();
    if !matches!(all, SourceType::Float { .. }) {
        // Among anything but floats, NaN marks a missing value.
        cells.iter_mut().filter(|cell| is_nan(cell)).for_each(|cell| cell.form = Form::Missing);
    }
    // Python's own durations count microseconds.
    if all == NANOSECONDS && cells.iter().all(|cell| !matches!(cell.form, Form::Integer(nanos) if nanos % 1000 != 0)) {
        all = SourceType::Duration { unit: Unit::MICROS };
        for cell in &mut cells {
            if let Form::Integer(count) = &mut cell.form {
                *count /= 1000;
            }
        }
    }
    Ok(Series::of_cells(cells, all))
}

/// The form of an `int` of up to 64 bits, or of a `float`.
#[inline]
pub fn number(object: &Bound<PyAny>) -> Option<Form> {
    if object.is_exact_instance_of::<PyInt>() {
        let value = object.extract::<i64>().map(i128::from).or_else(|_| object.extract::<u64>().map(i128::from));
        value.ok().map(Form::Integer)
    } else {
        object.cast::<PyFloat>().ok().map(|float| Form::Float(float.value()))
    }
}

/// The form of NumPy's usual numbers, from their bits.
#[inline]
pub fn numpy_number(dtype: &Bound<PyArrayDescr>, bits: u64) -> Option<Form> {
    let unused = 64 - 8 * dtype.itemsize();
    Some(match (dtype.kind(), dtype.itemsize()) {
        (b'u', _) => Form::Integer(bits.into()),
        (b'i', _) => Form::Integer(((bits << unused).cast_signed() >> unused).into()),
        (b'f', 4) => Form::Float(f32::from_bits(bits as u32).into()),
        (b'f', 8) => Form::Float(f64::from_bits(bits)),
        _ => return None,
    })
}

/// Gives `visit` an object as a cell, with its type. Python's integers are untyped, and durations count nanoseconds.
pub fn with_cell<T>(object: &Bound<PyAny>, visit: impl FnOnce(Cell, SourceType) -> T) -> PyResult<T> {
    static PLAIN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let (form, its_type) = if let Ok(text) = object.cast::<PyString>() {
        return Ok(visit(Form::String.of(text.to_string_lossy().as_bytes()), SourceType::Text));
    } else if let Some(form) = number(object) {
        (form, if let Form::Float(_) = form { SourceType::Float { bits: 64 } } else { SourceType::Untyped })
    } else if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(visit(Form::Bytes.of(bytes.as_bytes()), SourceType::Bytes));
    } else if let Ok(truth) = object.cast::<PyBool>() {
        (Form::Bool(truth.is_true()), SourceType::Bool)
    } else if object.is_none() {
        (Form::Missing, SourceType::Untyped)
    } else if let Some((dtype, bits)) = scalar(object) {
        of_numpy(&dtype, bits)?
    } else {
        let plain = PLAIN.import(object.py(), "rmi_opt._objects", "plain")?.call1((object,))?;
        let Ok(tagged) = plain.cast::<PyTuple>() else { return with_cell(&plain, visit) };
        let (cell, its_type) = of_tagged(tagged)?;
        return Ok(visit(cell, its_type));
    };
    Ok(visit(form.into(), its_type))
}

fn of_numpy(dtype: &Bound<PyArrayDescr>, bits: u64) -> PyResult<(Form, SourceType)> {
    let width = 8 * dtype.itemsize() as u8;
    match numpy_number(dtype, bits) {
        Some(form @ Form::Float(_)) => return Ok((form, SourceType::Float { bits: width })),
        Some(form) => return Ok((form, SourceType::Integer { bits: width, signed: dtype.kind() == b'i' })),
        // That is NaT, which may have no unit.
        None if bits == 1 << 63 => return Ok((Form::Missing, SourceType::Untyped)),
        None => {}
    }
    let bytes = bits.to_le_bytes();
    let series = Series::of_numpy(&name_of(dtype), &bytes[..dtype.itemsize()], &[]);
    let read = match (series.cell(0).map(|cell| cell.form), series.its_type()) {
        (Ok(Form::Integer(count)), Ok(SourceType::Duration { unit })) => {
            let nanos = unit.scale_to(Unit::NANOS).map(|scale| scale.floor(count)).filter(|nanos| nanos.1);
            nanos.map(|nanos| (Form::Integer(nanos.0), NANOSECONDS))
        }
        (form, its_type) => form.ok().zip(its_type.ok().cloned()),
    };
    read.ok_or_else(|| PyTypeError::new_err(format!("this {dtype} has no count of nanoseconds; give it in an array")))
}

/// What `_objects.plain` gives for an object that has no plainer equal: a tag, the value, and a detail.
fn of_tagged(tagged: &Bound<PyTuple>) -> PyResult<(Cell<'static>, SourceType)> {
    let (tag, value, detail) = tagged.extract::<(String, Bound<PyAny>, Bound<PyAny>)>()?;
    let text = || value.extract::<String>().map(String::into_bytes);
    Ok(match &*tag {
        "number" => {
            let (precision, scale) = detail.extract::<Option<_>>()?.unwrap_or_default();
            (Form::Numeral.of(text()?), SourceType::decimal(precision, scale))
        }
        "duration" => (Form::Integer(value.extract()?).into(), NANOSECONDS),
        "time of day" => (Form::String.of(text()?), SourceType::TimeOfDay { unit: Unit::MICROS }),
        "uuid" => (Form::Uuid.of(value.extract::<Vec<u8>>()?), SourceType::Uuid),
        // The nanoseconds since the epoch, with the name of any zone.
        _ => {
            let (nanos, zone) = (value.extract::<i128>()?, detail.extract::<Option<String>>()?);
            let moment = Moment { nanos, days: 0, offset: zone.as_ref().map(|_| 0), too_fine: false };
            let unit = if nanos % 1000 == 0 { Unit::MICROS } else { Unit::NANOS };
            (Form::Time(moment).into(), SourceType::Time { unit, zone })
        }
    })
}
