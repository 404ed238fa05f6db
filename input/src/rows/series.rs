//! A column that is in memory.

#[cfg(feature = "parquet")]
use super::arrow;
use super::{npy, refusal};
use crate::cell::{Cell, Form, Unit};
use crate::error::Fault;
use crate::schema::{Queries, SourceType};
use std::ops::Range;

/// What to say of an entry that has no cell.
pub const OUT_OF_RANGE: &str = "a time or a character is out of range; correct it";

/// A column of a [`Frame`](super::Frame), or of queries.
pub struct Series<'a> {
    pub(super) entries: Entries<'a>,
    /// Or the name of a type that no table can hold.
    pub(super) its_type: Result<SourceType, String>,
}

pub(super) enum Entries<'a> {
    #[cfg(feature = "parquet")]
    Arrow(arrow::Chunks),
    NumPy(npy::Column<'a>),
    Cells(Vec<Cell<'static>>),
    /// Of a type that has no cells.
    Foreign,
}

impl<'a> Series<'a> {
    /// The memory of a NumPy array, whose type is such as `<u8`. `masked` has a flag for each entry, or is empty.
    pub fn of_numpy(dtype: &str, data: &'a [u8], masked: &'a [bool]) -> Self {
        npy::Column::in_memory(dtype, data, masked).map_or_else(|| Self::foreign(dtype), npy::Column::series)
    }

    /// Cells of any forms. Integers, and any mixture, are judged as text is.
    pub fn of_cells(cells: Vec<Cell<'static>>) -> Self {
        let mut types = cells.iter().filter(|cell| cell.form != Form::Missing).map(|cell| match cell.form {
            Form::String => SourceType::Text,
            Form::Bytes => SourceType::Bytes,
            Form::Bool(_) => SourceType::Bool,
            Form::Float(_) => SourceType::Float { bits: 64 },
            Form::Time(moment) if moment.days > 0 => SourceType::Date,
            // Python's own times count microseconds.
            Form::Time(moment) => {
                SourceType::Time { unit: Unit::OF_FLAG[2], zone: moment.offset.map(SourceType::zone_at) }
            }
            _ => SourceType::Untyped,
        });
        let its_type = types.next().and_then(|first| types.try_fold(first, SourceType::joined));
        Self { entries: Entries::Cells(cells), its_type: Ok(its_type.unwrap_or_default()) }
    }

    /// A column that is an error if it is read.
    pub fn foreign(type_name: &str) -> Self {
        Self { entries: Entries::Foreign, its_type: Err(type_name.into()) }
    }

    /// The number of its entries, unless it is foreign.
    pub fn count(&self) -> Option<usize> {
        match &self.entries {
            #[cfg(feature = "parquet")]
            Entries::Arrow(chunks) => Some(chunks.len()),
            Entries::NumPy(column) => Some(column.len),
            Entries::Cells(cells) => Some(cells.len()),
            Entries::Foreign => None,
        }
    }

    pub(super) fn is_guessed_binary(&self) -> bool {
        matches!(&self.entries, Entries::NumPy(column) if column.is_guessed_binary)
    }

    /// Fails unless its type is one that queries can have.
    pub fn check_for_queries(&self) -> Result<(), String> {
        match &self.its_type {
            Ok(SourceType::Duration { .. }) => {
                Err("the table cannot know the unit of these keys; give their counts in its own, as integers".into())
            }
            its_type => its_type.as_ref().map(drop).map_err(|name| refusal("of keys", name)),
        }
    }

    #[inline]
    pub(super) fn cell(&self, at: usize) -> Result<Cell<'_>, Fault> {
        let cell = match &self.entries {
            #[cfg(feature = "parquet")]
            Entries::Arrow(chunks) => chunks.cell(at),
            Entries::NumPy(column) => column.cell(at),
            Entries::Cells(cells) => Some(cells[at].form.of(&*cells[at].raw)),
            Entries::Foreign => None,
        };
        cell.ok_or_else(|| OUT_OF_RANGE.into())
    }

    /// Appends these entries to `queries`, up to one that is no key.
    pub fn push_to(&self, queries: &mut Queries, mut rows: Range<usize>) -> Result<(), String> {
        match &self.entries {
            #[cfg(feature = "parquet")]
            Entries::Arrow(chunks) => chunks.push_to(queries, rows),
            _ => rows.try_for_each(|at| queries.push(&self.cell(at)?)),
        }
    }
}
