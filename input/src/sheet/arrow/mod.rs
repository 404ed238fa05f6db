//! Parquet and Arrow files, through the Apache crates.

pub(super) mod types;

use super::{Declared, Row, Sheet, Visit};
use crate::bytes::Bytes;
use crate::error::Fault;
use crate::keys::{Form, Moment, NANOS};
use crate::options::Format;
use crate::spill::no_file;
use arrow_array::cast::AsArray;
use arrow_array::types::TimestampSecondType;
use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{DataType, Field, FieldRef, Fields, Schema, TimeUnit};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use parquet::basic::Type;
use std::collections::BTreeSet;
use std::error::Error;
use std::fmt::Display;
use std::fs::File;
use std::io::{Seek, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::SystemTime;

type Reader = Box<dyn RecordBatchReader>;

pub struct Batches {
    file: File,
    /// Its size and its time of change, as it was opened. Each pass over the rows reads it anew.
    stamp: Option<(u64, SystemTime)>,
    /// Whether it is an Arrow stream, which has no footer.
    is_stream: bool,
    format: Format,
    names: Vec<String>,
    fields: Fields,
    /// The columns of Parquet's INT96 times.
    int96: Vec<usize>,
}

fn stamp(file: &File) -> Option<(u64, SystemTime)> {
    file.metadata().and_then(|metadata| Ok((metadata.len(), metadata.modified()?))).ok()
}

impl Batches {
    pub fn new(bytes: &Bytes, format: Format) -> Result<Self, Fault> {
        let file = match bytes {
            Bytes::Columnar(file, _) => file.try_clone(),
            _ => tempfile::tempfile().and_then(|mut file| file.write_all(bytes).map(|()| file)),
        };
        let file = file.map_err(|error| no_file(&std::env::temp_dir(), &error))?;
        let is_stream = format == Format::Arrow && !bytes.starts_with(b"ARROW1");
        let mut batches = Self {
            stamp: stamp(&file),
            file,
            is_stream,
            format,
            names: Vec::new(),
            fields: Fields::empty(),
            int96: Vec::new(),
        };
        (batches.fields, batches.int96) = batches.guarded(|| batches.columns())?;
        batches.names = batches.fields.iter().map(|field| field.name().clone()).collect();
        Ok(batches)
    }

    /// The readers panic on some damaged files.
    fn guarded<T>(&self, work: impl FnOnce() -> Result<T, Box<dyn Error>>) -> Result<T, Fault> {
        let done = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("its reader gave up".into()));
        if stamp(&self.file) != self.stamp {
            return Err("it changed while it was being read; read it again once it is complete".into());
        }
        done.map_err(|why| self.damaged(why))
    }

    fn damaged(&self, why: impl Display) -> Fault {
        format!("cannot read it as {} ({why}); if it is damaged or truncated, fetch it again", self.format())
    }

    fn columns(&self) -> Result<(Fields, Vec<usize>), Box<dyn Error>> {
        if self.format == Format::Arrow {
            return Ok((self.arrow(None)?.schema().fields().clone(), Vec::new()));
        }
        let builder = ParquetRecordBatchReaderBuilder::try_new(self.file.try_clone()?)?;
        let stored = builder.parquet_schema().root_schema().get_fields();
        let is_int96 = |&i: &usize| stored[i].is_primitive() && stored[i].get_physical_type() == Type::INT96;
        Ok((builder.schema().fields().clone(), (0..stored.len()).filter(is_int96).collect()))
    }

    /// Batches of these columns, or of all.
    fn arrow(&self, columns: Option<Vec<usize>>) -> Result<Reader, Box<dyn Error>> {
        let mut file = self.file.try_clone()?;
        file.rewind()?;
        Ok(match self.is_stream {
            true => Box::new(arrow_ipc::reader::StreamReader::try_new(file, columns)?),
            false => Box::new(arrow_ipc::reader::FileReader::try_new(file, columns)?),
        })
    }

    fn parquet(&self, columns: &[usize], options: ArrowReaderOptions) -> Result<Reader, Box<dyn Error>> {
        let builder = ParquetRecordBatchReaderBuilder::try_new_with_options(self.file.try_clone()?, options)?;
        let mask = ProjectionMask::roots(builder.parquet_schema(), columns.iter().copied());
        Ok(Box::new(builder.with_projection(mask).build()?))
    }

    /// Batches of these INT96 columns in seconds. Their nanoseconds, which give the fraction, wrap round in 2262.
    fn seconds(&self, columns: &[usize]) -> Result<Reader, Box<dyn Error>> {
        let in_seconds = |(column, field): (usize, &FieldRef)| match columns.contains(&column) {
            true => Field::clone(field).with_data_type(DataType::Timestamp(TimeUnit::Second, None)),
            false => Field::clone(field),
        };
        let schema = Schema::new(Fields::from_iter(self.fields.iter().enumerate().map(in_seconds)));
        self.parquet(columns, ArrowReaderOptions::new().with_schema(schema.into()))
    }

    fn next(&self, reader: &mut Reader) -> Result<Option<RecordBatch>, Fault> {
        self.guarded(|| Ok(reader.next().transpose()?))
    }
}

impl Sheet for Batches {
    fn rows(&self, wanted: &[usize], visit: Visit) -> Result<(), Fault> {
        let columns = Vec::from_iter(BTreeSet::from_iter(wanted.iter().copied()));
        let int96: Vec<usize> = columns.iter().copied().filter(|column| self.int96.contains(column)).collect();
        columns.iter().try_for_each(|&column| self.declared(column).map(drop))?;
        let binary: Vec<Form> = columns.iter().map(|&column| types::binary(&self.fields[column])).collect();
        let mut reader = self.guarded(|| match self.format {
            Format::Arrow => self.arrow(Some(columns.clone())),
            _ => self.parquet(&columns, ArrowReaderOptions::new()),
        })?;
        let mut seconds = (!int96.is_empty()).then(|| self.guarded(|| self.seconds(&int96))).transpose()?;
        let (mut row, mut room) = (Row::default(), String::new());
        while let Some(batch) = self.next(&mut reader)? {
            let seconds = seconds.as_mut().map_or(Ok(None), |reader| self.next(reader))?;
            for at in 0..batch.num_rows() {
                row.reuse(row.extent.end..row.extent.end + 1);
                for ((&column, array), &binary) in columns.iter().zip(batch.columns()).zip(&binary) {
                    let cell = types::cell(array, at, binary, &mut room);
                    row.set(column, cell.ok_or_else(|| self.damaged("a time of day is out of range"))?);
                }
                for (&column, array) in int96.iter().zip(seconds.iter().flat_map(RecordBatch::columns)) {
                    let Form::Time(wrapped) = row.cell(column).form else { continue };
                    let whole = i128::from(array.as_primitive::<TimestampSecondType>().value(at)) * NANOS;
                    let nanos = whole + i128::from((wrapped.nanos - whole) as i64);
                    row.set(column, Form::Time(Moment { nanos, ..wrapped }).into());
                }
                if !visit(&row).map_err(|why| format!("{}: {why}", self.place(row.spot())))? {
                    return Ok(());
                }
            }
        }
        if self.is_stream && self.guarded(|| Ok((&self.file).stream_position()? < self.file.metadata()?.len()))? {
            return Err("more follows the end of its Arrow stream; give each stream as a file of its own".into());
        }
        Ok(())
    }

    fn names(&self) -> &[String] {
        &self.names
    }

    fn declared(&self, column: usize) -> Result<Declared, Fault> {
        types::declared(&self.fields[column])
    }

    fn format(&self) -> String {
        if self.format == Format::Parquet { "Parquet" } else { "Arrow" }.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_changes_between_passes_is_refused() {
        let (mut file, bytes) =
            (tempfile::tempfile().unwrap(), include_bytes!("../../../../tests/typed/summed.parquet"));
        file.write_all(bytes).unwrap();
        let batches =
            Batches::new(&Bytes::Columnar(file.try_clone().unwrap(), *b"PAR1\x15\0\0\0"), Format::Parquet).unwrap();
        assert_eq!(batches.rows(&[0], &mut |_| Ok(true)), Ok(()));
        file.write_all(bytes).unwrap();
        assert!(batches.rows(&[0], &mut |_| Ok(true)).unwrap_err().contains("changed"));
    }
}
