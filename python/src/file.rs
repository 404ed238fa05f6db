//! The native part of `rmi_opt.IndexFile`.

use crate::errors::{exception, type_error, value_error};
use crate::objects::with_cell;
use crate::question::AsOf;
use crate::rows::Lookups;
use crate::source::Source;
use crate::tasks::Threads;
use crate::values::{Found, Library, Matched, NO_ROW, Values};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use rmi_opt::internal::{AnyFile, Question};
use rmi_opt_input::{Frame, Series, push_name, say};
use rmi_opt_table::{SourceType, ValueColumn};
use std::path::PathBuf;

#[pyclass(frozen, module = "rmi_opt._native")]
pub struct File {
    file: AnyFile,
    /// For each column its header, or where several have that, the name that Rust has for it.
    names: Vec<String>,
}

/// The fields of `_file.Call`.
#[derive(FromPyObject)]
struct Call<'py> {
    as_of: Option<AsOf<'py>>,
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

    /// The headers of the columns that name the groups.
    #[getter]
    fn by(&self) -> &[String] {
        self.file.asker().by()
    }

    /// The number of rows, whether they are ranges, the keys' type, and what the keys spell.
    #[getter]
    fn table(&self) -> (usize, bool, &'static str, String) {
        let table = self.file.table();
        (table.rows(), table.ranges.is_some(), table.key_type().name(), table.schema.key.kind.to_string())
    }

    fn one<'py>(
        &self,
        key: &Bound<'py, PyAny>,
        by: Option<Vec<Bound<'py, PyAny>>>,
        as_of: Option<AsOf>,
        passes_over_text: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, question) = (key.py(), self.question(key.py(), &as_of)?);
        let (mut queries, mut name) = (self.file.asker().queries(&question), Vec::new());
        queries.passes_over_text = passes_over_text;
        for cell in by.iter().flatten() {
            with_cell(cell, |cell, _| push_name(&mut name, &cell))?.map_err(|why| value_error(py, &why))?;
        }
        queries.groups.extend(by.map(|_| self.file.asker().groups(&[&name])[0]));
        let its_type = with_cell(key, |cell, its_type| {
            let scale = queries.scale_of(&its_type).map_err(type_error)?;
            queries.push_scaled(&cell, scale).map(|()| its_type).map_err(|why| value_error(py, &why))
        })??;
        let row = self.file.asker().rows(&queries, &question)[0].unwrap_or(NO_ROW);
        let matched = self.matched(&as_of, &[row], &its_type)?;
        self.object(py, &self.values(), row, matched.as_ref().map(|(name, keys)| (*name, keys, 0)))
    }

    /// An answer for each key.
    fn objects<'py>(
        &self,
        py: Python<'py>,
        keys: Source<'py>,
        by: Vec<Source>,
        call: Call,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let (keys, columns) = (keys.series()?, self.values());
        let rows = self.rows(py, &keys, &by, &call)?;
        let matched = self.matched(&call.as_of, &rows, keys.its_type().map_err(type_error)?)?;
        // A single value cannot be changed, so where rows have to repeat, each row's object is made once.
        let len = self.file.table().identity.len;
        let mut made = vec![None; if columns.len() == 1 && matched.is_none() && len < rows.len() { len } else { 0 }];
        let object = |(at, &row): (usize, &usize)| {
            py.check_signals()?;
            let make = || self.object(py, &columns, row, matched.as_ref().map(|(name, keys)| (*name, keys, at)));
            match made.get_mut(row) {
                Some(Some(object)) => Ok(Bound::clone(object)),
                Some(slot) => Ok(slot.insert(make()?).clone()),
                None => make(),
            }
        };
        rows.iter().enumerate().map(object).collect()
    }

    /// The answers as a column for each of its own, or as one of positions. Any keys that matched come first.
    fn arrays<'py>(
        &self,
        py: Python<'py>,
        keys: Source<'py>,
        by: Vec<Source>,
        call: Call,
        library: Library,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let keys = keys.series()?;
        let found = Found { py, rows: &self.rows(py, &keys, &by, &call)?, threads: call.threads, library };
        let matched = self.matched(&call.as_of, found.rows, keys.its_type().map_err(type_error)?)?;
        let matched = matched.map(|(_, keys)| Found { rows: &keys.rows, ..found }.column(&keys.values()));
        let columns = self.values();
        let positions = columns.is_empty().then(|| found.positions());
        matched.into_iter().chain(positions).chain(columns.iter().map(|values| found.column(values))).collect()
    }
}

impl File {
    fn values(&self) -> Vec<Values<'_>> {
        let columns = self.file.table().columns.iter().zip(&self.file.table().schema.values);
        columns.map(|(field, schema)| Values::new(field, &schema.source)).collect()
    }

    fn question(&self, py: Python, as_of: &Option<AsOf>) -> PyResult<Question> {
        as_of.as_ref().map_or(Ok(Question::default()), |as_of| as_of.question(py, self.file.asker()))
    }

    /// The keys of these rows after their name, if they are wanted.
    fn matched<'a>(
        &self,
        as_of: &'a Option<AsOf>,
        rows: &[usize],
        queries: &SourceType,
    ) -> PyResult<Option<(&'a str, Matched)>> {
        let name = as_of.as_ref().and_then(|as_of| as_of.3.as_deref());
        name.map(|name| Ok((name, Matched::new(self.file.table(), rows, queries)?))).transpose()
    }

    fn rows(&self, py: Python, keys: &Series, by: &[Source], call: &Call) -> PyResult<Vec<usize>> {
        let by = &by.iter().map(Source::series).collect::<PyResult<Vec<_>>>()?;
        for column in by {
            column.its_type().map_err(type_error)?;
            if let Some((names, keys)) =
                column.count().zip(keys.count()).filter(|&(names, keys)| names != keys && names != 1)
            {
                return Err(PyValueError::new_err(format!(
                    "by= has {names} names for {keys} keys; give one, or one for each"
                )));
            }
        }
        let (asker, question) = (self.file.asker(), self.question(py, &call.as_of)?);
        let Call { passes_over_text, threads, .. } = *call;
        Lookups { asker, question, keys, by, passes_over_text, threads }.rows(py, None)?.map_err(|(row, why)| {
            value_error(py, &if call.names_rows { say!("{}: ", Frame::place_of(row)) + why } else { why })
        })
    }

    /// `matched` has the name of the keys that matched, those keys, and the position of this query among them.
    fn object<'py>(
        &self,
        py: Python<'py>,
        columns: &[Values],
        row: usize,
        matched: Option<(&str, &Matched, usize)>,
    ) -> PyResult<Bound<'py, PyAny>> {
        match (columns, matched) {
            _ if row == NO_ROW => Ok(py.None().into_bound(py)),
            ([], None) => row.into_bound_py_any(py),
            ([values], None) => values.object(py, row),
            _ => {
                let all = PyDict::new(py);
                matched.map_or(Ok(()), |(name, keys, at)| all.set_item(name, keys.values().object(py, at)?))?;
                if columns.is_empty() {
                    all.set_item("position", row)?;
                }
                for (name, values) in self.names.iter().zip(columns) {
                    all.set_item(name, values.object(py, row)?)?;
                }
                Ok(all.into_any())
            }
        }
    }
}
