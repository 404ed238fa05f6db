//! The door's `Column`, which `_columns.py` makes of any input, as the reader's `Series`.

use crate::arrow::Chunks;
use crate::numpy_api::{Lent, name_of};
use crate::objects;
use numpy::prelude::*;
use numpy::{PyReadonlyArray1, PyUntypedArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyList;
use rmi_opt_input::Series;

pub enum Entries<'py> {
    Objects(Bound<'py, PyList>),
    /// A type such as `<u8`, and the entries' bytes.
    NumPy(String, Lent<u8>),
    Arrow(Bound<'py, Chunks>),
}

impl<'py> FromPyObject<'_, 'py> for Entries<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(if let Ok(list) = object.cast::<PyList>() {
            Self::Objects(list.to_owned())
        } else if let Ok(array) = object.cast::<PyUntypedArray>() {
            let bytes = Lent::of(&array).ok_or_else(|| PyValueError::new_err("the array has to be contiguous"))?;
            Self::NumPy(name_of(&array.dtype()), bytes)
        } else {
            Self::Arrow(object.cast::<Chunks>()?.to_owned())
        })
    }
}

/// The fields of `_columns.Column`.
#[derive(FromPyObject)]
pub struct Source<'py> {
    pub entries: Entries<'py>,
    missing: Option<PyReadonlyArray1<'py, bool>>,
    zone: Option<String>,
    pub codes: Option<PyReadonlyArray1<'py, u32>>,
}

impl Source<'_> {
    /// As queries, or as the keys of an `Index`.
    pub fn series(&self) -> PyResult<Series<'_>> {
        self.with_objects(|list| objects::numbers(list).map_or_else(|| objects::series(list), Ok))
    }

    /// As a column of a table.
    pub fn table_series(&self) -> PyResult<Series<'_>> {
        self.with_objects(objects::series)
    }

    fn with_objects(&self, read: fn(&Bound<PyList>) -> PyResult<Series<'static>>) -> PyResult<Series<'_>> {
        let series = match &self.entries {
            Entries::NumPy(dtype, bytes) => {
                let missing = self.missing.as_ref().map_or(Ok(&[][..]), |flags| flags.as_slice())?;
                Series::of_numpy(dtype, bytes.as_ref(), missing).in_zone(self.zone.clone())
            }
            Entries::Arrow(chunks) => Series::of_arrow(&chunks.get().field, &chunks.get().arrays),
            Entries::Objects(list) => read(list)?,
        };
        Ok(match &self.codes {
            Some(codes) => Series::of_codes(codes.as_slice()?, series),
            None => series,
        })
    }
}
