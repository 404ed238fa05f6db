//! The native base class of `rmi_opt.Index`. The searches are its own methods, since a call in Python takes as long as
//! a small search.

mod keys;
mod learnt;
mod rounding;
mod sorted;

pub use keys::{candidates, keys_of};

use crate::source::Source;
use crate::tasks::Threads;
use learnt::Learnt;
use numpy::PyUntypedArray;
use pyo3::exceptions::{PyException, PyRuntimeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use sorted::Ask;
use std::sync::OnceLock;

pyo3::create_exception!(_native, Unsorted, PyException, "Its argument is the first position that is out of order.");

#[pyclass(frozen, subclass, module = "rmi_opt._native")]
pub struct Index(OnceLock<Learnt>);

#[pymethods]
impl Index {
    /// The arguments are for the subclass, which then calls `_learn`.
    #[new]
    #[pyo3(signature = (*_args, **_keywords))]
    fn new(_args: &Bound<PyTuple>, _keywords: Option<&Bound<PyDict>>) -> Self {
        Self(OnceLock::new())
    }

    fn _learn(&self, keys: &Bound<PyUntypedArray>, len: usize, budget: &str, threads: Threads) -> PyResult<()> {
        let learnt = Learnt::new(keys, len, budget, threads)?;
        self.0.set(learnt).map_err(|_| PyRuntimeError::new_err("an index cannot change its keys; make a new one"))
    }

    /// Where each query would go among the keys: `numpy.searchsorted(keys, queries, side)`.
    ///
    /// Args:
    ///     queries: One query, or many in any shape. Integers are compared with integers exactly, whatever their signs.
    ///         As in NumPy, an integer and a float are compared as floats.
    ///     side: With "left", the first position whose key is not less. With "right", the first whose key is greater.
    ///     threads: The most threads to use. The default is one for each core.
    #[pyo3(
        signature = (queries, side = Some("left"), *, threads = Threads::ALL),
        text_signature = "($self, queries, side='left', *, threads=None)"
    )]
    fn searchsorted<'py>(
        this: &Bound<'py, Self>,
        queries: &Bound<'py, PyAny>,
        side: Option<&str>,
        threads: Threads,
    ) -> PyResult<Bound<'py, PyAny>> {
        Self::search(this, queries, Some(side.unwrap_or("None")), threads)
    }

    /// The first position whose key equals each query, or -1. Nothing is rounded, and NaN and NaT equal nothing.
    ///
    /// The arguments are as for `searchsorted`.
    #[pyo3(signature = (queries, *, threads = Threads::ALL), text_signature = "($self, queries, *, threads=None)")]
    fn find<'py>(
        this: &Bound<'py, Self>,
        queries: &Bound<'py, PyAny>,
        threads: Threads,
    ) -> PyResult<Bound<'py, PyAny>> {
        Self::search(this, queries, None, threads)
    }

    /// Answers what has come through the door. `side` is `None` for `find`.
    fn _search_column<'py>(
        &self,
        py: Python<'py>,
        queries: Source<'py>,
        side: Option<&str>,
        threads: Threads,
    ) -> PyResult<Bound<'py, PyAny>> {
        let series = queries.series()?;
        self.learnt()?.of_series(py, ask_of(side)?, &series, &[series.count().unwrap_or(0)], threads)
    }

    /// The size of the model, in bytes.
    #[getter]
    fn model_bytes(&self) -> PyResult<usize> {
        Ok(self.learnt()?.sorted.model_bytes())
    }
}

impl Index {
    fn learnt(&self) -> PyResult<&Learnt> {
        self.0.get().ok_or_else(|| PyRuntimeError::new_err("the index has no keys yet; call its __init__"))
    }

    #[inline]
    fn search<'py>(
        this: &Bound<'py, Self>,
        queries: &Bound<'py, PyAny>,
        side: Option<&str>,
        threads: Threads,
    ) -> PyResult<Bound<'py, PyAny>> {
        let usual = this.get().learnt()?.of_usual(ask_of(side)?, queries, threads);
        usual.unwrap_or_else(|| this.call_method1(intern!(this.py(), "_search_any"), (queries, side, threads.0)))
    }
}

fn ask_of(side: Option<&str>) -> PyResult<Ask> {
    match side {
        Some("left") => Ok(Ask::Left),
        Some("right") => Ok(Ask::Right),
        None => Ok(Ask::Find),
        Some(other) => Err(PyValueError::new_err(format!("side is \"left\" or \"right\", not {other:?}"))),
    }
}
