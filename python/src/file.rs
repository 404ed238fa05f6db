//! The native part of `rmi_opt.IndexFile`.

use crate::asking::answer_all;
use crate::errors::{exception, type_error, value_error};
use crate::objects::with_cell;
use crate::source::Source;
use crate::tasks::{TASK, Threads};
use crate::values::{Found, Library, NO_ROW, Values};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rmi_opt::internal::AnyFile;
use rmi_opt_input::{Frame, Queries, Series, say};
use rmi_opt_table::ValueColumn;
use std::path::PathBuf;

/// The queries that are read and then searched together. Their keys and rows stay in the nearest cache.
const BATCH: usize = 1024;

#[pyclass(frozen, module = "rmi_opt._native")]
pub struct File {
    file: AnyFile,
    /// For each column its header, or where several have that, the name that Rust has for it.
    names: Vec<String>,
}

/// The fields of `_file.Question`.
#[derive(Clone, Copy, FromPyObject)]
struct Question {
    floor: bool,
    passes_over_text: bool,
    threads: Threads,
    names_rows: bool,
}

impl From<AnyFile> for File {
    fn from(file: AnyFile) -> Self {
        let fields = &file.table().columns;
        let is_alone = |field: &ValueColumn| fields.iter().filter(|other| other.name == field.name).count() == 1;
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

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        PyBytes::new_with_writer(py, 0, |out| Ok(self.file.table().write(out)?))
    }

    /// The name and the type of each column of values.
    #[getter]
    fn columns(&self) -> Vec<(&str, String)> {
        self.names.iter().zip(self.values()).map(|(name, values)| (name.as_str(), values.type_name())).collect()
    }

    /// The number of rows, whether they are ranges, the keys' type, and what the keys spell.
    #[getter]
    fn table(&self) -> (usize, bool, &'static str, String) {
        let table = self.file.table();
        (table.rows(), table.ranges.is_some(), table.identity.key_type.name(), table.schema.key.kind.to_string())
    }

    fn one<'py>(&self, key: &Bound<'py, PyAny>, floor: bool, passes_over_text: bool) -> PyResult<Bound<'py, PyAny>> {
        let (py, mut queries) = (key.py(), self.queries(passes_over_text));
        with_cell(key, |cell, its_type| {
            let scale = queries.scale_of(&its_type).map_err(type_error)?;
            queries.push_scaled(&cell, scale).map_err(|why| value_error(py, &why))
        })??;
        self.object(py, &self.values(), self.ask(&queries, floor)[0].unwrap_or(NO_ROW))
    }

    /// An answer for each key.
    fn objects<'py>(&self, py: Python<'py>, keys: Source<'py>, question: Question) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let (rows, columns) = (self.rows(py, &keys.series()?, question)?, self.values());
        rows.into_iter().map(|row| py.check_signals().and_then(|()| self.object(py, &columns, row))).collect()
    }

    /// The answers as a column for each of its own, or as one of positions.
    fn arrays<'py>(
        &self,
        py: Python<'py>,
        keys: Source<'py>,
        question: Question,
        library: Library,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let found = Found { py, rows: &self.rows(py, &keys.series()?, question)?, threads: question.threads, library };
        match &self.values()[..] {
            [] => Ok(vec![found.positions()?]),
            columns => columns.iter().map(|values| found.column(values)).collect(),
        }
    }
}

impl File {
    fn values(&self) -> Vec<Values<'_>> {
        let columns = self.file.table().columns.iter().zip(&self.file.table().schema.values);
        columns.map(|(field, schema)| Values::new(field, &schema.source)).collect()
    }

    fn queries(&self, passes_over_text: bool) -> Queries<'_> {
        let mut queries = self.file.asker().queries();
        queries.passes_over_text = passes_over_text;
        queries
    }

    fn ask(&self, queries: &Queries, floor: bool) -> Vec<Option<usize>> {
        if floor { self.file.asker().floor(queries) } else { self.file.asker().get(queries) }
    }

    fn rows(&self, py: Python, keys: &Series, question: Question) -> PyResult<Vec<usize>> {
        keys.its_type().and_then(|its_type| self.queries(false).scale_of(its_type)).map_err(type_error)?;
        let mut rows = vec![0; keys.count().unwrap_or(0)];
        let answered = answer_all(py, keys, (question.threads, TASK), &mut rows, |keys, within, rows| {
            let mut queries = self.queries(question.passes_over_text);
            rows.chunks_mut(BATCH).zip(within.step_by(BATCH)).try_for_each(|(rows, start)| {
                queries.clear();
                let read = keys.push_to(&mut queries, start..start + rows.len());
                read.map_err(|why| (start + queries.fits().len(), why))?;
                let found = self.ask(&queries, question.floor);
                rows.iter_mut().zip(found).for_each(|(slot, row)| *slot = row.unwrap_or(NO_ROW));
                Ok(())
            })
        })?;
        answered.map(|()| rows).map_err(|(row, why)| {
            value_error(py, &if question.names_rows { say!("{}: ", Frame::place_of(row)) + why } else { why })
        })
    }

    fn object<'py>(&self, py: Python<'py>, columns: &[Values], row: usize) -> PyResult<Bound<'py, PyAny>> {
        match columns {
            _ if row == NO_ROW => Ok(py.None().into_bound(py)),
            [] => row.into_bound_py_any(py),
            [values] => values.object(py, row),
            _ => {
                let all = PyDict::new(py);
                for (name, values) in self.names.iter().zip(columns) {
                    all.set_item(name, values.object(py, row)?)?;
                }
                Ok(all.into_any())
            }
        }
    }
}
