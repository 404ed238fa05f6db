//! The native part of `rmi_opt.Index`.

mod number;
mod numpy_api;
mod scale;
mod sorted;

use crate::errors::{exception, value_error};
use crate::tasks::{TASK, Threads};
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use number::Held;
use numpy::prelude::*;
use numpy::{PyArrayDescr, PyArrayDyn, PyUntypedArray};
use numpy_api::{Lent, intp, scalar, unit};
use pyo3::exceptions::{PyException, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt};
use rmi_opt_index::{OwnedIndex, Reason};
use scale::Scale;
use sorted::{Ask, Given, NOT_A_TIME, Searches, Sorted};

pyo3::create_exception!(_native, Unsorted, PyException, "Its argument is the first position that is out of order.");

/// From so many keys on, learning them repays starting threads.
const LEARN_ON_THREADS: usize = 1 << 22;
/// The most queries of a task that is regrouped. Ctrl-C has to wait for one to end.
const MOST_REGROUPED: usize = 1 << 22;

#[pyclass(frozen, module = "rmi_opt._native")]
pub struct Index {
    sorted: Box<dyn Searches>,
    dtype: Py<PyArrayDescr>,
    /// Whether the keys are plain numbers, so that queries may be of other types.
    takes_numbers: bool,
}

fn learn<K: Held>(
    keys: &Bound<PyUntypedArray>,
    (len, budget, threads): (usize, &str, Threads),
    missing: Option<K>,
) -> PyResult<Box<dyn Searches>> {
    let (py, count) = (keys.py(), keys.len());
    let keys = Lent::of(keys).ok_or_else(|| PyValueError::new_err("the keys have to be contiguous and aligned"))?;
    let learn = || OwnedIndex::with_budget(keys, budget);
    let learnt = py.detach(|| match if count < LEARN_ON_THREADS { 1 } else { threads.for_queries(count) } {
        1 => Ok(learn()),
        threads => rmi_opt::internal::with_threads(Some(threads), || Ok(learn())),
    });
    let index = learnt.map_err(|error| exception(py, error))?.map_err(|error| match error.reason() {
        Reason::Unsorted { position } => Unsorted::new_err(position),
        _ => value_error(py, &error.to_string().into()),
    })?;
    Ok(Box::new(Sorted { index, len, missing }))
}

#[pymethods]
impl Index {
    /// `len` also counts the missing keys, which follow these. Keys of 16 bytes are `u128`, the greatest being missing.
    #[new]
    fn new(keys: &Bound<PyUntypedArray>, len: usize, budget: &str, threads: Threads) -> PyResult<Self> {
        let (dtype, options) = (keys.dtype(), (len, budget, threads));
        let sorted = match (dtype.kind(), dtype.itemsize()) {
            (b'u', 4) => learn::<u32>(keys, options, None),
            (b'u', 8) => learn::<u64>(keys, options, None),
            (b'i', 4) => learn::<i32>(keys, options, None),
            (b'i', 8) => learn::<i64>(keys, options, None),
            (b'f', 4) => learn::<f32>(keys, options, None),
            (b'f', 8) => learn::<f64>(keys, options, None),
            (b'm' | b'M', 8) => learn(keys, options, Some(NOT_A_TIME)),
            (b'V', 16) => learn(keys, options, Some(u128::MAX)),
            _ => Err(PyTypeError::new_err(format!("keys cannot be held as {dtype}"))),
        }?;
        Ok(Self { sorted, takes_numbers: b"uif".contains(&dtype.kind()), dtype: dtype.unbind() })
    }

    /// `side` is `None` for `find`. It gives `None` for queries that have to be converted first.
    fn search<'py>(
        &self,
        queries: &Bound<'py, PyAny>,
        side: Option<&str>,
        threads: Threads,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let ask = match side {
            Some("left") => Ask::Left,
            Some("right") => Ask::Right,
            None => Ask::Find,
            Some(other) => return Err(PyValueError::new_err(format!("side is \"left\" or \"right\", not {other:?}"))),
        };
        match queries.cast_exact::<PyUntypedArray>() {
            Ok(array) => self.of_array(ask, array, threads),
            Err(_) => self.of_scalar(ask, queries).map(|position| intp(queries.py(), position)).transpose(),
        }
    }

    #[getter]
    fn model_bytes(&self) -> usize {
        self.sorted.model_bytes()
    }
}

impl Index {
    /// How queries of this type are taken, if they are.
    fn given(&self, dtype: &Bound<PyArrayDescr>) -> Option<Given> {
        let own = self.dtype.bind(dtype.py());
        match (dtype.kind(), dtype.itemsize()) {
            _ if dtype.is_native_byteorder() == Some(false) => None,
            (b'm' | b'M', _) if dtype.kind() == own.kind() && unit(dtype) != unit(own) => {
                Scale::of(unit(dtype)?, unit(own)?).map(Given::Scaled)
            }
            // A record of the user's is no key, though it may have the layout of one.
            _ if dtype.has_fields() => None,
            layout if layout == (own.kind(), own.itemsize()) => Some(Given::Own),
            (b'i', 8) if self.takes_numbers => Some(Given::Signed),
            (b'u', 8) if self.takes_numbers => Some(Given::Unsigned),
            (b'f', 8) if self.takes_numbers => Some(Given::Float),
            _ => None,
        }
    }

    fn of_scalar(&self, ask: Ask, query: &Bound<PyAny>) -> Option<usize> {
        let (given, bits) = if query.is_exact_instance_of::<PyInt>() {
            let signed = query.extract::<i64>().map(|it| (Given::Signed, it.cast_unsigned()));
            signed.or_else(|_| query.extract().map(|it| (Given::Unsigned, it))).ok()?
        } else if let Ok(float) = query.cast_exact::<PyFloat>() {
            (Given::Float, float.value().to_bits())
        } else {
            let (dtype, bits) = scalar(query)?;
            let unused = 64 - 8 * dtype.itemsize();
            match (self.given(&dtype), dtype.kind(), dtype.itemsize()) {
                (Some(given), ..) => return Some(self.sorted.one(ask, given, bits)),
                (_, b'u', _) => (Given::Unsigned, bits),
                (_, b'i', _) => (Given::Signed, ((bits << unused).cast_signed() >> unused).cast_unsigned()),
                (_, b'f', 4) => (Given::Float, f64::from(f32::from_bits(bits as u32)).to_bits()),
                _ => return None,
            }
        };
        self.takes_numbers.then(|| self.sorted.one(ask, given, bits))
    }

    fn of_array<'py>(
        &self,
        ask: Ask,
        queries: &Bound<'py, PyUntypedArray>,
        threads: Threads,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let dtype = queries.dtype();
        let Some(given) = self.given(&dtype) else { return Ok(None) };
        match dtype.itemsize() {
            4 => self.of_entries::<u32>(ask, given, queries, threads),
            8 => self.of_entries::<u64>(ask, given, queries, threads),
            _ => self.of_entries::<u128>(ask, given, queries, threads),
        }
    }

    /// `T` has the size and the alignment of a query.
    fn of_entries<'py, T: Pod + Sync>(
        &self,
        ask: Ask,
        given: Given,
        array: &Bound<'py, PyUntypedArray>,
        threads: Threads,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, Some(queries)) = (array.py(), Lent::<T>::of(array)) else { return Ok(None) };
        let (queries, positions) = (queries.as_ref(), PyArrayDyn::<isize>::zeros(py, array.shape(), false));
        let mut out = positions.readwrite();
        let out: &mut [usize] = cast_slice_mut(out.as_slice_mut()?);
        let share = || queries.len().div_ceil(threads.for_queries(queries.len())).min(MOST_REGROUPED);
        let task = self.sorted.regroups(queries.len()).then(share).filter(|&it| self.sorted.regroups(it));
        let tasks = queries.chunks(task.unwrap_or(TASK)).zip(out.chunks_mut(task.unwrap_or(TASK)));
        threads.run(py, queries.len(), tasks, |(queries, out)| {
            self.sorted.many(ask, given, cast_slice(queries), out);
            Ok(())
        })?;
        if array.ndim() == 0 { intp(py, out[0]).map(Some) } else { Ok(Some(positions.into_any())) }
    }
}
