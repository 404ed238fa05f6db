//! The values of the rows that were found, as a column of NumPy or of Arrow.

use super::{NO_ROW, Values};
use crate::numpy_api::numpy_time;
use crate::tasks::{TASK, Threads};
use arrow_array::types::{ArrowPrimitiveType, Float16Type, Int32Type};
use arrow_array::{
    Array, ArrayRef, BooleanArray, Decimal128Array, Decimal256Array, DictionaryArray, FixedSizeBinaryArray,
    LargeBinaryArray, LargeStringArray, PrimitiveArray, make_array,
};
use arrow_buffer::{ArrowNativeType, BooleanBuffer, Buffer, NullBuffer, i256};
use arrow_data::ArrayData;
use arrow_schema::{ArrowError, DataType, Field, TimeUnit};
use foldhash::{HashMap, HashSet};
use numpy::{Element, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rmi_opt_runtime::internal::{Ints, ValueType, expect_huge_pages};
use rmi_opt_table::SourceType::*;
use rmi_opt_table::Unit;
use std::borrow::Cow;
use std::sync::Arc;

/// Up to so many strings are all categories, found or not, so that every answer of a column has one type.
const ALL_CATEGORIES: usize = 4096;
/// A row's code is prefetched so many rows before it is read.
const AHEAD: usize = 64;

/// Whose column is wanted. NumPy and pandas get the fields of `_answers.Found`.
#[derive(Clone, Copy, PartialEq)]
pub enum Library {
    NumPy,
    Pandas,
    Polars,
    Arrow,
}

impl FromPyObject<'_, '_> for Library {
    type Error = PyErr;

    fn extract(name: Borrowed<PyAny>) -> PyResult<Self> {
        Ok(match name.extract()? {
            "numpy" => Self::NumPy,
            "pandas" => Self::Pandas,
            "polars" => Self::Polars,
            _ => Self::Arrow,
        })
    }
}

/// Rows that were found, and how their values are wanted.
pub struct Found<'a, 'py> {
    pub py: Python<'py>,
    pub rows: &'a [usize],
    pub threads: Threads,
    pub library: Library,
}

type Column<'py> = PyResult<Bound<'py, PyAny>>;

impl<'py> Found<'_, 'py> {
    fn is_arrow(&self) -> bool {
        matches!(self.library, Library::Polars | Library::Arrow)
    }

    /// The rows themselves.
    pub fn positions(&self) -> Column<'py> {
        self.numbers(None, DataType::Int64, |row| (row != NO_ROW).then_some(row as i64))
    }

    pub fn column(&self, values: &Values) -> Column<'py> {
        let bits = |row| values.column.bits(row);
        let count = |row| values.count(bits(row)?);
        let unit_of = |unit: Unit| {
            let place = Unit::OF_FLAG.iter().position(|&usual| usual == unit).unwrap_or(0);
            [TimeUnit::Second, TimeUnit::Millisecond, TimeUnit::Microsecond, TimeUnit::Nanosecond][place]
        };
        macro_rules! numbers {
            ($arrow:expr, $value:expr) => {
                self.numbers(Some(values), $arrow, $value)
            };
            ($arrow:ident as $type:ty) => {
                numbers!(DataType::$arrow, |row| bits(row).map(|bits| bits as $type))
            };
        }
        let is_arrow = self.is_arrow();
        match values.its_type {
            Untyped | Text => self.categorical(values),
            Integer { bits: 8, signed: false } => numbers!(UInt8 as u8),
            Integer { bits: 16, signed: false } => numbers!(UInt16 as u16),
            Integer { bits: 32, signed: false } => numbers!(UInt32 as u32),
            Integer { signed: false, .. } => numbers!(DataType::UInt64, bits),
            Integer { bits: 8, .. } => numbers!(Int8 as i8),
            Integer { bits: 16, .. } => numbers!(Int16 as i16),
            Integer { bits: 32, .. } => numbers!(Int32 as i32),
            Integer { .. } => numbers!(Int64 as i64),
            Float { bits: 16 } if is_arrow => {
                let half = |bits| <Float16Type as ArrowPrimitiveType>::Native::from_f64(values.float(bits)).to_bits();
                numbers!(DataType::Float16, |row| bits(row).map(half))
            }
            Float { bits: ..=32 } => numbers!(DataType::Float32, |row| Some(values.float(bits(row)?) as f32)),
            Float { .. } => numbers!(DataType::Float64, |row| bits(row).map(f64::from_bits)),
            Bool => {
                let (truths, missing) = self.gather(Some(values), |row| bits(row).map(|bits| bits != 0))?;
                match is_arrow {
                    true => self.arrow(Ok(BooleanArray::new(truths.into(), nulls(&missing)))),
                    false => self.numpy(PyArray1::from_vec(self.py, truths).into_any(), missing, None, None),
                }
            }
            Date if is_arrow => numbers!(DataType::Date32, |row| i32::try_from(count(row)?).ok()),
            Date => numbers!(DataType::Int64, count),
            Time { unit, .. } => {
                // polars knows zones only by their names, so it gets the same instants in UTC.
                let is_known = |zone: &str| self.library != Library::Polars || !zone.starts_with(['+', '-']);
                let zone = values.zone().map(|zone| if is_known(zone) { zone } else { "UTC" });
                numbers!(DataType::Timestamp(unit_of(unit), zone.map(Into::into)), count)
            }
            Duration { unit } => numbers!(DataType::Duration(unit_of(unit)), count),
            // NumPy has no type for the rest.
            _ if !is_arrow => {
                let objects = self.rows.iter().map(|&row| Ok(values.object(self.py, row)?.unbind()));
                let objects = PyArray1::from_vec(self.py, objects.collect::<PyResult<_>>()?);
                self.numpy(objects.into_any(), self.rows.iter().map(|&row| bits(row).is_none()).collect(), None, None)
            }
            TimeOfDay { unit: unit @ (Unit::MICROS | Unit::NANOS) } => numbers!(DataType::Time64(unit_of(unit)), count),
            TimeOfDay { unit } => numbers!(DataType::Time32(unit_of(unit)), |row| i32::try_from(count(row)?).ok()),
            Decimal { precision: precision @ ..=38, scale } => {
                let all = self.each(values, |bits| values.digits(bits, scale).parse().ok());
                self.arrow(Decimal128Array::from(all).with_precision_and_scale(precision, scale.cast_signed()))
            }
            Decimal { precision, scale } => {
                let all = self.each(values, |bits| i256::from_string(&values.digits(bits, scale)));
                self.arrow(Decimal256Array::from(all).with_precision_and_scale(precision, scale.cast_signed()))
            }
            Bytes => self.arrow(Ok(LargeBinaryArray::from_iter(self.each(values, |bits| values.bytes(bits))))),
            Uuid => {
                let all = self.each(values, |bits| values.bytes(bits)).into_iter();
                self.arrow(FixedSizeBinaryArray::try_from_sparse_iter_with_size(all, 16))
            }
        }
    }

    /// A column whose entries have one width. `values` has what NumPy's entries stand for, unless they are positions.
    fn numbers<T: ArrowNativeType + Element>(
        &self,
        values: Option<&Values>,
        data_type: DataType,
        value: impl Fn(usize) -> Option<T> + Sync,
    ) -> Column<'py> {
        let (entries, missing) = self.gather(values, value)?;
        if self.is_arrow() {
            let data = ArrayData::builder(data_type).len(entries.len()).nulls(nulls(&missing));
            return self.arrow(data.add_buffer(Buffer::from_vec(entries)).build().map(make_array));
        }
        let mut array = PyArray1::from_vec(self.py, entries).into_any();
        if let Some(counted) = values.and_then(|values| numpy_time(&values.its_type)) {
            array = array.call_method1("view", (counted,))?;
        }
        // NumPy alone has halves, and such units as hours and months.
        let own = values.filter(|_| self.library == Library::NumPy).and_then(|values| match values.source {
            Float { bits: 16 } => Some("f2".into()),
            source => numpy_time(source).filter(|_| *source != values.its_type),
        });
        if let Some(own) = own {
            array = array.call_method1("astype", (own,))?;
        }
        self.numpy(array, missing, None, values.and_then(Values::zone))
    }

    fn categorical(&self, values: &Values) -> Column<'py> {
        let few =
            Some(values.strings.count()).filter(|&it| values.value_type == ValueType::Str && it <= ALL_CATEGORIES);
        let (categories, places) = self.py.detach(|| match few {
            Some(count) => categories(values, (0..count as u64).collect()),
            None => categories(values, self.rows.iter().filter_map(|&row| values.column.bits(row)).collect()),
        });
        let place_of = |code| places.get(&values.column.decode(code)?).copied();
        let (codes, missing) = if let Some(count) = few {
            let listed: Vec<_> = (0..count as u64 + values.column.reserved).map(place_of).collect();
            self.gather(Some(values), |row| *listed.get(values.column.codes.checked(row)? as usize)?)
        } else {
            self.gather(Some(values), |row| place_of(values.column.codes.checked(row)?))
        }?;
        if !self.is_arrow() {
            return self.numpy(PyArray1::from_vec(self.py, codes).into_any(), missing, Some(&categories), None);
        }
        let codes = PrimitiveArray::<Int32Type>::new(codes.into(), nulls(&missing));
        self.arrow(DictionaryArray::try_new(codes, Arc::new(LargeStringArray::from_iter_values(&categories))))
    }

    /// Each row's value or else zero, and whether it is missing. `value` reads the row's code in `column`, if there is one.
    fn gather<T: Copy + Default + Send>(
        &self,
        column: Option<&Values>,
        value: impl Fn(usize) -> Option<T> + Sync,
    ) -> PyResult<(Vec<T>, Vec<bool>)> {
        let (mut values, mut missing) = (vec![T::default(); self.rows.len()], vec![false; self.rows.len()]);
        expect_huge_pages(&values);
        let tasks = self.rows.chunks(TASK).zip(values.chunks_mut(TASK).zip(missing.chunks_mut(TASK)));
        self.threads.each(self.py, self.rows.len(), tasks, |(rows, (values, missing))| {
            let codes = column.map_or(Ints::U8(&[]), |it| it.column.codes);
            for (at, (&row, (slot, missing))) in rows.iter().zip(values.iter_mut().zip(missing)).enumerate() {
                codes.prefetch_at(rows.get(at + AHEAD).copied().unwrap_or(0));
                let found = value(row);
                (*slot, *missing) = (found.unwrap_or_default(), found.is_none());
            }
        })?;
        Ok((values, missing))
    }

    /// What `value` makes of each row's bits, on one thread.
    fn each<T: Send>(&self, values: &Values, value: impl Fn(u64) -> Option<T> + Sync) -> Vec<Option<T>> {
        let rows = self.rows;
        self.py.detach(|| rows.iter().map(|&row| value(values.column.bits(row)?)).collect())
    }

    fn numpy(
        &self,
        values: Bound<'py, PyAny>,
        missing: Vec<bool>,
        categories: Option<&[Cow<str>]>,
        zone: Option<&str>,
    ) -> Column<'py> {
        (values, PyArray1::from_vec(self.py, missing), categories, zone).into_bound_py_any(self.py)
    }

    fn arrow(&self, array: Result<impl Array + 'static, ArrowError>) -> Column<'py> {
        let array: ArrayRef = make_array(array.map_err(|error| PyValueError::new_err(error.to_string()))?.into_data());
        // Of all values, only UUIDs are bytes of one width.
        let is_uuid = matches!(array.data_type(), DataType::FixedSizeBinary(_));
        let extension = is_uuid.then(|| ("ARROW:extension:name".to_owned(), "arrow.uuid".to_owned()));
        let metadata = std::collections::HashMap::<_, _>::from_iter(extension);
        let field = Field::new("", array.data_type().clone(), true).with_metadata(metadata);
        pyo3_arrow::PyArray::new(array, field.into()).into_bound_py_any(self.py)
    }
}

fn nulls(missing: &[bool]) -> Option<NullBuffer> {
    Some(NullBuffer::new(BooleanBuffer::collect_bool(missing.len(), |at| !missing[at])))
}

/// The texts with these bits in order, and the place of each among them.
fn categories<'a>(values: &Values<'a>, listed: HashSet<u64>) -> (Vec<Cow<'a, str>>, HashMap<u64, i32>) {
    let mut listed: Vec<_> = listed.into_iter().map(|bits| (values.text(bits), bits)).collect();
    listed.sort_unstable();
    listed.into_iter().zip(0..).map(|((text, bits), code)| (text, (bits, code))).unzip()
}
