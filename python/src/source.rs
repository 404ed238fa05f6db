//! Python's columns and objects as the reader's.

use crate::arrow::import;
use arrow_array::builder::LargeStringBuilder;
use arrow_schema::{DataType, Field};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyList, PyString, PyTuple};
use rmi_opt_input::{Cell, Form, Frame, Series};
use std::sync::Arc;

/// A column, as `_columns.source_of` gives it.
pub enum Source<'py> {
    Objects(Bound<'py, PyList>),
    /// A type such as `<u8`, the entries' bytes, and a flag for each that is masked, or none.
    NumPy(String, PyReadonlyArray1<'py, u8>, PyReadonlyArray1<'py, bool>),
    /// Anything with Arrow's PyCapsule interface.
    Arrow(Bound<'py, PyAny>),
}

impl<'py> FromPyObject<'_, 'py> for Source<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(if let Ok(list) = object.cast::<PyList>() {
            Self::Objects(list.to_owned())
        } else if object.is_instance_of::<PyTuple>() {
            let (dtype, bytes, masked) = object.extract()?;
            Self::NumPy(dtype, bytes, masked)
        } else {
            Self::Arrow(object.to_owned())
        })
    }
}

impl Source<'_> {
    pub fn series(&self) -> PyResult<Series<'_>> {
        match self {
            Self::NumPy(dtype, bytes, masked) => Ok(Series::of_numpy(dtype, bytes.as_slice()?, masked.as_slice()?)),
            Self::Arrow(column) => import(column).map(|(chunks, field)| Series::of_arrow(&field, chunks)),
            Self::Objects(list) => strings(list)?.map_or_else(|| cells(list), Ok),
        }
    }
}

/// A list of nothing but text, which takes far less memory so than as cells.
fn strings(list: &Bound<PyList>) -> PyResult<Option<Series<'static>>> {
    let mut strings = LargeStringBuilder::new();
    for object in list {
        match object.cast::<PyString>() {
            Ok(text) => strings.append_value(text.to_string_lossy()),
            Err(_) if object.is_none() || object.cast::<PyFloat>().is_ok_and(|it| it.value().is_nan()) => {
                strings.append_null();
            }
            Err(_) => return Ok(None),
        }
    }
    let field = Field::new("", DataType::LargeUtf8, true);
    Ok(Some(Series::of_arrow(&field, vec![Arc::new(strings.finish())])))
}

fn cells(list: &Bound<PyList>) -> PyResult<Series<'static>> {
    let py = list.py();
    let cell = |(row, object): (usize, Bound<PyAny>)| {
        py.check_signals()?;
        with_cell(&object, |cell| cell.owned()).map_err(|error| match error.is_instance_of::<PyTypeError>(py) {
            true => PyTypeError::new_err(format!("{}: {}", Frame::place_of(row), error.value(py))),
            false => error,
        })
    };
    list.iter().enumerate().map(cell).collect::<PyResult<_>>().map(Series::of_cells)
}

/// Gives `visit` an object as a cell.
pub fn with_cell<T>(object: &Bound<PyAny>, visit: impl FnOnce(Cell) -> T) -> PyResult<T> {
    static PLAIN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let form = if let Ok(text) = object.cast::<PyString>() {
        return Ok(visit(Form::String.of(text.to_string_lossy().as_bytes())));
    } else if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(visit(Form::Bytes.of(bytes.as_bytes())));
    } else if let Ok(truth) = object.cast::<PyBool>() {
        Form::Bool(truth.is_true())
    } else if object.is_exact_instance_of::<PyInt>() {
        match object.extract::<i64>() {
            Ok(value) => Form::Integer(value.into()),
            Err(_) => return Ok(visit(Form::Numeral.of(object.str()?.to_str()?.as_bytes()))),
        }
    } else if let Ok(float) = object.cast::<PyFloat>() {
        if float.value().is_nan() { Form::Missing } else { Form::Float(float.value()) }
    } else if object.is_none() {
        Form::Missing
    } else {
        let plain = PLAIN.import(object.py(), "rmi_opt._objects", "plain")?.call1((object,))?;
        let Ok(spelt) = plain.cast::<PyTuple>() else { return with_cell(&plain, visit) };
        match spelt.extract::<(String, String)>()? {
            (kind, digits) if kind == "number" => return Ok(visit(Form::Numeral.of(digits.as_bytes()))),
            (_, iso) => Form::of_iso(&iso)
                .ok_or_else(|| PyValueError::new_err(format!("the time {iso} is beyond the calendar; correct it")))?,
        }
    };
    Ok(visit(form.into()))
}
