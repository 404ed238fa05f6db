//! The native part of `rmi_opt.Index`.

mod keys;
mod rounding;
mod sorted;

pub use keys::keys_of;

use crate::asking::answer_all;
use crate::errors::{exception, type_error, value_error};
use crate::numpy_api::{Lent, intp, name_of, positions, scalar};
use crate::objects::{number, numpy_number};
use crate::source::{Entries, Source};
use crate::tasks::{TASK, Threads};
use bytemuck::{Pod, cast_slice};
use numpy::prelude::*;
use numpy::{PyArrayDescr, PyUntypedArray};
use pyo3::exceptions::{PyException, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;
use rmi_opt::Message;
use rmi_opt_index::{OwnedIndex, Reason};
use rmi_opt_input::{Form, KeySchema, Kind, Queries, Series, SourceType, say};
use rmi_opt_runtime::{Key, KeyType};
use rounding::{BEYOND, EXACT, as_numpy};
use sorted::{Ask, FEW, Searches, Sorted};

pyo3::create_exception!(_native, Unsorted, PyException, "Its argument is the first position that is out of order.");

/// From so many keys on, learning them repays starting threads.
const LEARN_ON_THREADS: usize = 1 << 22;
/// The most queries of a task that is regrouped. Ctrl-C has to wait for one to end.
const MOST_REGROUPED: usize = 1 << 22;

#[pyclass(frozen, module = "rmi_opt._native")]
pub struct Index {
    sorted: Box<dyn Searches>,
    dtype: Py<PyArrayDescr>,
    schema: KeySchema,
    key_type: KeyType,
    /// Whether some keys are so large that [rounding] may change an answer.
    has_large_keys: bool,
}

type Answer<'py> = PyResult<Bound<'py, PyAny>>;

fn learn<K: Key + Pod>(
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
        let held = match dtype.itemsize() {
            16 => Some((KeySchema::default(), KeyType::U128)),
            _ => Series::of_numpy(&name_of(&dtype)?, &[], &[]).its_type().ok().and_then(keys::schema_of),
        };
        let refusal = || PyTypeError::new_err(format!("keys cannot be held as {dtype}"));
        let (schema, key_type) = held.filter(|held| held.1.bytes() == dtype.itemsize()).ok_or_else(refusal)?;
        let sorted = match key_type {
            KeyType::U32 => learn::<u32>(keys, options, None),
            KeyType::U64 => learn::<u64>(keys, options, None),
            KeyType::I32 => learn::<i32>(keys, options, None),
            // The least count is NaT.
            KeyType::I64 => learn(keys, options, (dtype.kind() != b'i').then_some(i64::MIN)),
            KeyType::F32 => learn::<f32>(keys, options, None),
            KeyType::F64 => learn::<f64>(keys, options, None),
            _ => learn(keys, options, Some(u128::MAX)),
        }?;
        let index = Self { sorted, dtype: dtype.unbind(), schema, key_type, has_large_keys: false };
        let has_keys =
            |[low, high]: [f64; 2]| index.one(Ask::Left, Form::Float(low)) < index.one(Ask::Right, Form::Float(high));
        Ok(Self { has_large_keys: has_keys([EXACT, BEYOND]) || has_keys([-BEYOND, -EXACT]), ..index })
    }

    /// Answers the usual queries with no step in Python: a number, a few in a list, or a contiguous array of NumPy's.
    /// Gives `None` for any others, which go through the door to `search_column`. `side` is `None` for `find`.
    fn search<'py>(
        &self,
        queries: &Bound<'py, PyAny>,
        side: Option<&str>,
        threads: Threads,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, ask) = (queries.py(), ask_of(side)?);
        if let Ok(array) = queries.cast_exact::<PyUntypedArray>() {
            return self.of_array(ask, array, threads);
        } else if let Ok(list) = queries.cast_exact::<PyList>() {
            let answers = (list.len() < FEW).then(|| list.iter().map(|query| self.of_scalar(ask, &query)));
            let Some(answers) = answers.and_then(Iterator::collect::<Option<Vec<_>>>) else { return Ok(None) };
            return Ok(Some(numpy::PyArray1::<isize>::from_slice(py, cast_slice(&answers)).into_any()));
        }
        self.of_scalar(ask, queries).map(|position| intp(py, position)).transpose()
    }

    /// Answers any column.
    fn search_column<'py>(
        &self,
        py: Python<'py>,
        queries: Source<'py>,
        side: Option<&str>,
        threads: Threads,
    ) -> Answer<'py> {
        let ask = ask_of(side)?;
        let series = queries.series()?;
        self.of_series(py, ask, &series, &[series.count().unwrap_or(0)], threads)
    }

    #[getter]
    fn model_bytes(&self) -> usize {
        self.sorted.model_bytes()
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

impl Index {
    /// The answer for a number, unless the keys are none. The keys of a `longdouble` are not its values.
    #[inline]
    fn one(&self, ask: Ask, query: Form) -> Option<usize> {
        let query = if self.has_large_keys { as_numpy(query, ask, self.key_type.is_integer()) } else { query };
        let (key, fit) = Queries::exact(&self.schema, self.key_type).key_of(&query.into()).ok()?;
        (self.key_type != KeyType::U128).then(|| self.sorted.one(ask, key.as_bytes(), Some(fit)))
    }

    fn of_scalar(&self, ask: Ask, query: &Bound<PyAny>) -> Option<usize> {
        if let Some(number) = number(query) {
            return self.one(ask, number);
        }
        let (dtype, bits) = scalar(query)?;
        if dtype.is_equiv_to(self.dtype.bind(query.py())) {
            return Some(self.sorted.one(ask, &bits.to_le_bytes(), None));
        }
        self.one(ask, numpy_number(&dtype, bits)?)
    }

    fn of_array<'py>(
        &self,
        ask: Ask,
        array: &Bound<'py, PyUntypedArray>,
        threads: Threads,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, dtype, Some(bytes)) = (array.py(), array.dtype(), Lent::<u8>::of(array)) else { return Ok(None) };
        let (width, len) = (dtype.itemsize(), array.len());
        if dtype.is_equiv_to(self.dtype.bind(py)) && (len == 0 || bytes.as_ref().as_ptr().addr().is_multiple_of(width))
        {
            let task = self.task(len, threads);
            let fill = |out: &mut [usize]| {
                let tasks = bytes.as_ref().chunks(task * width).zip(out.chunks_mut(task));
                threads.each(py, len, tasks, |(queries, out)| self.sorted.many(ask, queries, None, out))
            };
            return positions(py, array.shape(), fill).map(Some);
        }
        let kinds: &[u8] = if self.schema.kind == Kind::Time { b"M" } else { b"uif" };
        if !kinds.contains(&dtype.kind())
            || width > 8
            || dtype.is_native_byteorder() == Some(false)
            || self.key_type == KeyType::U128
        {
            return Ok(None);
        }
        let source = Source::from(Entries::NumPy(name_of(&dtype)?, bytes));
        let series = source.series()?;
        series.its_type().is_ok().then(|| self.of_series(py, ask, &series, array.shape(), threads)).transpose()
    }

    fn of_series<'py>(
        &self,
        py: Python<'py>,
        ask: Ask,
        series: &Series,
        shape: &[usize],
        threads: Threads,
    ) -> Answer<'py> {
        let refusal = |why: Message| type_error(say!("cannot compare the queries with keys of {}: ", self.dtype) + why);
        let (its_type, is_integer) = (series.its_type().map_err(refusal)?, self.key_type.is_integer());
        let may_round = self.has_large_keys
            && match its_type {
                SourceType::Integer { .. } => !is_integer,
                SourceType::Float { .. } => is_integer,
                other => *other == SourceType::Untyped,
            };
        positions(py, shape, |out| {
            let answered =
                answer_all(py, series, (threads, self.task(out.len(), threads)), out, |series, mut rows, out| {
                    let mut queries = Queries::exact(&self.schema, self.key_type);
                    queries.reserve(out.len());
                    let read = match may_round {
                        true => rows.try_for_each(|at| {
                            let cell = series.cell(at)?;
                            queries.push(&as_numpy(cell.form, ask, is_integer).of(cell.raw))
                        }),
                        false => series.push_to(&mut queries, rows),
                    };
                    read.map(|()| self.sorted.many(ask, queries.keys(), Some(queries.fits()), out))
                        .map_err(|why| (0, why))
                });
            answered?.map_err(|(_, why)| refusal(why))
        })
    }

    /// The queries of a task. A large table is searched sooner in a few large tasks, which are regrouped.
    fn task(&self, queries: usize, threads: Threads) -> usize {
        let share = || queries.div_ceil(threads.for_queries(queries)).min(MOST_REGROUPED);
        self.sorted.regroups(queries).then(share).filter(|&it| self.sorted.regroups(it)).unwrap_or(TASK)
    }
}
