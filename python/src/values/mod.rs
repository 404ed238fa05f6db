//! The values of rows, as Python's objects or as a column.

use crate::tasks::{TASK, Threads};
use arrow_array::types::*;
use arrow_array::{ArrayRef, ArrowPrimitiveType, BooleanArray, DictionaryArray, LargeStringArray, PrimitiveArray};
use arrow_buffer::{BooleanBuffer, NullBuffer};
use foldhash::{HashMap, HashSet};
use numpy::{Element, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rmi_opt_index::internal::Field;
use rmi_opt_runtime::internal::ValueType;
use std::borrow::Cow;
use std::sync::Arc;

/// What stands for no row.
pub const NO_ROW: usize = usize::MAX;
/// Up to so many strings are all categories, found or not, so that every answer of a column has one type.
const ALL_CATEGORIES: usize = 4096;

/// One row's value.
pub fn object<'py>(py: Python<'py>, field: &Field, row: usize) -> PyResult<Bound<'py, PyAny>> {
    let Some(bits) = field.column.bits(row) else { return Ok(py.None().into_bound(py)) };
    match field.value_type {
        ValueType::Str | ValueType::Char => text(field, bits).into_bound_py_any(py),
        ValueType::Bool => (bits != 0).into_bound_py_any(py),
        ValueType::F32 => f32::from_bits(bits as u32).into_bound_py_any(py),
        ValueType::F64 => f64::from_bits(bits).into_bound_py_any(py),
        ValueType::U64 => bits.into_bound_py_any(py),
        _ => bits.cast_signed().into_bound_py_any(py),
    }
}

fn text<'a>(field: &Field<'a>, bits: u64) -> Cow<'a, str> {
    match field.value_type {
        ValueType::Char => char::from_u32(bits as u32).unwrap_or_default().to_string().into(),
        _ => field.strings.get(bits).into(),
    }
}

/// Rows that were found, and how their values are wanted.
pub struct Found<'a, 'py> {
    pub py: Python<'py>,
    pub rows: &'a [usize],
    pub threads: Threads,
    /// As an array of Arrow; or else as NumPy's values, a flag for each that is missing, and any categories.
    pub as_arrow: bool,
}

impl<'py> Found<'_, 'py> {
    /// The rows themselves.
    pub fn positions(&self) -> PyResult<Bound<'py, PyAny>> {
        self.numbers::<Int64Type>(|row| (row != NO_ROW).then_some(row as i64))
    }

    pub fn column(&self, field: &Field) -> PyResult<Bound<'py, PyAny>> {
        let bits = |row| field.column.bits(row);
        match field.value_type {
            ValueType::U8 => self.numbers::<UInt8Type>(|row| bits(row).map(|bits| bits as _)),
            ValueType::U16 => self.numbers::<UInt16Type>(|row| bits(row).map(|bits| bits as _)),
            ValueType::U32 => self.numbers::<UInt32Type>(|row| bits(row).map(|bits| bits as _)),
            ValueType::U64 => self.numbers::<UInt64Type>(bits),
            ValueType::I8 => self.numbers::<Int8Type>(|row| bits(row).map(|bits| bits as _)),
            ValueType::I16 => self.numbers::<Int16Type>(|row| bits(row).map(|bits| bits as _)),
            ValueType::I32 => self.numbers::<Int32Type>(|row| bits(row).map(|bits| bits as _)),
            ValueType::I64 => self.numbers::<Int64Type>(|row| bits(row).map(|bits| bits as _)),
            ValueType::F32 => self.numbers::<Float32Type>(|row| bits(row).map(|bits| f32::from_bits(bits as u32))),
            ValueType::F64 => self.numbers::<Float64Type>(|row| bits(row).map(f64::from_bits)),
            ValueType::Bool => {
                let (values, missing) = self.gather(|row| bits(row).map(|bits| bits != 0))?;
                self.finish(values, missing, None, |values, nulls| Arc::new(BooleanArray::new(values.into(), nulls)))
            }
            ValueType::Str | ValueType::Char => self.categorical(field),
        }
    }

    fn numbers<T: ArrowPrimitiveType<Native: Element>>(
        &self,
        value: impl Fn(usize) -> Option<T::Native> + Sync,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (values, missing) = self.gather(value)?;
        self.finish(values, missing, None, |values, nulls| Arc::new(PrimitiveArray::<T>::new(values.into(), nulls)))
    }

    fn categorical(&self, field: &Field) -> PyResult<Bound<'py, PyAny>> {
        let few = Some(field.strings.count()).filter(|&it| field.value_type == ValueType::Str && it <= ALL_CATEGORIES);
        let (categories, places) = self.py.detach(|| match few {
            Some(count) => categories(field, (0..count as u64).collect()),
            None => categories(field, self.rows.iter().filter_map(|&row| field.column.bits(row)).collect()),
        });
        let place_of = |code| places.get(&field.column.decode(code)?).copied();
        let (codes, missing) = if let Some(count) = few {
            let listed: Vec<_> = (0..count as u64 + field.column.reserved).map(place_of).collect();
            self.gather(|row| *listed.get(field.column.codes.get(row)? as usize)?)
        } else {
            self.gather(|row| place_of(field.column.codes.get(row)?))
        }?;
        self.finish(codes, missing, Some(&categories), |codes, nulls| {
            let categories = Arc::new(LargeStringArray::from_iter_values(&categories));
            Arc::new(DictionaryArray::<Int32Type>::new(PrimitiveArray::new(codes.into(), nulls), categories))
        })
    }

    /// Each row's value or else zero, and whether it is missing.
    fn gather<T: Copy + Default + Send>(
        &self,
        value: impl Fn(usize) -> Option<T> + Sync,
    ) -> PyResult<(Vec<T>, Vec<bool>)> {
        let (mut values, mut missing) = (vec![T::default(); self.rows.len()], vec![false; self.rows.len()]);
        let tasks = self.rows.chunks(TASK).zip(values.chunks_mut(TASK).zip(missing.chunks_mut(TASK)));
        self.threads.run(self.py, self.rows.len(), tasks, |(rows, (values, missing))| {
            for (found, (value, missing)) in rows.iter().map(|&row| value(row)).zip(values.iter_mut().zip(missing)) {
                (*value, *missing) = (found.unwrap_or_default(), found.is_none());
            }
            Ok(())
        })?;
        Ok((values, missing))
    }

    fn finish<T: Element>(
        &self,
        values: Vec<T>,
        missing: Vec<bool>,
        categories: Option<&[Cow<str>]>,
        arrow: impl FnOnce(Vec<T>, Option<NullBuffer>) -> ArrayRef,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = self.py;
        if !self.as_arrow {
            return (PyArray1::from_vec(py, values), PyArray1::from_vec(py, missing), categories).into_bound_py_any(py);
        }
        let nulls = NullBuffer::new(BooleanBuffer::collect_bool(missing.len(), |at| !missing[at]));
        pyo3_arrow::PyArray::from_array_ref(arrow(values, Some(nulls))).into_bound_py_any(py)
    }
}

/// The texts with these bits in order, and the place of each among them.
fn categories<'a>(field: &Field<'a>, listed: HashSet<u64>) -> (Vec<Cow<'a, str>>, HashMap<u64, i32>) {
    let mut listed: Vec<_> = listed.into_iter().map(|bits| (text(field, bits), bits)).collect();
    listed.sort_unstable();
    listed.into_iter().zip(0..).map(|((text, bits), code)| (text, (bits, code))).unzip()
}
