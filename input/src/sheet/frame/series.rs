//! A column that another program holds in memory.

use crate::error::{Fault, Note};
use crate::keys::{Cell, Dates, Form, Moment, Queries};
use crate::options::Kind;
use crate::sheet::arrow::types;
use crate::sheet::npy::{self, OUT_OF_RANGE};
use crate::sheet::{Declared, Row};
use arrow_array::cast::AsArray;
use arrow_array::types::{Int32Type, Int64Type, UInt32Type, UInt64Type};
use arrow_array::{
    Array, ArrayRef, ArrowPrimitiveType, GenericStringArray, OffsetSizeTrait, PrimitiveArray, StringViewArray,
};
use arrow_schema::{DataType, FieldRef};
use rmi_opt_runtime::KeyType;
use std::hint::select_unpredictable;
use std::ops::Range;

/// A column of a [`Frame`](super::Frame), or of queries.
pub struct Series<'a>(Entries<'a>);

enum Entries<'a> {
    /// Each chunk has the position of its first entry.
    Arrow(FieldRef, Vec<(usize, ArrayRef)>),
    /// With a flag for each entry that is masked, or with none.
    NumPy(npy::Array<'a>, &'a [bool]),
    Cells(Row),
    /// The name of a type that has no cells.
    Foreign(String),
}

impl<'a> Series<'a> {
    /// Chunks of Arrow, of the field's type.
    pub fn of_arrow(field: FieldRef, chunks: Vec<ArrayRef>) -> Self {
        let starts = chunks.iter().scan(0, |end, chunk| Some(std::mem::replace(end, *end + chunk.len())));
        Self(Entries::Arrow(field, starts.zip(chunks.iter().cloned()).collect()))
    }

    /// The memory of a NumPy array, whose type is such as `<u8`. `masked` has a flag for each entry, or is empty.
    pub fn of_numpy(dtype: &str, data: &'a [u8], masked: &'a [bool]) -> Self {
        npy::Array::in_memory(dtype, data).map_or_else(|| Self::foreign(dtype), |it| Self(Entries::NumPy(it, masked)))
    }

    /// Cells of any forms, one after another.
    pub fn of_cells<E>(fill: impl FnOnce(&mut dyn FnMut(Cell)) -> Result<(), E>) -> Result<Self, E> {
        let mut cells = Row::default();
        fill(&mut |cell| cells.push(cell)).map(|()| Self(Entries::Cells(cells)))
    }

    /// A column that is an error if it is read.
    pub fn foreign(type_name: &str) -> Self {
        Self(Entries::Foreign(type_name.into()))
    }

    /// The number of its entries, unless it is foreign.
    pub fn count(&self) -> Option<usize> {
        match &self.0 {
            Entries::Arrow(_, chunks) => Some(chunks.last().map_or(0, |(start, chunk)| start + chunk.len())),
            Entries::NumPy(array, _) => Some(array.len),
            Entries::Cells(cells) => Some(cells.width()),
            Entries::Foreign(_) => None,
        }
    }

    pub(super) fn declared(&self, name: &str) -> Result<Declared, Fault> {
        match &self.0 {
            Entries::Arrow(field, _) => types::declared(&field.as_ref().clone().with_name(name)),
            Entries::NumPy(array, _) => array.declared_as(0, name),
            Entries::Cells(cells) => Ok(declared_by(cells)),
            Entries::Foreign(type_name) => Err(Declared::refusal(name, type_name)),
        }
    }

    /// What was guessed of it, as the column with this number.
    pub(super) fn note(&self, number: usize) -> Option<Note> {
        if let Entries::NumPy(array, _) = &self.0 { array.note(0, number) } else { None }
    }

    /// Fails unless its type is one that queries can have.
    pub fn check_for_queries(&self) -> Result<(), String> {
        let loses_unit = match &self.0 {
            Entries::Arrow(field, _) => matches!(field.data_type(), DataType::Duration(_)),
            Entries::NumPy(array, _) => array.loses_unit(),
            Entries::Cells(_) => return Ok(()),
            Entries::Foreign(_) => false,
        };
        if loses_unit {
            return Err(
                "the table cannot know the unit of these keys; give their counts in its own, as integers".into()
            );
        }
        self.declared("of keys").map(drop)
    }

    /// An entry of a column that has a type. `room` is for one that has to be spelt out.
    #[inline]
    pub(super) fn cell<'b>(&'b self, at: usize, room: &'b mut String) -> Result<Cell<'b>, Fault> {
        let cell = match &self.0 {
            Entries::Arrow(field, chunks) => {
                let (start, chunk) = &chunks[chunks.partition_point(|chunk| chunk.0 <= at) - 1];
                types::cell(chunk, at - start, types::binary(field), room)
            }
            Entries::NumPy(_, masked) if masked.get(at) == Some(&true) => Some(Cell::default()),
            Entries::NumPy(array, _) => array.cell(0, at, room),
            Entries::Cells(cells) => Some(cells.cell(at)),
            Entries::Foreign(_) => None,
        };
        cell.ok_or_else(|| OUT_OF_RANGE.into())
    }

    /// Appends these entries to `queries`, up to one that is no key.
    pub fn push_to(&self, queries: &mut Queries, rows: Range<usize>) -> Result<(), String> {
        let mut room = String::new();
        let Entries::Arrow(field, chunks) = &self.0 else {
            return rows.into_iter().try_for_each(|at| queries.push(self.cell(at, &mut room)?));
        };
        let first = chunks.partition_point(|chunk| chunk.0 <= rows.start).saturating_sub(1);
        for (start, chunk) in chunks[first..].iter().take_while(|chunk| chunk.0 < rows.end) {
            let mut within = rows.start.saturating_sub(*start)..chunk.len().min(rows.end - start);
            // The usual types have a loop each, in which nothing is matched.
            macro_rules! push_each {
                ($array:expr, $cell:expr) => {{
                    let array = $array;
                    within.try_for_each(|at| match array.is_null(at) {
                        true => queries.push(Cell::default()),
                        false => queries.push($cell(array, at)),
                    })
                }};
            }
            match chunk.data_type() {
                DataType::Utf8View => push_each!(chunk.as_string_view(), viewed),
                DataType::Utf8 => push_each!(chunk.as_string::<i32>(), string),
                DataType::LargeUtf8 => push_each!(chunk.as_string::<i64>(), string),
                DataType::Int32 => push_each!(chunk.as_primitive::<Int32Type>(), integer),
                DataType::Int64 => push_each!(chunk.as_primitive::<Int64Type>(), integer),
                DataType::UInt32 => push_each!(chunk.as_primitive::<UInt32Type>(), integer),
                DataType::UInt64 => push_each!(chunk.as_primitive::<UInt64Type>(), integer),
                _ => within.try_for_each(|at| {
                    queries.push(types::cell(chunk, at, types::binary(field), &mut room).ok_or(OUT_OF_RANGE)?)
                }),
            }?;
        }
        Ok(())
    }
}

#[inline(always)]
fn string<O: OffsetSizeTrait>(array: &GenericStringArray<O>, at: usize) -> Cell<'_> {
    Form::String.of(array.value(at).as_bytes())
}

/// A short string lies in its view, and a longer one in a buffer. Addresses are either at random, so it takes no branch.
#[inline(always)]
fn viewed(array: &StringViewArray, at: usize) -> Cell<'_> {
    const SHORT: usize = 12;
    let view = &array.views()[at];
    let [len, _, buffer, start] = bytemuck::cast::<u128, [u32; 4]>(*view).map(|field| field as usize);
    let (buffer, extent) = select_unpredictable(len <= SHORT, (0, 0..0), (buffer, start..start + len));
    let long = array.data_buffers().get(buffer).map_or(&[][..], |buffer| &buffer[extent]);
    Form::String.of(select_unpredictable(len <= SHORT, &bytemuck::bytes_of(view)[4..][..len.min(SHORT)], long))
}

#[inline(always)]
fn integer<T: ArrowPrimitiveType<Native: Into<i128>>>(array: &PrimitiveArray<T>, at: usize) -> Cell<'static> {
    Form::Integer(array.value(at).into()).into()
}

/// The type that all the cells share. Integers, and any mixture, are judged as text is.
fn declared_by(cells: &Row) -> Declared {
    let forms = || (0..cells.width()).map(|at| cells.cell(at).form).filter(|&form| form != Form::Missing);
    match forms().next() {
        Some(Form::String) if forms().all(|form| form == Form::String) => Declared::spelt(None),
        Some(Form::Bytes) if forms().all(|form| form == Form::Bytes) => Declared::spelt(Some(Kind::Hex)),
        Some(_) if forms().all(|form| matches!(form, Form::Time(_))) => Declared::spelt(Some(Kind::Time)),
        Some(_) if forms().all(|form| matches!(form, Form::Bool(_))) => Declared::BOOL,
        Some(_) if forms().all(|form| matches!(form, Form::Float(_))) => Declared::numbers(KeyType::F64),
        _ => Declared::TYPED,
    }
}

impl Form {
    /// A time in ISO 8601.
    pub fn of_iso(text: &str) -> Option<Self> {
        Moment::parse(text, &Dates::Unambiguous).map(Self::Time)
    }
}
