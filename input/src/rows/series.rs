//! A column that is in memory, and each of its entries as a cell.

use super::refusal;
use crate::cell::{Cell, DAY, Form, Moment, Unit};
use crate::message::Message;
use crate::schema::{Queries, SourceType};
use std::ops::Range;

/// A column of a [`Frame`](super::Frame), or of queries.
pub struct Series<'a> {
    pub(super) entries: Entries<'a>,
    /// The column's type, or the name of a type that no table can hold.
    pub(super) its_type: Result<SourceType, String>,
    /// Whether NumPy's strings of bytes were taken for binary, and not for text.
    pub(super) is_guessed: bool,
}

pub(super) enum Entries<'a> {
    /// Each array has the position of its first entry.
    #[cfg(feature = "parquet")]
    Arrow(Vec<(usize, arrow_array::ArrayRef)>),
    NumPy(super::npy::Column<'a>),
    Cells(Vec<Cell<'static>>),
    /// Of a type that has no cells.
    Foreign,
}

impl<'a> Series<'a> {
    pub(super) fn new(entries: Entries<'a>, its_type: Result<SourceType, String>) -> Self {
        Self { entries, its_type, is_guessed: false }
    }

    /// Cells of any forms. Integers, and any mixture, are judged as text is.
    pub fn of_cells(cells: Vec<Cell<'static>>) -> Self {
        let types = cells.iter().filter(|cell| cell.form != Form::Missing).map(|cell| match cell.form {
            Form::String => SourceType::Text,
            Form::Bytes => SourceType::Bytes,
            Form::Bool(_) => SourceType::Bool,
            Form::Float(_) => SourceType::Float { bits: 64 },
            Form::Time(moment) if moment.days > 0 => SourceType::Date,
            // Python's own times count microseconds.
            Form::Time(moment) => SourceType::Time { unit: Unit::MICROS, zone: moment.zone() },
            _ => SourceType::Untyped,
        });
        let its_type = types.reduce(|all, next| all.joined(next).unwrap_or_default());
        Self::new(Entries::Cells(cells), Ok(its_type.unwrap_or_default()))
    }

    /// A column that is an error if it is read.
    pub fn foreign(type_name: &str) -> Self {
        Self::new(Entries::Foreign, Err(type_name.into()))
    }

    /// The number of its entries, unless it is foreign.
    pub fn count(&self) -> Option<usize> {
        match &self.entries {
            #[cfg(feature = "parquet")]
            Entries::Arrow(chunks) => Some(chunks.iter().map(|chunk| chunk.1.len()).sum()),
            Entries::NumPy(column) => Some(column.len),
            Entries::Cells(cells) => Some(cells.len()),
            Entries::Foreign => None,
        }
    }

    /// Fails unless its type is one that queries can have.
    pub fn check_for_queries(&self) -> Result<(), Message> {
        const NO_UNIT: &str = "the table cannot know the unit of these keys; give their counts in its own, as integers";
        let its_type = self.its_type.as_ref().map_err(|name| refusal("of keys", name))?;
        if matches!(its_type, SourceType::Duration { .. }) { Err(NO_UNIT.into()) } else { Ok(()) }
    }

    #[inline]
    pub(super) fn cell(&self, at: usize) -> Result<Cell<'_>, Message> {
        let cell = match (&self.entries, &self.its_type) {
            #[cfg(feature = "parquet")]
            (Entries::Arrow(chunks), Ok(its_type)) => {
                let (start, array) = &chunks[chunks.partition_point(|chunk| chunk.0 <= at) - 1];
                super::arrow::cell(array, at - start, its_type)
            }
            (Entries::NumPy(column), Ok(its_type)) => column.cell(at, its_type),
            (Entries::Cells(cells), _) => Some(cells[at].form.of(&*cells[at].raw)),
            _ => None,
        };
        cell.ok_or_else(|| "a time or a character is out of range; correct it".into())
    }

    /// Appends these entries to `queries`, up to one that is no key.
    pub fn push_to(&self, queries: &mut Queries, mut rows: Range<usize>) -> Result<(), Message> {
        #[cfg(feature = "parquet")]
        if let Entries::Arrow(chunks) = &self.entries {
            super::arrow::push_usual(chunks, queries, &mut rows)?;
        }
        rows.try_for_each(|at| queries.push(&self.cell(at)?))
    }
}

/// An entry of NumPy's or Arrow's that is a number, a time or a truth, from the `bytes` bytes of `word`.
#[inline(always)]
pub(super) fn scalar(its_type: &SourceType, word: u64, bytes: usize) -> Option<Cell<'static>> {
    let unused = 64 - 8 * bytes.clamp(1, 8);
    let signed = i128::from((word << unused).cast_signed() >> unused);
    let form = match its_type {
        SourceType::Bool => Form::Bool(word != 0),
        SourceType::Integer { signed: false, .. } => Form::Integer(word.into()),
        // With its fields where an `f32` has them, a half's exponent is 112 too small, unless it is all ones.
        SourceType::Float { .. } if bytes == 2 => {
            let bits = (word as u32 & 0x8000) << 16 | (word as u32 & 0x7fff) << 13;
            let special = if word & 0x7c00 == 0x7c00 { f32::INFINITY.to_bits() } else { 0 };
            Form::Float(f64::from(f32::from_bits(bits | special)) * (1u128 << 112) as f64)
        }
        SourceType::Float { .. } if bytes == 4 => Form::Float(f32::from_bits(word as u32).into()),
        SourceType::Float { .. } => Form::Float(f64::from_bits(word)),
        SourceType::Time { unit, zone } => Form::Time(unit.moment(signed, zone.as_ref().map(|_| 0))?),
        // Arrow counts a date in days, or in 64 bits in milliseconds.
        SourceType::Date => {
            let nanos = signed * if bytes == 4 { DAY } else { 1_000_000 };
            Form::Time(Moment { days: (nanos % DAY == 0).into(), ..Moment::at(nanos, None) })
        }
        SourceType::TimeOfDay { unit } => {
            let iso = unit.moment(signed, None)?.iso()?;
            return Some(Form::String.of(iso.strip_prefix("1970-01-01T")?.as_bytes().to_vec()));
        }
        _ => Form::Integer(signed),
    };
    Some(form.into())
}
