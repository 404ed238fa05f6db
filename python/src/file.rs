//! The native part of `rmi_opt.IndexFile`.

use crate::errors::{exception, value_error};
use crate::source::{Source, with_cell};
use crate::tasks::{TASK, Threads};
use crate::values::{self, Found, NO_ROW};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rmi_opt::internal::AnyFile;
use rmi_opt_index::internal::Field;
use rmi_opt_input::{Frame, Queries, Series, say};
use std::path::PathBuf;

/// The queries that are read and then searched together. Their keys and rows stay in the nearest cache.
const BATCH: usize = 1024;

#[pyclass(frozen, module = "rmi_opt._native")]
pub struct File {
    file: AnyFile,
    /// For each column its header, or where several have that, the name that Rust has for it.
    names: Vec<String>,
}

impl From<AnyFile> for File {
    fn from(file: AnyFile) -> Self {
        let fields = &file.contents().columns;
        let is_alone = |field: &Field| fields.iter().filter(|other| other.name == field.name).count() == 1;
        let names = fields.iter().map(|it| if is_alone(it) { &it.name } else { &it.field }).cloned().collect();
        Self { file, names }
    }
}

#[pymethods]
impl File {
    #[staticmethod]
    fn open(py: Python, path: PathBuf, mmap: bool) -> PyResult<Self> {
        // SAFETY: that nothing changes a mapped file is the documented condition of `mmap=True`.
        let file = py.detach(|| if mmap { unsafe { AnyFile::map(&path) } } else { AnyFile::read(&path) });
        file.map(Self::from).map_err(|error| exception(py, error))
    }

    #[staticmethod]
    fn from_bytes(py: Python, bytes: &[u8], name: PathBuf) -> PyResult<Self> {
        py.detach(|| AnyFile::copy(bytes, &name)).map(Self::from).map_err(|error| exception(py, error))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, self.file.bytes())
    }

    /// The name and the type of each column of values.
    #[getter]
    fn columns(&self) -> Vec<(&str, String)> {
        self.names
            .iter()
            .zip(self.fields())
            .map(|(name, field)| (name.as_str(), field.value_type.to_string()))
            .collect()
    }

    /// The number of rows, whether they are ranges, the keys' type, and what the keys spell.
    #[getter]
    fn table(&self) -> (usize, bool, &'static str, String) {
        let contents = self.file.contents();
        (contents.rows, contents.map.has_ranges, self.file.key_type().name(), self.file.schema().key.kind.to_string())
    }

    fn one<'py>(&self, key: &Bound<'py, PyAny>, floor: bool) -> PyResult<Bound<'py, PyAny>> {
        let (py, mut queries) = (key.py(), self.file.asker().queries());
        with_cell(key, |cell| queries.push(&cell))?.map_err(|why| value_error(py, &why))?;
        self.object(py, self.ask(&queries, floor)[0].unwrap_or(NO_ROW))
    }

    /// An answer for each key.
    fn objects<'py>(
        &self,
        py: Python<'py>,
        keys: Source<'py>,
        floor: bool,
        threads: Threads,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let rows = self.rows(py, &keys.series()?, floor, threads)?;
        rows.into_iter().map(|row| py.check_signals().and_then(|()| self.object(py, row))).collect()
    }

    /// The answers as a column for each of its own, or as one of positions.
    fn arrays<'py>(
        &self,
        py: Python<'py>,
        keys: Source<'py>,
        floor: bool,
        threads: Threads,
        as_arrow: bool,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let found = Found { py, rows: &self.rows(py, &keys.series()?, floor, threads)?, threads, as_arrow };
        match self.fields() {
            [] => Ok(vec![found.positions()?]),
            fields => fields.iter().map(|field| found.column(field)).collect(),
        }
    }
}

impl File {
    fn fields(&self) -> &[Field<'_>] {
        &self.file.contents().columns
    }

    fn ask(&self, queries: &Queries, floor: bool) -> Vec<Option<usize>> {
        if floor { self.file.asker().floor(queries) } else { self.file.asker().get(queries) }
    }

    fn rows(&self, py: Python, keys: &Series, floor: bool, threads: Threads) -> PyResult<Vec<usize>> {
        keys.check_for_queries().map_err(|why| PyTypeError::new_err(String::from(why)))?;
        let mut rows = vec![0; keys.count().unwrap_or(0)];
        threads.run(py, rows.len(), rows.chunks_mut(TASK).zip((0..).step_by(TASK)), |(rows, start)| {
            let mut queries = self.file.asker().queries();
            rows.chunks_mut(BATCH).zip((start..).step_by(BATCH)).try_for_each(|(rows, start)| {
                queries.clear();
                let read = keys.push_to(&mut queries, start..start + rows.len());
                read.map_err(|why| say!("{}: ", Frame::place_of(start + queries.fits().len())) + why)?;
                rows.iter_mut().zip(self.ask(&queries, floor)).for_each(|(slot, row)| *slot = row.unwrap_or(NO_ROW));
                Ok(())
            })
        })?;
        Ok(rows)
    }

    fn object<'py>(&self, py: Python<'py>, row: usize) -> PyResult<Bound<'py, PyAny>> {
        match self.fields() {
            _ if row == NO_ROW => Ok(py.None().into_bound(py)),
            [] => row.into_bound_py_any(py),
            [field] => values::object(py, field, row),
            fields => {
                let all = PyDict::new(py);
                for (name, field) in self.names.iter().zip(fields) {
                    all.set_item(name, values::object(py, field, row)?)?;
                }
                Ok(all.into_any())
            }
        }
    }
}
