//! Taking a column through Arrow's PyCapsule interface, and lending it to NumPy. Neither copies it.

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, new_empty_array};
use arrow_buffer::Buffer;
use arrow_schema::{DataType, FieldRef, TimeUnit};
use numpy::PyArray1;
use pyo3::exceptions::{PyException, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3_arrow::input::AnyArray;

/// The chunks of a column, or of a table as a column of structs.
pub fn import(column: &Bound<PyAny>) -> PyResult<(Vec<ArrayRef>, FieldRef)> {
    let imported = column.extract::<AnyArray>().and_then(|array| Ok(array.into_chunked_array()?.into_inner()));
    imported.map_err(|error| match error.is_instance_of::<PyException>(column.py()) {
        true => PyTypeError::new_err(format!("it cannot be taken as Arrow ({error}); convert it to a plainer type")),
        false => error,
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

impl Memory {
    fn of(chunk: &ArrayRef) -> PyResult<Self> {
        let (data_type, len) = (chunk.data_type(), chunk.len());
        let width = data_type.primitive_width().unwrap_or(0);
        let whole = || chunk.to_data().buffers()[0].slice(chunk.offset() * width);
        let unit = |unit: &TimeUnit| ["s", "ms", "us", "ns"][*unit as usize];
        let (dtype, entries) = match data_type {
            _ if data_type.is_signed_integer() => (format!("<i{width}"), whole()),
            _ if data_type.is_unsigned_integer() => (format!("<u{width}"), whole()),
            _ if data_type.is_floating() => (format!("<f{width}"), whole()),
            DataType::Timestamp(counted_in, _) => (format!("<M8[{}]", unit(counted_in)), whole()),
            DataType::Duration(counted_in) => (format!("<m8[{}]", unit(counted_in)), whole()),
            DataType::Date64 => ("<M8[ms]".into(), whole()),
            DataType::Date32 => {
                ("<M8[D]".into(), whole().typed_data::<i32>()[..len].iter().map(|&day| i64::from(day)).collect())
            }
            DataType::Boolean => ("|b1".into(), chunk.as_boolean().values().iter().map(u8::from).collect()),
            other => {
                return Err(PyTypeError::new_err(format!("{other} is no type of numbers or times; cast it to one")));
            }
        };
        Ok(Self { entries, len, dtype })
    }
}

type Nulls<'py> = Option<Bound<'py, PyArray1<bool>>>;

/// One chunk or more, each with its nulls if it has any.
#[pyfunction]
pub fn numpy_chunks<'py>(column: &Bound<'py, PyAny>) -> PyResult<Vec<(Memory, Nulls<'py>)>> {
    let (py, (mut chunks, field)) = (column.py(), import(column)?);
    chunks.extend(chunks.is_empty().then(|| new_empty_array(field.data_type())));
    let nulls = |chunk: &ArrayRef| {
        let nulls = chunk.nulls().filter(|nulls| nulls.null_count() > 0)?;
        Some(PyArray1::from_iter(py, nulls.iter().map(|is_valid| !is_valid)))
    };
    chunks.iter().map(|chunk| Ok((Memory::of(chunk)?, nulls(chunk)))).collect()
}
