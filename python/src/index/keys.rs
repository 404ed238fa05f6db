//! The keys of an `Index` that come as Arrow, as objects or as categories, as one array that holds each exactly.

use crate::errors::type_error;
use crate::numpy_api::numpy_time;
use crate::source::{Entries, Source};
use arrow_buffer::Buffer;
use numpy::PyArray1;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rmi_opt_input::{Fit, Form, Queries, Series};
use rmi_opt_runtime::KeyType;
use rmi_opt_table::{KeySchema, Kind, SourceType, Unit};

/// The schema and the key type of an index over a column of this type, if the type settles both.
pub fn schema_of(its_type: &SourceType) -> Option<(KeySchema, KeyType)> {
    let plain = KeySchema::default();
    Some(match *its_type {
        SourceType::Date => (KeySchema { kind: Kind::Time, unit: Unit::DAYS, ..plain }, KeyType::I64),
        SourceType::Time { unit, .. } => (KeySchema { kind: Kind::Time, unit, ..plain }, KeyType::I64),
        SourceType::Duration { unit } => (KeySchema { are_durations: true, unit, ..plain }, KeyType::I64),
        SourceType::Bool => (plain, KeyType::U32),
        _ => (plain, its_type.key_type()?),
    })
}

/// Memory that NumPy may view, read-only, for as long as it keeps this alive.
#[pyclass(frozen, module = "rmi_opt._native")]
pub struct Memory {
    entries: Buffer,
    len: usize,
    dtype: String,
}

#[pymethods]
impl Memory {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("shape", (self.len,))?;
        interface.set_item("typestr", &self.dtype)?;
        interface.set_item("data", (self.entries.as_ptr().expose_provenance(), true))?;
        Ok(interface)
    }
}

/// The keys, and a flag for each that is missing if any is. One chunk of Arrow is not copied, if its type is the keys'.
#[pyfunction]
pub fn keys_of<'py>(py: Python<'py>, column: Source<'py>) -> PyResult<(Memory, Option<Bound<'py, PyArray1<bool>>>)> {
    const MIXED: &str = "no type of 64 bits holds all of the keys exactly; convert them to one type";
    let series = column.series()?;
    let len = series.count().unwrap_or(0);
    for (schema, key_type) in candidates(&series)? {
        let (entries, missing) = match lent(&column, key_type) {
            Some(lent) => lent,
            None if let Some(copied) = copied(&series, Queries::exact(&schema, key_type))? => copied,
            None => continue,
        };
        let of_numbers = || format!("{}{}", &key_type.name()[..1], key_type.bytes());
        let dtype = format!("<{}", series.its_type().ok().and_then(numpy_time).unwrap_or_else(of_numbers));
        return Ok((Memory { entries, len, dtype }, missing.contains(&true).then(|| PyArray1::from_vec(py, missing))));
    }
    Err(PyValueError::new_err(MIXED))
}

/// The types to try. Whole numbers are never held as floats, since a query would then be rounded.
pub fn candidates(series: &Series) -> PyResult<Vec<(KeySchema, KeyType)>> {
    let its_type = series.its_type().map_err(type_error)?;
    let has = |test: fn(Form) -> bool| {
        (0..series.count().unwrap_or(0)).any(|at| series.cell(at).is_ok_and(|it| test(it.form)))
    };
    let numbers: &[KeyType] = match its_type {
        _ if let Some(settled) = schema_of(its_type) => return Ok(vec![settled]),
        _ if !has(|form| form != Form::Missing) => &[KeyType::F64],
        SourceType::Untyped if !has(|form| matches!(form, Form::Float(_))) => &[KeyType::I64, KeyType::U64],
        SourceType::Untyped | SourceType::Decimal { .. } => &[KeyType::I64, KeyType::U64, KeyType::F64],
        _ => {
            return Err(PyTypeError::new_err(
                "the keys are no numbers or times; for text and bytes, use rmi_opt.train",
            ));
        }
    };
    Ok(numbers.iter().map(|&key_type| (KeySchema::default(), key_type)).collect())
}

fn lent(column: &Source, key_type: KeyType) -> Option<(Buffer, Vec<bool>)> {
    let Entries::Arrow(chunks) = &column.entries else { return None };
    let ([chunk], width) = (&chunks.get().arrays[..], key_type.bytes()) else { return None };
    let data_type = chunk.data_type();
    // A date of 64 bits counts milliseconds, and a decimal counts its last place.
    let is_key = data_type.primitive_width() == Some(width)
        && !data_type.is_decimal()
        && *data_type != arrow_schema::DataType::Date64;
    let data = (is_key && column.codes.is_none()).then(|| chunk.to_data())?;
    let missing = chunk.nulls().iter().flat_map(|nulls| nulls.iter()).map(|is_valid| !is_valid).collect();
    Some((data.buffers()[0].slice(data.offset() * width), missing))
}

/// `None` unless each key is exactly one of the queries' type.
fn copied(series: &Series, mut keys: Queries) -> PyResult<Option<(Buffer, Vec<bool>)>> {
    let len = series.count().unwrap_or(0);
    keys.reserve(len);
    series.push_to(&mut keys, 0..len).map_err(type_error)?;
    let are_exact = keys.fits().iter().all(|fit| matches!(fit, Fit::Exact | Fit::Missing));
    let missing = keys.fits().iter().map(|&fit| fit == Fit::Missing);
    Ok(are_exact.then(|| (Buffer::from_slice_ref(keys.keys::<u8>()), missing.collect())))
}
