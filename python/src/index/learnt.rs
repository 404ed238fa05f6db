//! Keys with their model, and the ways to them from each form of query.

use super::Unsorted;
use super::keys::schema_of;
use super::rounding::{BEYOND, EXACT, as_numpy};
use super::sorted::{Ask, Searches, Sorted};
use crate::asking::answer_all;
use crate::errors::{type_error, value_error};
use crate::numpy_api::{Lent, intp, name_of, positions, scalar};
use crate::objects::{number, numpy_number};
use crate::tasks::{TASK, Threads};
use bytemuck::Pod;
use numpy::prelude::*;
use numpy::{PyArrayDescr, PyUntypedArray};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;
use rmi_opt::Message;
use rmi_opt_index::{OwnedIndex, Reason};
use rmi_opt_input::{Fit, Form, Queries, Series, say};
use rmi_opt_runtime::{Key, KeyType};
use rmi_opt_table::{AnyKey, KeySchema, Kind, SourceType};

/// Up to so many numbers of another type than the keys' are converted with no allocation.
const FEW: usize = 16;

pub struct Learnt {
    pub sorted: Box<dyn Searches>,
    dtype: Py<PyArrayDescr>,
    schema: KeySchema,
    key_type: KeyType,
    /// Whether some keys are so large that [rounding](super::rounding) may change an answer.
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
    let learnt = threads.learn(py, count, || OwnedIndex::with_budget(keys, budget))?;
    let index = learnt.map_err(|error| match error.reason() {
        Reason::Unsorted { position } => Unsorted::new_err(position),
        _ => value_error(py, &error.to_string().into()),
    })?;
    Ok(Box::new(Sorted { index, len, missing }))
}

impl Learnt {
    /// `len` also counts the missing keys, which follow these. Keys of 16 bytes are `u128`, the greatest being missing.
    pub fn new(keys: &Bound<PyUntypedArray>, len: usize, budget: &str, threads: Threads) -> PyResult<Self> {
        let (dtype, options) = (keys.dtype(), (len, budget, threads));
        let held = match dtype.itemsize() {
            16 => Some((KeySchema::default(), KeyType::U128)),
            _ => Series::of_numpy(&name_of(&dtype), &[], &[]).its_type().ok().and_then(schema_of),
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

    /// Answers the usual queries with no step in Python: a number, a few numbers in a list, or NumPy's scalar or
    /// contiguous array. Gives `None` for any others, which have to go through the door.
    pub fn of_usual<'py>(&self, ask: Ask, queries: &Bound<'py, PyAny>, threads: Threads) -> Option<Answer<'py>> {
        let py = queries.py();
        if let Ok(array) = queries.cast_exact::<PyUntypedArray>() {
            self.of_memory(ask, &array.dtype(), Lent::<u8>::of(array)?.as_ref(), array.shape(), threads)
        } else if let Some(query) = number(queries) {
            Some(intp(py, self.one(ask, query)?))
        } else if let Some((dtype, bits)) = scalar(queries) {
            self.of_memory(ask, &dtype, &bytemuck::bytes_of(&bits)[..dtype.itemsize()], &[], threads)
        } else {
            let list = queries.cast_exact::<PyList>().ok()?;
            self.of_few(py, ask, &[list.len()], list.iter().map(|query| number(&query)))
        }
    }

    /// The key and the fit of a number, unless the keys are no numbers. The keys of a `longdouble` are not its values.
    #[inline(always)]
    fn key_of(&self, ask: Ask, query: Form) -> Option<(AnyKey, Fit)> {
        let query = if self.has_large_keys { as_numpy(query, ask, self.key_type.is_integer()) } else { query };
        Queries::exact(&self.schema, self.key_type)
            .key_of(&query.into())
            .ok()
            .filter(|_| self.key_type != KeyType::U128)
    }

    fn one(&self, ask: Ask, query: Form) -> Option<usize> {
        self.key_of(ask, query).map(|(key, fit)| self.sorted.one(ask, key.as_bytes(), Some(fit)))
    }

    /// The answers for these queries, if they are few and each is a number.
    fn of_few<'py>(
        &self,
        py: Python<'py>,
        ask: Ask,
        shape: &[usize],
        mut queries: impl ExactSizeIterator<Item = Option<Form>>,
    ) -> Option<Answer<'py>> {
        if shape.is_empty() {
            return Some(intp(py, self.one(ask, queries.next()??)?));
        }
        let (mut words, mut fits, width) = ([0u64; FEW], [Fit::Missing; FEW], self.key_type.bytes());
        let fits = fits.get_mut(..queries.len())?;
        let keys = bytemuck::bytes_of_mut(&mut words).get_mut(..fits.len() * width)?;
        for ((query, slot), own_fit) in queries.zip(keys.chunks_exact_mut(width)).zip(&mut *fits) {
            let (key, fit) = self.key_of(ask, query?)?;
            slot.copy_from_slice(key.as_bytes());
            *own_fit = fit;
        }
        Some(positions(py, shape, |out| {
            self.sorted.many(ask, keys, Some(fits), out);
            Ok(())
        }))
    }

    fn of_memory<'py>(
        &self,
        ask: Ask,
        dtype: &Bound<'py, PyArrayDescr>,
        bytes: &[u8],
        shape: &[usize],
        threads: Threads,
    ) -> Option<Answer<'py>> {
        let (py, width) = (dtype.py(), dtype.itemsize());
        let own = self.dtype.bind(py);
        // NumPy is slow to say that two types differ.
        if (dtype.kind(), width) == (own.kind(), own.itemsize()) && dtype.is_equiv_to(own) {
            if shape.is_empty() {
                return Some(intp(py, self.sorted.one(ask, bytes, None)));
            }
            let len = bytes.len() / width;
            if len > 0 && !bytes.as_ptr().addr().is_multiple_of(width) {
                return None;
            }
            return Some(positions(py, shape, |out| {
                let tasks = bytes.chunks(TASK * width).zip(out.chunks_mut(TASK));
                threads.each(py, len, tasks, |(queries, out)| self.sorted.many(ask, queries, None, out))
            }));
        }
        let kinds: &[u8] = match self.schema {
            _ if width > 8 || dtype.is_native_byteorder() == Some(false) || self.key_type == KeyType::U128 => b"",
            KeySchema { kind: Kind::Time, .. } => b"M",
            KeySchema { are_durations: true, .. } => b"uim",
            _ => b"uif",
        };
        kinds.contains(&dtype.kind()).then_some(())?;
        let bits = |entry: &[u8]| entry.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        let numbers = bytes.chunks_exact(width).map(|entry| numpy_number(dtype, bits(entry)));
        self.of_few(py, ask, shape, numbers).or_else(|| {
            let series = Series::of_numpy(&name_of(dtype), bytes, &[]);
            series.its_type().is_ok().then(|| self.of_series(py, ask, &series, shape, threads))
        })
    }

    /// Answers any column, in an array of this shape.
    pub fn of_series<'py>(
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
            let answered = answer_all(py, series, threads, out, |series, mut rows, out| {
                let mut queries = Queries::exact(&self.schema, self.key_type);
                queries.reserve(out.len());
                let read = match may_round {
                    true => rows.try_for_each(|at| {
                        let cell = series.cell(at)?;
                        queries.push(&as_numpy(cell.form, ask, is_integer).of(cell.raw))
                    }),
                    false => series.push_to(&mut queries, rows),
                };
                read.map(|()| self.sorted.many(ask, queries.keys(), Some(queries.fits()), out)).map_err(|why| (0, why))
            });
            answered?.map_err(|(_, why)| refusal(why))
        })
    }
}
