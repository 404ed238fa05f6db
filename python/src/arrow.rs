//! Taking a column or a table through Arrow's PyCapsule interface. Nothing is copied.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, FieldRef};
use pyo3::exceptions::{PyException, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3_arrow::input::AnyArray;

/// All the chunks of a column. A table is a column of structs.
#[pyclass(frozen, module = "rmi_opt._native")]
pub struct Chunks {
    pub arrays: Vec<ArrayRef>,
    pub field: FieldRef,
}

#[pymethods]
impl Chunks {
    /// Drains any stream on the caller's thread, since a stream may belong to that thread. The GIL is released
    /// meanwhile, since the stream's own threads may need it.
    #[new]
    fn new(column: &Bound<PyAny>) -> PyResult<Self> {
        let py = column.py();
        let reader = column.extract::<AnyArray>().and_then(AnyArray::into_reader);
        let mut reader = reader.map_err(|error| match error.is_instance_of::<PyException>(py) {
            true => {
                PyTypeError::new_err(format!("it cannot be taken as Arrow ({error}); convert it to a plainer type"))
            }
            false => error,
        })?;
        let (field, mut arrays) = (reader.field().clone(), Vec::new());
        let mut drain = || {
            while let Some(array) = py.detach(|| reader.next()) {
                py.check_signals()?;
                arrays.push(
                    array.map_err(|error| PyValueError::new_err(format!("the stream of Arrow failed: {error}")))?,
                );
            }
            PyResult::Ok(())
        };
        let drained = drain();
        // To release a stream may mean waiting for its threads too.
        py.detach(|| drop(reader));
        drained.map(|()| Self { arrays, field })
    }

    /// The name and the chunks of each column, if these are a table.
    fn columns(&self) -> PyResult<Option<Vec<(String, Self)>>> {
        let DataType::Struct(fields) = self.field.data_type() else { return Ok(None) };
        if self.arrays.iter().any(|array| array.null_count() > 0) {
            return Err(PyValueError::new_err("some rows of the table are null as a whole; drop them"));
        }
        let column = |(at, field): (usize, &FieldRef)| {
            let arrays = self.arrays.iter().map(|array| array.as_struct().column(at).clone()).collect();
            (field.name().clone(), Self { arrays, field: field.clone() })
        };
        Ok(Some(fields.iter().enumerate().map(column).collect()))
    }
}
