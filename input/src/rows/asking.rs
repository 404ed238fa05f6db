//! The entries of a column as queries. Each usual type has a loop of its own, for speed.

use super::npy::unpadded;
use super::series::{Entries, Series};
use crate::cell::{Form, Scale};
use crate::message::Message;
use crate::schema::Queries;
use rmi_opt_table::SourceType;
use std::ops::Range;

impl Series<'_> {
    /// Appends these entries to `queries`, up to one that is no key.
    pub fn push_to(&self, queries: &mut Queries, rows: Range<usize>) -> Result<(), Message> {
        let its_type = self.its_type()?;
        let scale = queries.scale_of(its_type)?;
        match &self.entries {
            #[cfg(feature = "parquet")]
            Entries::Arrow(chunks) => super::arrow::each_chunk(chunks, rows).try_for_each(|(start, array, within)| {
                super::arrow::push_chunk(array, within.clone(), its_type, scale, queries)
                    .unwrap_or_else(|| self.push_cells(queries, start + within.start..start + within.end, scale))
            }),
            Entries::NumPy(column) if column.dtype.kind == b'S' => rows.into_iter().try_for_each(|row| {
                match column.masked.get(row) {
                    Some(true) => queries.push_missing(),
                    _ => queries.push_padded(column.entry(row), unpadded(column.entry(row)))?,
                }
                Ok(())
            }),
            Entries::NumPy(column) if !column.dtype.is_big_endian && column.stride == column.dtype.bytes => {
                let (width, masked) = (column.stride, column.masked.get(rows.start..).unwrap_or_default());
                let bytes = &column.data[rows.start * width..rows.end * width];
                let words = Words { bytes, width, its_type, scale, has_nulls: !masked.is_empty() };
                let pushed = words.push_to(queries, |at| masked.get(at) == Some(&true));
                pushed.unwrap_or_else(|| self.push_cells(queries, rows, scale))
            }
            _ => self.push_cells(queries, rows, scale),
        }
    }

    fn push_cells(&self, queries: &mut Queries, mut rows: Range<usize>, scale: Option<Scale>) -> Result<(), Message> {
        rows.try_for_each(|at| queries.push_scaled(&self.cell(at)?, scale))
    }
}

/// Numbers, or counts of time, that lie side by side in the machine's byte order.
pub struct Words<'a> {
    pub bytes: &'a [u8],
    pub width: usize,
    pub its_type: &'a SourceType,
    pub scale: Option<Scale>,
    pub has_nulls: bool,
}

impl Words<'_> {
    /// Appends all of them to `queries`. Gives `None`, and appends nothing, if their type has no loop.
    pub fn push_to(&self, queries: &mut Queries, is_null: impl Fn(usize) -> bool) -> Option<Result<(), Message>> {
        macro_rules! each {
            ($type:ty, |$word:ident| $push:expr) => {
                self.bytes.as_chunks().0.iter().enumerate().try_for_each(|(at, &bytes)| {
                    let $word = <$type>::from_ne_bytes(bytes);
                    if is_null(at) {
                        queries.push_missing()
                    } else {
                        $push
                    }
                    Ok(())
                })
            };
            ($type:ty as Float) => {
                each!($type, |word| queries.push(&Form::Float(word.into()).into())?)
            };
            ($type:ty as Integer) => {
                match !self.has_nulls
                    && queries.takes_numbers()
                    && queries.push_all(
                        self.bytes.as_chunks().0.iter().map(|&it| <$type>::from_ne_bytes(it)),
                        [<$type>::MIN, <$type>::MAX],
                    ) {
                    true => Ok(()),
                    false => each!($type, |word| queries.push(&Form::Integer(word.into()).into())?),
                }
            };
        }
        Some(match (self.its_type, self.width, self.scale) {
            (SourceType::Date, 4, Some(scale)) => each!(i32, |days| queries.push_count(days.into(), scale)),
            (SourceType::Time { .. } | SourceType::Duration { .. }, 8, Some(scale)) => {
                // That is NumPy's NaT.
                const NAT: i64 = i64::MIN;
                let counts = self.bytes.as_chunks().0.iter().map(|&it| i64::from_ne_bytes(it));
                let has_nulls = || self.has_nulls || counts.clone().fold(false, |any, count| any | (count == NAT));
                match scale.is_one() && !has_nulls() && queries.push_all(counts, [i64::MIN, i64::MAX]) {
                    true => Ok(()),
                    false => each!(i64, |count| {
                        if count == NAT { queries.push_missing() } else { queries.push_count(count.into(), scale) }
                    }),
                }
            }
            (SourceType::Integer { signed: true, .. }, 2, _) => each!(i16 as Integer),
            (SourceType::Integer { signed: true, .. }, 4, _) => each!(i32 as Integer),
            (SourceType::Integer { signed: true, .. }, 8, _) => each!(i64 as Integer),
            (SourceType::Integer { signed: false, .. }, 1, _) => each!(u8 as Integer),
            (SourceType::Integer { .. }, 2, _) => each!(u16 as Integer),
            (SourceType::Integer { .. }, 4, _) => each!(u32 as Integer),
            (SourceType::Integer { .. }, 8, _) => each!(u64 as Integer),
            (SourceType::Float { .. }, 4, _) => each!(f32 as Float),
            (SourceType::Float { .. }, 8, _) => each!(f64 as Float),
            _ => return None,
        })
    }
}
