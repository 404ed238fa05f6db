//! Parquet and Arrow files, through the Apache crates.

use super::npy::Entry;
use super::{Declared, Row, Sheet, Visit};
use crate::error::Fault;
use crate::options::{Decimal, Format, Kind};
use ::bytes::Bytes;
use arrow_array::cast::AsArray;
use arrow_array::{Array, RecordBatch, RecordBatchReader, downcast_integer_array, types};
use arrow_schema::{DataType, TimeUnit};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use rmi_opt_runtime::KeyType;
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

fn entry(array: &dyn Array, row: usize) -> Entry {
    const SECOND: i128 = 1_000_000_000;
    macro_rules! value {
        ($type:ident) => {
            array.as_primitive::<types::$type>().value(row)
        };
    }
    if array.is_null(row) {
        return Entry::Missing;
    }
    downcast_integer_array! {
        array => Entry::Integer(array.value(row).into()),
        DataType::Float32 => Entry::Float(value!(Float32Type).into()),
        DataType::Float64 => Entry::Float(value!(Float64Type)),
        DataType::Date32 => Entry::Time(value!(Date32Type).into(), 86_400 * SECOND),
        DataType::Date64 => Entry::Time(value!(Date64Type), SECOND / 1000),
        DataType::Timestamp(TimeUnit::Second, _) => Entry::Time(value!(TimestampSecondType), SECOND),
        DataType::Timestamp(TimeUnit::Millisecond, _) => Entry::Time(value!(TimestampMillisecondType), SECOND / 1000),
        DataType::Timestamp(TimeUnit::Microsecond, _) => Entry::Time(value!(TimestampMicrosecondType), 1000),
        DataType::Timestamp(TimeUnit::Nanosecond, _) => Entry::Time(value!(TimestampNanosecondType), 1),
        DataType::Decimal128(..) => Entry::Text(array.as_primitive::<types::Decimal128Type>().value_as_string(row)),
        DataType::Boolean => Entry::Text(array.as_boolean().value(row).to_string()),
        DataType::Utf8 => Entry::Text(array.as_string::<i32>().value(row).into()),
        DataType::LargeUtf8 => Entry::Text(array.as_string::<i64>().value(row).into()),
        DataType::Utf8View => Entry::Text(array.as_string_view().value(row).into()),
        DataType::Binary => hex(array.as_binary::<i32>().value(row)),
        DataType::FixedSizeBinary(_) => hex(array.as_fixed_size_binary().value(row)),
        DataType::Dictionary(..) => match entry(array.as_any_dictionary().keys(), row) {
            Entry::Integer(code) => entry(array.as_any_dictionary().values(), code as usize),
            missing => missing,
        },
        other => Entry::Text(format!("(of type {other})")),
    }
}

fn hex(bytes: &[u8]) -> Entry {
    Entry::Text(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}

impl Sheet for Batches {
    fn rows(&self, wanted: &[usize], visit: Visit) -> Result<(), Fault> {
        let columns: Vec<usize> = (0..self.names.len()).filter(|column| wanted.contains(column)).collect();
        let (mut reader, mut row) = (self.guarded(|| self.reader(Some(columns.clone())))?, Row::default());
        while let Some(batch) = self.guarded(|| reader.next().transpose().map_err(|why| self.damaged(why)))? {
            let batch: RecordBatch = batch;
            for position in 0..batch.num_rows() {
                row.clear();
                row.extent = row.extent.end..row.extent.end + 1;
                for (&column, array) in columns.iter().zip(batch.columns()) {
                    (row.width()..column).for_each(|_| row.push(b"", false));
                    row.push(entry(array, position).text().as_bytes(), true);
                }
                if !visit(&row).map_err(|why| format!("{}: {why}", self.place(&row)))? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn place(&self, row: &Row) -> String {
        format!("row {}", row.extent.start + 1)
    }

    fn names(&self) -> &[String] {
        &self.names
    }

    fn declared(&self, column: usize) -> Declared {
        use DataType::*;
        let data_type = plain(&self.types[column]);
        let key_type = match data_type {
            UInt8 | UInt16 | UInt32 => Some(KeyType::U32),
            Int8 | Int16 | Int32 => Some(KeyType::I32),
            UInt64 => Some(KeyType::U64),
            Int64 => Some(KeyType::I64),
            Float32 => Some(KeyType::F32),
            Float64 => Some(KeyType::F64),
            _ => None,
        };
        let kind = match data_type {
            Date32 | Date64 | Timestamp(..) => Some(Kind::Time),
            Binary | FixedSizeBinary(_) => Some(Kind::Hex),
            _ => None,
        };
        let is_text = !data_type.is_numeric() && kind != Some(Kind::Time);
        Declared { key_type, kind, is_text, decimal: (!is_text).then_some(Decimal::Point), ..Declared::default() }
    }

    fn format(&self) -> String {
        if self.format == Format::Parquet { "Parquet" } else { "Arrow" }.into()
    }
}
