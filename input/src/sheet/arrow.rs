//! Parquet and Arrow files, through the Apache crates.

use super::{Declared, Row, Sheet, Visit};
use crate::error::Fault;
use crate::keys::{Form, Unit};
use crate::options::{Format, Kind};
use ::bytes::Bytes;
use arrow_array::cast::AsArray;
use arrow_array::{Array, RecordBatch, RecordBatchReader, downcast_integer_array, types};
use arrow_schema::{DataType, TimeUnit};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use rmi_opt_runtime::KeyType;
use rmi_opt_runtime::internal::ValueType;
use std::fmt::Display;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub struct Batches {
    file: Bytes,
    format: Format,
    names: Vec<String>,
    types: Vec<DataType>,
}

impl Batches {
    pub fn new(bytes: &[u8], format: Format) -> Result<Self, Fault> {
        let mut batches = Self { file: Bytes::copy_from_slice(bytes), format, names: Vec::new(), types: Vec::new() };
        let schema = batches.guarded(|| Ok(batches.reader(None)?.schema()))?;
        (batches.names, batches.types) =
            schema.fields().iter().map(|field| (field.name().clone(), field.data_type().clone())).unzip();
        Ok(batches)
    }

    fn damaged(&self, why: impl Display) -> Fault {
        format!("cannot read it as {} ({why}); if it is damaged or truncated, fetch it again", self.format())
    }

    /// The readers panic on some damaged files.
    fn guarded<T>(&self, work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(self.damaged("its reader gave up")))
    }

    /// Batches of these columns, which ascend, or of all.
    fn reader(&self, columns: Option<Vec<usize>>) -> Result<Box<dyn RecordBatchReader>, Fault> {
        let (file, cursor) = (self.file.clone(), Cursor::new(self.file.clone()));
        if self.format == Format::Parquet {
            let builder = ParquetRecordBatchReaderBuilder::try_new(file).map_err(|why| self.damaged(why))?;
            let mask = columns
                .map_or(ProjectionMask::all(), |columns| ProjectionMask::roots(builder.parquet_schema(), columns));
            Ok(Box::new(builder.with_projection(mask).build().map_err(|why| self.damaged(why))?))
        } else if file.starts_with(b"ARROW1") {
            Ok(Box::new(arrow_ipc::reader::FileReader::try_new(cursor, columns).map_err(|why| self.damaged(why))?))
        } else {
            Ok(Box::new(arrow_ipc::reader::StreamReader::try_new(cursor, columns).map_err(|why| self.damaged(why))?))
        }
    }
}

/// The type of a column's values, whether or not it is a dictionary of them.
fn plain(data_type: &DataType) -> &DataType {
    if let DataType::Dictionary(_, values) = data_type { values } else { data_type }
}

/// Sets a row's cell to an array's entry.
fn set(row: &mut Row, column: usize, array: &dyn Array, at: usize) {
    macro_rules! value {
        ($type:ident) => {
            array.as_primitive::<types::$type>().value(at)
        };
    }
    let time = |unit: &str, count: i64, has_offset: bool| {
        Unit::named(unit)
            .and_then(|unit| unit.moment(count.into(), has_offset))
            .map_or(Form::Missing, Form::Time)
            .into()
    };
    let digits;
    let cell = downcast_integer_array! {
        array => if array.is_null(at) { Form::Missing } else { Form::Integer(array.value(at).into()) }.into(),
        _ if array.is_null(at) => Form::Missing.into(),
        DataType::Float32 => Form::Float(value!(Float32Type).into()).into(),
        DataType::Float64 => Form::Float(value!(Float64Type)).into(),
        DataType::Date32 => time("D", value!(Date32Type).into(), false),
        DataType::Date64 => time("ms", value!(Date64Type), false),
        DataType::Timestamp(TimeUnit::Second, zone) => time("s", value!(TimestampSecondType), zone.is_some()),
        DataType::Timestamp(TimeUnit::Millisecond, zone) => time("ms", value!(TimestampMillisecondType), zone.is_some()),
        DataType::Timestamp(TimeUnit::Microsecond, zone) => time("us", value!(TimestampMicrosecondType), zone.is_some()),
        DataType::Timestamp(TimeUnit::Nanosecond, zone) => time("ns", value!(TimestampNanosecondType), zone.is_some()),
        DataType::Decimal128(..) => {
            digits = array.as_primitive::<types::Decimal128Type>().value_as_string(at);
            Form::Numeral.of(digits.as_bytes())
        }
        DataType::Boolean => Form::Bool(array.as_boolean().value(at)).into(),
        DataType::Utf8 => Form::String.of(array.as_string::<i32>().value(at).as_bytes()),
        DataType::LargeUtf8 => Form::String.of(array.as_string::<i64>().value(at).as_bytes()),
        DataType::Utf8View => Form::String.of(array.as_string_view().value(at).as_bytes()),
        DataType::Binary => Form::Bytes.of(array.as_binary::<i32>().value(at)),
        DataType::FixedSizeBinary(_) => Form::Bytes.of(array.as_fixed_size_binary().value(at)),
        DataType::Dictionary(..) => {
            set(row, column, array.as_any_dictionary().keys(), at);
            let Form::Integer(code) = row.cell(column).form else { return };
            return set(row, column, array.as_any_dictionary().values(), code as usize);
        }
        _ => Form::Missing.into(),
    };
    row.set(column, cell);
}

impl Sheet for Batches {
    fn rows(&self, wanted: &[usize], visit: Visit) -> Result<(), Fault> {
        let columns: Vec<usize> = (0..self.names.len()).filter(|column| wanted.contains(column)).collect();
        let (mut reader, mut row) = (self.guarded(|| self.reader(Some(columns.clone())))?, Row::default());
        while let Some(batch) = self.guarded(|| reader.next().transpose().map_err(|why| self.damaged(why)))? {
            let batch: RecordBatch = batch;
            for position in 0..batch.num_rows() {
                row.reuse(row.extent.end..row.extent.end + 1);
                columns.iter().zip(batch.columns()).for_each(|(&column, array)| set(&mut row, column, array, position));
                if !visit(&row).map_err(|why| format!("{}: {why}", self.place(row.spot())))? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn names(&self) -> &[String] {
        &self.names
    }

    fn declared(&self, column: usize) -> Result<Declared, Fault> {
        use DataType::*;
        Ok(match plain(&self.types[column]) {
            UInt8 | UInt16 | UInt32 => Declared::numbers(KeyType::U32),
            Int8 | Int16 | Int32 => Declared::numbers(KeyType::I32),
            UInt64 => Declared::numbers(KeyType::U64),
            Int64 => Declared::numbers(KeyType::I64),
            Float32 => Declared::numbers(KeyType::F32),
            Float64 => Declared::numbers(KeyType::F64),
            Decimal128(..) => Declared::TYPED,
            Boolean => Declared { value_type: Some(ValueType::Bool), ..Declared::TYPED },
            Date32 | Date64 | Timestamp(..) => Declared::spelt(Some(Kind::Time)),
            Binary | FixedSizeBinary(_) => Declared::spelt(Some(Kind::Hex)),
            Utf8 | LargeUtf8 | Utf8View => Declared::spelt(None),
            other => return Err(format!("column {} has the type {other}; convert it", self.names[column])),
        })
    }

    fn format(&self) -> String {
        if self.format == Format::Parquet { "Parquet" } else { "Arrow" }.into()
    }
}
