//! A column that is in memory, and each of its entries as a cell.

use super::refusal;
use crate::cell::{Calendar, Cell, DAY, Form, Moment};
use crate::message::Message;
use rmi_opt_table::SourceType;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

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
    NumPy(super::npy::Strided<'a>),
    Cells(Vec<Cell<'static>>),
    /// Each entry's code, the number of categories, and the categories.
    Coded(Cow<'a, [u32]>, usize, Arc<Series<'a>>),
    /// Of a type that has no cells.
    Foreign,
}

impl<'a> Series<'a> {
    pub(super) fn new(entries: Entries<'a>, its_type: Result<SourceType, String>) -> Self {
        Self { entries, its_type, is_guessed: false }
    }

    /// Cells of this type. An untyped column is judged as text is, and a duration is its count.
    pub fn of_cells(cells: Vec<Cell<'static>>, its_type: SourceType) -> Self {
        Self::new(Entries::Cells(cells), Ok(its_type))
    }

    /// For each entry, the position of its category. Any code past the categories is a null.
    pub fn of_codes(codes: impl Into<Cow<'a, [u32]>>, categories: Self) -> Self {
        let (its_type, count) = (categories.its_type.clone(), categories.count().unwrap_or(0));
        if count >= u32::MAX as usize {
            return Self::foreign("categories, of which there are over 4 billion");
        }
        Self::new(Entries::Coded(codes.into(), count, Arc::new(categories)), its_type)
    }

    /// Gives this zone to a column of times, which are in UTC.
    pub fn in_zone(mut self, name: Option<String>) -> Self {
        if let Ok(SourceType::Time { zone, .. }) = &mut self.its_type {
            *zone = name;
        }
        self
    }

    /// Takes a column of Arrow's times of day for the durations since midnight.
    #[cfg(feature = "parquet")]
    pub fn since_midnight(mut self) -> Self {
        if let (Entries::Arrow(_), &Ok(SourceType::TimeOfDay { unit })) = (&self.entries, &self.its_type) {
            self.its_type = Ok(SourceType::Duration { unit });
        }
        self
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
            Entries::Coded(codes, ..) => Some(codes.len()),
            Entries::Foreign => None,
        }
    }

    /// The type of a column of keys or queries. Fails for a type that no table can hold.
    pub fn its_type(&self) -> Result<&SourceType, Message> {
        self.its_type.as_ref().map_err(|name| refusal("of keys", name))
    }

    /// For a column of categories: the categories that it uses, in the order of their first rows, and each row's
    /// position among the categories. All nulls are one category.
    pub fn categories(&self) -> Option<(Self, Vec<usize>)> {
        let Entries::Coded(codes, count, categories) = &self.entries else { return None };
        // Positions count from 1 here, so that the table starts as zeros, which cost nothing until they are touched.
        let (mut positions, mut used) = (vec![0; count + 1], Vec::new());
        let position = |&code: &u32| {
            let position = &mut positions[(code as usize).min(*count)];
            if *position == 0 {
                used.push(code);
                *position = used.len();
            }
            *position - 1
        };
        let rows = codes.iter().map(position).collect();
        Some((Self::new(Entries::Coded(used.into(), *count, categories.clone()), self.its_type.clone()), rows))
    }

    /// Writes the entry of each of `rows` to the next of `slots`. Fails with the first row that has none.
    pub(super) fn fill<'s: 'c, 'c>(
        &'s self,
        rows: Range<usize>,
        slots: &mut impl Iterator<Item = &'c mut Cell<'s>>,
    ) -> Result<(), (usize, Message)> {
        let done = match (&self.entries, &self.its_type) {
            #[cfg(feature = "parquet")]
            (Entries::Arrow(chunks), Ok(its_type)) => {
                let first = super::arrow::each_chunk(chunks, rows.clone()).next();
                first.map_or(0, |(_, array, own)| super::arrow::fill(array, own, its_type, slots))
            }
            _ => 0,
        };
        rows.skip(done)
            .zip(slots)
            .try_for_each(|(row, slot)| self.cell(row).map(|cell| *slot = cell).map_err(|why| (row, why)))
    }

    /// The entry at this position.
    #[inline]
    pub fn cell(&self, at: usize) -> Result<Cell<'_>, Message> {
        let cell = match (&self.entries, &self.its_type) {
            #[cfg(feature = "parquet")]
            (Entries::Arrow(chunks), Ok(its_type)) => {
                let (start, array) = &chunks[chunks.partition_point(|chunk| chunk.0 <= at) - 1];
                super::arrow::cell(array, at - start, its_type)
            }
            (Entries::NumPy(column), Ok(its_type)) => column.cell(at, its_type),
            (Entries::Cells(cells), _) => Some(cells[at].form.of(&*cells[at].raw)),
            (Entries::Coded(codes, count, categories), _) if (codes[at] as usize) < *count => {
                return categories.cell(codes[at] as usize);
            }
            (Entries::Coded(..), _) => Some(Cell::default()),
            _ => None,
        };
        cell.ok_or_else(|| {
            "a time is out of range or counts less than nanoseconds, or a character is invalid; convert it".into()
        })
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
