//! Parquet and Arrow files, through the Apache crates.

mod chunks;

pub use chunks::Chunks;

use super::frame::{PIECE_ROWS, visit_rows};
use super::names::Names;
use super::{Piece, Pieces, Rows, Series, Sheet};
use crate::cell::{Cell, Form, NANOS, Unit};
use crate::error::Fault;
use crate::options::{Format, ReadOptions};
use crate::schema::SourceType;
use crate::source::Source;
use crate::spill::no_file;
use arrow_array::cast::AsArray;
use arrow_array::types::TimestampSecondType;
use arrow_array::{ArrayRef, RecordBatch, RecordBatchReader};
use arrow_schema::{DataType, Field, FieldRef, Fields, Schema, TimeUnit};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use parquet::basic::Type;
use std::collections::BTreeSet;
use std::error::Error;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

type Reader = Box<dyn RecordBatchReader + Send>;
type Attempt<T> = Result<T, Box<dyn Error>>;

struct Batches<'a> {
    source: &'a Source,
    /// A copy of a source that came through a pipe or was compressed.
    copy: Option<File>,
    /// The columns as they are read.
    fields: Fields,
    types: Vec<Result<SourceType, String>>,
    /// The columns of Parquet's INT96 times.
    int96: Vec<usize>,
}

pub fn open<'a>(source: &'a Source, options: &ReadOptions) -> Result<Sheet<'a>, Fault> {
    let copy = source
        .held
        .as_ref()
        .map(|bytes| tempfile::tempfile().and_then(|mut file| file.write_all(bytes).map(|()| file)));
    let copy = copy.transpose().map_err(|error| no_file(&std::env::temp_dir(), &error))?;
    let mut batches = Batches { source, copy, fields: Fields::empty(), types: Vec::new(), int96: Vec::new() };
    let format = batches.format();
    guarded(format, || batches.find_columns())?;
    let (names, types) = (batches.fields.iter().map(|field| field.name().clone()).collect(), batches.types.clone());
    Sheet::new(batches, Names::new(names), types, format.into()).using(None, options)
}

/// The readers panic on some damaged files.
fn guarded<T>(format: &str, work: impl FnOnce() -> Attempt<T>) -> Result<T, Fault> {
    let done = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("its reader gave up".into()));
    done.map_err(|why| format!("cannot read it as {format} ({why}); if it is damaged or truncated, fetch it again"))
}

impl Batches<'_> {
    fn format(&self) -> &'static str {
        if self.source.format == Some(Format::Parquet) { "Parquet" } else { "Arrow" }
    }

    fn file(&self) -> Attempt<File> {
        let mut file = match (&self.copy, &self.source.file) {
            (None, Some(file)) => file.rewound()?,
            (copy, _) => copy.as_ref().ok_or("it has no file")?.try_clone()?,
        };
        Ok(file.rewind().map(|()| file)?)
    }

    fn find_columns(&mut self) -> Attempt<()> {
        if self.source.format == Some(Format::Arrow) {
            self.fields = self.arrow(None)?.0.schema().fields().clone();
        } else {
            let builder = ParquetRecordBatchReaderBuilder::try_new(self.file()?)?;
            let stored = builder.parquet_schema().root_schema().get_fields();
            let is_int96 = |&at: &usize| stored[at].is_primitive() && stored[at].get_physical_type() == Type::INT96;
            (self.fields, self.int96) =
                (builder.schema().fields().clone(), (0..stored.len()).filter(is_int96).collect());
        }
        self.types = self.fields.iter().map(|field| chunks::source_type(field)).collect();
        // INT96 has no unit. Its writers count microseconds, which also reach every year.
        self.int96.iter().for_each(|&at| self.types[at] = Ok(SourceType::Time { unit: Unit::OF_FLAG[2], zone: None }));
        Ok(())
    }

    /// Batches of these columns, or of all. A stream has no footer, and comes with its file.
    fn arrow(&self, columns: Option<Vec<usize>>) -> Attempt<(Reader, Option<File>)> {
        let (mut file, mut start) = (self.file()?, [0; 6]);
        file.read_exact(&mut start).and_then(|()| file.rewind())?;
        Ok(match &start {
            b"ARROW1" => (Box::new(arrow_ipc::reader::FileReader::try_new(file, columns)?), None),
            _ => (Box::new(arrow_ipc::reader::StreamReader::try_new(file.try_clone()?, columns)?), Some(file)),
        })
    }

    /// Batches of these columns. With `in_seconds`, they are INT96 times, and are read in seconds.
    fn parquet(&self, columns: &[usize], in_seconds: bool) -> Attempt<Reader> {
        let retyped = |(column, field): (usize, &FieldRef)| match in_seconds && columns.contains(&column) {
            true => Field::clone(field).with_data_type(DataType::Timestamp(TimeUnit::Second, None)),
            false => Field::clone(field),
        };
        let schema = Schema::new(Fields::from_iter(self.fields.iter().enumerate().map(retyped)));
        let builder = ParquetRecordBatchReaderBuilder::try_new_with_options(
            self.file()?,
            ArrowReaderOptions::new().with_schema(schema.into()),
        )?;
        let mask = ProjectionMask::roots(builder.parquet_schema(), columns.iter().copied());
        Ok(Box::new(builder.with_projection(mask).with_batch_size(PIECE_ROWS).build()?))
    }

    /// A column of a batch. INT96 times come with their `seconds`, since their nanoseconds wrap round in 2262.
    fn series(&self, column: usize, array: &ArrayRef, seconds: Option<&ArrayRef>) -> Series<'static> {
        let Some(seconds) = seconds else { return Series::of_chunks(self.types[column].clone(), vec![array.clone()]) };
        let unwrapped = |at| {
            let Some(Cell { form: Form::Time(mut moment), .. }) = chunks::cell(array, at, Form::Bytes) else {
                return Cell::default();
            };
            let whole = i128::from(seconds.as_primitive::<TimestampSecondType>().value(at)) * NANOS;
            moment.nanos = whole + i128::from((moment.nanos - whole) as i64);
            Form::Time(moment).into()
        };
        Series::of_cells((0..array.len()).map(unwrapped).collect())
    }
}

impl Rows for Batches<'_> {
    fn pieces<'a>(&'a self, wanted: &'a [usize]) -> Result<Pieces<'a>, Fault> {
        let (columns, format) = (Vec::from_iter(BTreeSet::from_iter(wanted.iter().copied())), self.format());
        let int96 = Vec::from_iter(columns.iter().copied().filter(|column| self.int96.contains(column)));
        let (mut reader, mut stream) = guarded(format, || match self.source.format {
            Some(Format::Arrow) => self.arrow(Some(columns.clone())),
            _ => Ok((self.parquet(&columns, false)?, None)),
        })?;
        let mut seconds = (!int96.is_empty()).then(|| guarded(format, || self.parquet(&int96, true))).transpose()?;
        let (mut first, mut rest) = (0, None::<RecordBatch>);
        let mut next = move || -> Attempt<Option<Piece<'a>>> {
            let Some(batch) = rest.take().map(Ok).or_else(|| reader.next()).transpose()? else {
                let more = stream.take().map_or(Ok(0), |mut file| file.read(&mut [0]))?;
                return if more == 0 {
                    Ok(None)
                } else {
                    Err("more follows the end of its stream; give each its own file".into())
                };
            };
            let (len, start) = (batch.num_rows().min(PIECE_ROWS), first);
            rest = (len < batch.num_rows()).then(|| batch.slice(len, batch.num_rows() - len));
            let seconds = seconds.as_mut().and_then(Iterator::next).transpose()?;
            let of_column = |&column: &usize| {
                let seconds =
                    seconds.as_ref().zip(int96.binary_search(&column).ok()).map(|(batch, at)| batch.column(at));
                self.series(column, batch.column(columns.partition_point(|&other| other < column)), seconds)
            };
            let series = Vec::from_iter(wanted.iter().map(of_column));
            first += len;
            Ok(Some(Box::new(move |_, visit| visit_rows(&Vec::from_iter(&series), 0..len, start, self, visit))))
        };
        let mut has_failed = false;
        Ok(Box::new(std::iter::from_fn(move || {
            (!has_failed).then(|| guarded(format, &mut next).inspect_err(|_| has_failed = true))?.transpose()
        })))
    }
}
