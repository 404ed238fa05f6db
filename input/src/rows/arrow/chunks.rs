//! What each of Arrow's types is as a column, and each entry as a cell.

use crate::cell::{Cell, DAY, Form, Moment, NANOS, Unit};
use crate::error::Fault;
use crate::rows::Series;
use crate::rows::series::{Entries, OUT_OF_RANGE};
use crate::schema::{Queries, SourceType};
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, StringViewArray, downcast_integer_array, types};
use arrow_schema::{DataType, Field, TimeUnit};
use std::hint::select_unpredictable;
use std::ops::Range;

/// A field's type, or its name if no table can hold it.
pub fn source_type(field: &Field) -> Result<SourceType, String> {
    use DataType::*;
    let unit = |unit: &TimeUnit| Unit::OF_FLAG[*unit as usize];
    let stored = if let Dictionary(_, values) = field.data_type() { values } else { field.data_type() };
    let bits = 8 * stored.primitive_width().unwrap_or(0) as u16;
    Ok(match (field.extension_type_name().filter(|&name| name != "arrow.json"), stored) {
        (Some("arrow.uuid"), FixedSizeBinary(16)) => SourceType::Uuid,
        (Some("arrow.bool8"), Int8) | (None, Boolean) => SourceType::Bool,
        // Only the library that made an extension knows what its storage stands for.
        (Some(extension), _) => return Err(extension.into()),
        _ if stored.is_integer() => SourceType::Integer { bits: bits as u8, signed: stored.is_signed_integer() },
        _ if stored.is_floating() => SourceType::Float { bits: bits as u8 },
        (_, Decimal32(..) | Decimal64(..) | Decimal128(..) | Decimal256(..) | Null) => SourceType::Untyped,
        (_, Date32 | Date64) => SourceType::Date,
        (_, Timestamp(own, zone)) => SourceType::Time { unit: unit(own), zone: zone.as_deref().map(String::from) },
        (_, Time32(own) | Time64(own)) => SourceType::TimeOfDay { unit: unit(own) },
        (_, Duration(own)) => SourceType::Duration { unit: unit(own) },
        (_, Binary | LargeBinary | BinaryView | FixedSizeBinary(_)) => SourceType::Bytes,
        (_, Utf8 | LargeUtf8 | Utf8View) => SourceType::Text,
        (_, other) => return Err(other.to_string().to_lowercase()),
    })
}

/// The arrays of one column.
pub struct Chunks {
    /// Each with the position of its first entry.
    arrays: Vec<(usize, ArrayRef)>,
    /// The form of an entry of bytes.
    binary: Form,
}

impl Series<'_> {
    /// Chunks of Arrow, of the field's type.
    pub fn of_arrow(field: &Field, chunks: Vec<ArrayRef>) -> Self {
        Self::of_chunks(source_type(field), chunks)
    }

    pub(super) fn of_chunks(its_type: Result<SourceType, String>, chunks: Vec<ArrayRef>) -> Self {
        let starts = chunks.iter().scan(0, |end, chunk| Some(std::mem::replace(end, *end + chunk.len())));
        let binary = match its_type {
            Ok(SourceType::Uuid) => Form::Uuid,
            Ok(SourceType::Text) => Form::String,
            _ => Form::Bytes,
        };
        Self {
            entries: Entries::Arrow(Chunks { arrays: starts.zip(chunks.iter().cloned()).collect(), binary }),
            its_type,
        }
    }
}

impl Chunks {
    pub fn len(&self) -> usize {
        self.arrays.last().map_or(0, |(start, array)| start + array.len())
    }

    #[inline]
    pub fn cell(&self, at: usize) -> Option<Cell<'_>> {
        let (start, array) = &self.arrays[self.arrays.partition_point(|chunk| chunk.0 <= at) - 1];
        cell(array, at - start, self.binary)
    }

    /// Appends these entries to `queries`. The usual types have a loop each, in which nothing is matched.
    pub fn push_to(&self, queries: &mut Queries, rows: Range<usize>) -> Result<(), Fault> {
        let first = self.arrays.partition_point(|chunk| chunk.0 <= rows.start).saturating_sub(1);
        for (start, array) in self.arrays[first..].iter().take_while(|chunk| chunk.0 < rows.end) {
            let mut within = rows.start.saturating_sub(*start)..array.len().min(rows.end - start);
            macro_rules! push_each {
                ($typed:ident = $array:expr, $at:ident => $cell:expr) => {{
                    let $typed = $array;
                    within.try_for_each(|$at| if $typed.is_null($at) { queries.push(&Cell::default()) } else { queries.push(&$cell) })
                }};
                ($type:ident) => {
                    push_each!(it = array.as_primitive::<types::$type>(), at => Form::Integer(it.value(at).into()).into())
                };
            }
            match array.data_type() {
                DataType::Utf8View => push_each!(it = array.as_string_view(), at => viewed(it, at)),
                DataType::Utf8 => {
                    push_each!(it = array.as_string::<i32>(), at => Form::String.of(it.value(at).as_bytes()))
                }
                DataType::LargeUtf8 => {
                    push_each!(it = array.as_string::<i64>(), at => Form::String.of(it.value(at).as_bytes()))
                }
                DataType::Int32 => push_each!(Int32Type),
                DataType::Int64 => push_each!(Int64Type),
                DataType::UInt32 => push_each!(UInt32Type),
                DataType::UInt64 => push_each!(UInt64Type),
                _ => within.try_for_each(|at| queries.push(&cell(array, at, self.binary).ok_or(OUT_OF_RANGE)?)),
            }?;
        }
        Ok(())
    }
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

/// An array's entry, unless it is out of range. `binary` is the form of its column's bytes.
pub fn cell(array: &dyn Array, at: usize, binary: Form) -> Option<Cell<'_>> {
    use DataType::*;
    use TimeUnit::*;
    macro_rules! entry {
        ($type:ident $(, $method:ident)?) => {
            entry!(@ $type $(, $method)?, value)
        };
        (@ $type:ident, $method:ident $(, value)?) => {
            array.as_primitive::<types::$type>().$method(at)
        };
    }
    let time = |count: i64, nanos: i128, zone: &Option<_>| {
        Form::Time(Moment::at(i128::from(count) * nanos, zone.as_ref().map(|_| 0)))
    };
    let date = |nanos: i128| Form::Time(Moment { days: (nanos % DAY == 0).into(), ..Moment::at(nanos, None) });
    let form = match array.data_type() {
        data_type if array.is_null(at) || data_type.is_null() => Form::Missing,
        Utf8 => return Some(Form::String.of(array.as_string::<i32>().value(at).as_bytes())),
        LargeUtf8 => return Some(Form::String.of(array.as_string::<i64>().value(at).as_bytes())),
        Utf8View => return Some(viewed(array.as_string_view(), at)),
        Binary => return Some(binary.of(array.as_binary::<i32>().value(at))),
        LargeBinary => return Some(binary.of(array.as_binary::<i64>().value(at))),
        BinaryView => return Some(binary.of(array.as_binary_view().value(at))),
        FixedSizeBinary(_) => return Some(binary.of(array.as_fixed_size_binary().value(at))),
        Dictionary(..) => {
            let (codes, values) = (array.as_any_dictionary().keys(), array.as_any_dictionary().values());
            return cell(values, integer(codes, at)? as usize, binary);
        }
        Decimal32(..) => return Some(Form::Numeral.of(entry!(Decimal32Type, value_as_string).into_bytes())),
        Decimal64(..) => return Some(Form::Numeral.of(entry!(Decimal64Type, value_as_string).into_bytes())),
        Decimal128(..) => return Some(Form::Numeral.of(entry!(Decimal128Type, value_as_string).into_bytes())),
        Decimal256(..) => return Some(Form::Numeral.of(entry!(Decimal256Type, value_as_string).into_bytes())),
        Time32(unit) | Time64(unit) => {
            let clock = match unit {
                Second => entry!(Time32SecondType, value_as_time),
                Millisecond => entry!(Time32MillisecondType, value_as_time),
                Microsecond => entry!(Time64MicrosecondType, value_as_time),
                Nanosecond => entry!(Time64NanosecondType, value_as_time),
            };
            return Some(Form::String.of(format!("{:?}", clock?).into_bytes()));
        }
        Boolean => Form::Bool(array.as_boolean().value(at)),
        Float16 => Form::Float(entry!(Float16Type).into()),
        Float32 => Form::Float(entry!(Float32Type).into()),
        Float64 => Form::Float(entry!(Float64Type)),
        Duration(Second) => Form::Integer(entry!(DurationSecondType).into()),
        Duration(Millisecond) => Form::Integer(entry!(DurationMillisecondType).into()),
        Duration(Microsecond) => Form::Integer(entry!(DurationMicrosecondType).into()),
        Duration(Nanosecond) => Form::Integer(entry!(DurationNanosecondType).into()),
        Date32 => date(i128::from(entry!(Date32Type)) * DAY),
        Date64 => date(i128::from(entry!(Date64Type)) * 1_000_000),
        Timestamp(Second, zone) => time(entry!(TimestampSecondType), NANOS, zone),
        Timestamp(Millisecond, zone) => time(entry!(TimestampMillisecondType), 1_000_000, zone),
        Timestamp(Microsecond, zone) => time(entry!(TimestampMicrosecondType), 1000, zone),
        Timestamp(Nanosecond, zone) => time(entry!(TimestampNanosecondType), 1, zone),
        _ => Form::Integer(integer(array, at)?),
    };
    Some(form.into())
}

fn integer(array: &dyn Array, at: usize) -> Option<i128> {
    downcast_integer_array! {
        array => Some(array.value(at).into()),
        _ => None,
    }
}
